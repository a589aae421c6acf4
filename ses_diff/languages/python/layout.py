"""Python's layout. Each statement is keyed with its depth, so `if a: b; c` equals its three-line form."""

from __future__ import annotations

import re
from codecs import BOM_UTF8
from collections.abc import Iterator
from itertools import groupby

from ses_diff.languages.python.lexer import (
    CLOSERS,
    STRING,
    LogicalLine,
    PythonToken,
    UnreadablePythonError,
    logical_lines,
)
from ses_diff.syntax import keys as lines
from ses_diff.syntax.comments import CommentKind
from ses_diff.syntax.layout.keyed_token import KeyedToken
from ses_diff.syntax.layout.python.literals import docstring_tokens, number_key, string_tokens
from ses_diff.syntax.layout.python.punctuation import optional_punctuation
from ses_diff.syntax.parsing import ParsedText

_ENCODING = re.compile(rb"(?:[ \t\f]*(?:#.*)?\r?\n)??[ \t\f]*#.*?coding[:=][ \t]*([-\w.]+)")
_HEADERS = set(b"if elif else while for try except finally with def class async".split())
_MAYBE_HEADERS = (b"match", b"case")  # They are also names.
_DEEPEST_BLOCK = 100  # As in the interpreter.


def keyed_tokens(parsed: ParsedText) -> list[KeyedToken] | None:
    data = parsed.data
    done = len(BOM_UTF8) if data.startswith(BOM_UTF8) else 0
    declared = _ENCODING.match(data, done)
    encoding = declared[1] if declared else b""
    # In UTF-7 and the escape encodings, a comment can spell a line end.
    if b"\0" in data or re.search(rb"(?i)7$|escape", encoding):
        return None
    tokens: list[KeyedToken] = []
    if done or encoding:
        tokens.append((0, 0, ("start", done, encoding)))
    reader = _PythonKeys(data)
    try:
        for line in logical_lines(data, done):
            tokens += reader.line_tokens(line, done)
            done = line.end
    except UnreadablePythonError:
        tokens += lines.unreadable_tail(data, done, *reader.indents)
    return tokens


class _PythonKeys:
    def __init__(self, data: bytes) -> None:
        self._data = data
        # Each open block's column, with tabs of 8 and of 1. Python demands that both nest alike.
        self.indents = [(0, 0)]
        self._is_block_due = False
        self._expects_docstring = True
        self._in_script_metadata = False

    def line_tokens(self, line: LogicalLine, line_start: int) -> list[KeyedToken]:
        if (line.code and not self._enter_block(line.indent)) or line.is_broken:
            self._is_block_due = True
            depth = (line_start, line_start, ("depth", len(self.indents)))
            return [depth, *lines.broken_lines(self._data, line_start, line.end)]
        tokens = list(self._code_tokens(line)) if line.code else []
        for start, end in line.comments:
            tokens += self._comment_tokens(start, end)
        return sorted(tokens, key=lambda token: token[:2]) if line.comments else tokens

    def _comment_tokens(self, start: int, end: int) -> list[KeyedToken]:
        text = self._data[start:end]
        if self._in_script_metadata or re.fullmatch(rb"# /// [\w-]+", text):
            self._in_script_metadata = text != b"# ///"
            starts_line = self._data[start - 1 : start] in b"\n"
            return [(start, start, ("metadata", starts_line)), (start, end, CommentKind.EXACT)]
        return [(start, end, CommentKind.WORDS)]

    def _code_tokens(self, line: LogicalLine) -> Iterator[KeyedToken]:
        depth = len(self.indents)
        for number, statement in enumerate(_statements(line.code)):
            start, _, head, _ = statement[0]
            needs_own_line = head in _HEADERS or head in (b"@", *_MAYBE_HEADERS)
            yield start, start, ("misplaced" if number and needs_own_line else "depth", depth)
            yield from self._statement_tokens(statement)
            self._is_block_due = head in _HEADERS or statement[-1].text == b":"
            depth += head in _HEADERS

    def _enter_block(self, indent: bytes) -> bool:
        """Whether the indentation is valid. If it is not, it opens a block of its own."""
        indent = indent.rpartition(b"\f")[2]
        columns, enclosing = (len(indent.expandtabs(8)), len(indent)), self.indents[-1]
        is_deeper = self._is_block_due and columns[0] > enclosing[0] and columns[1] > enclosing[1]
        if not is_deeper and len(self.indents) > _DEEPEST_BLOCK:
            raise UnreadablePythonError
        is_valid = is_deeper or columns in self.indents
        while self.indents and self.indents[-1][0] >= columns[0]:
            self.indents.pop()
        self.indents.append(columns)
        return is_valid

    def _statement_tokens(self, statement: list[PythonToken]) -> list[KeyedToken]:
        texts = [token.text for token in statement]
        optional = optional_punctuation(texts) if b"(" in texts or b"," in texts else set()
        kept = [token for index, token in enumerate(statement) if index not in optional]
        tokens: list[KeyedToken] = []
        if self._expects_docstring and len(kept) == 1 and kept[0].literal:
            tokens = docstring_tokens(self._data, kept[0])
        else:
            for is_string, run in groupby(kept, lambda token: token.text == STRING):
                if is_string:
                    tokens += string_tokens(self._data, list(run))
                else:
                    tokens += [
                        (start, end, number_key(text) if text[0] in b".0123456789" and text != b"." else text)
                        for start, end, text, _ in run
                    ]
        self._expects_docstring = texts[0] in (b"def", b"class") or texts[:2] == [b"async", b"def"]
        return tokens


def _statements(code: list[PythonToken]) -> Iterator[list[PythonToken]]:
    """Cuts a line at its semicolons, which are dropped, and after a header's colon."""
    start = depth = open_lambdas = 0
    for index, (_, _, text, _) in enumerate(code):
        depth += (text in CLOSERS) - (text in (b")", b"]", b"}"))
        head = code[start].text
        if depth:
            continue
        if text == b"lambda":
            open_lambdas += 1
        elif text == b":" and open_lambdas:
            open_lambdas -= 1
        elif text == b":" and head in _HEADERS:
            yield code[start : index + 1]
            start = index + 1
        elif text == b";" and index > start and head not in _HEADERS and head not in (b"@", *_MAYBE_HEADERS):
            yield code[start:index]
            start = index + 1
    if start < len(code):
        yield code[start:]
