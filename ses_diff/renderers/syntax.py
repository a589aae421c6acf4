"""Finds the kinds of syntax in a file's lines, for the terminal and for HTML."""

from __future__ import annotations

import os
from collections.abc import Iterator
from functools import cache
from itertools import islice

from pygments.lexer import Lexer
from pygments.lexers import find_lexer_class_for_filename, get_lexer_by_name
from pygments.token import Token, _TokenType
from pygments.util import ClassNotFound

from ses_diff.shape.blocks import Line
from ses_diff.tokenizers import Tokens
from ses_diff.tokenizers.tokens import decode

SyntaxSpan = tuple[int, str]  # Where it ends in the line, and its kind, or "".
Colored = tuple[str, str, bool]  # Text, its kind, and whether it is emphasised.

_KINDS = {
    Token.Keyword: "keyword",
    Token.Operator.Word: "keyword",
    Token.Name.Tag: "keyword",
    Token.Comment.Preproc: "keyword",
    Token.Generic.Heading: "keyword",
    Token.Generic.Subheading: "keyword",
    Token.Keyword.Type: "type",
    Token.Name.Class: "type",
    Token.Name.Builtin: "type",
    Token.Name.Exception: "type",
    Token.Name.Function: "function",
    Token.Name.Decorator: "function",
    Token.Name.Attribute: "function",
    Token.String: "string",
    Token.Number: "number",
    Token.Keyword.Constant: "number",
    Token.Comment: "comment",
}

# Lexing is sure to be right only from the top of a file, but it is slow. To reach a line that is further
# off than these limits, the lexer restarts at that line.
_MOST_LINES_SKIPPED = 4000  # Lines.
_WINDOW = 1 << 19  # Bytes.
_LONGEST_LINE = 5000


class Highlighter:
    """Quickest when lines are asked for in rising order."""

    def __init__(self, name: str, lines: Tokens) -> None:
        self._lines = lines
        self._lexer = _lexer(os.path.basename(name)) or _lexer_for_script(lines.data[:100])
        self._next_index = 0
        self._lexed_lines: Iterator[list[SyntaxSpan]] = iter(())

    def __call__(self, line: Line) -> Iterator[Colored]:
        """The line's parts, cut again where the kind of syntax changes."""
        spans = iter(self._spans(line.number - 1))
        start, (end, kind) = 0, next(spans, (0, ""))
        for index, part in enumerate(line.parts):
            done = 0
            while done < len(part):
                while end <= start + done:
                    end, kind = next(spans, (start + len(part), ""))
                yield part[done : end - start], kind, index % 2 == 1
                done = end - start
            start += len(part)

    def _spans(self, index: int) -> list[SyntaxSpan]:
        """The syntax of one line. The lexer carries on from the last line asked for, if that is near."""
        if self._lexer is None:
            return []
        found = None
        if 0 <= index - self._next_index <= _MOST_LINES_SKIPPED:
            found = next(islice(self._lexed_lines, index - self._next_index, None), None)
        if found is None:
            from_top = index <= _MOST_LINES_SKIPPED and self._lines.bounds[index + 1] <= _WINDOW
            self._lexed_lines = self._lex(self._lexer, 0 if from_top else index)
            found = next(islice(self._lexed_lines, index if from_top else 0, None), [])
        self._next_index = index + 1
        return found

    def _lex(self, lexer: Lexer, first: int) -> Iterator[list[SyntaxSpan]]:
        """The spans of each line from `first` on, for about _WINDOW bytes."""
        data, start = self._lines.data, self._lines.bounds[first]
        lines = decode(data[start : data.find(b"\n", start + _WINDOW) + 1 or len(data)]).split("\n")
        text = "\n".join(line if len(line) <= _LONGEST_LINE else "" for line in lines).removesuffix("\n")
        spans: list[SyntaxSpan] = []
        column = 0
        for _, token, value in lexer.get_tokens_unprocessed(text + "\n"):
            kind = _kind(token)
            for index, piece in enumerate(value.split("\n")):
                if index:
                    yield spans
                    spans, column = [], 0
                column += len(piece)
                if spans and spans[-1][1] == kind:
                    spans.pop()
                spans.append((column, kind))


@cache
def _kind(token: _TokenType | None) -> str:
    return "" if token is None else _KINDS.get(token) or _kind(token.parent)


@cache
def _lexer(file_name: str) -> Lexer | None:
    found = find_lexer_class_for_filename(file_name)
    return found() if found else None


def _lexer_for_script(head: bytes) -> Lexer | None:
    """The lexer that a first line such as `#!/usr/bin/env python3` names."""
    words = decode(head).partition("\n")[0].split() if head.startswith(b"#!") else []
    for word in words:
        try:
            return get_lexer_by_name(os.path.basename(word).rstrip("0123456789."))
        except ClassNotFound:
            continue
    return None
