"""Cuts Python into logical lines as the interpreter does, whichever version of it is running."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

_TOKEN = re.compile(
    rb"""(?:[ \t\f]|\\\r?\n(?=[ \t\f]*[^\s#]))*+(?:
        (?P<string>(?i:[bft]r|r[bft]|[bfrtu])?(?P<quote>\"\"\"|'''|"|'))
      | (?P<code>\.?\d(?:[eE][-+]\d|[\w.\x80-\xff])* | [\w\x80-\xff]+ | \.\.\. | -> | <>
            | (?:\*\*|//|<<|>>|[-+*/%&|^@<>=!:])=? | [^\\\#\r\n])
      | (?P<comment>\#[^\r\n]*)
      | (?P<newline>\r?\n|\Z))""",
    re.VERBOSE,
)
CLOSERS = {b"(": b")", b"[": b"]", b"{": b"}"}
STRING_TEXT = b'"'  # The text of every string's token.

_PLAIN_STRING = (
    rb"""\"\"\"(?:[^\\]|\\.)*?\"\"\"|'''(?:[^\\]|\\.)*?'''|"(?:[^"\\\n]|\\.)*+"|'(?:[^'\\\n]|\\.)*+'"""
)
_IN_EXPRESSION = re.compile(rb"""(?s)%s|!=|[][(){}:!#"']""" % _PLAIN_STRING)
# A conflict marker or a template's tag. Its indentation says nothing about the blocks around it.
_FOREIGN_LINE = re.compile(rb"(?:<{7}|={7}|>{7}|\|{7}|[ \t]*[{<]%)[^\n]*\n?")
_NEXT_CODE = re.compile(rb"([ \t]*+)[^\s#)\]}]")
_REST_OF_LINE = re.compile(rb"(?:[^\\\n]|\\\r?\n|\\.?)*+")
# Only a search to the text's end proves a bracket unclosed. After so many, indentation alone decides.
_MOST_SEARCHES = 16
_IN_FORMAT = re.compile(rb"""[{}\n\\"']""")


class UnreadablePythonError(Exception):
    """A string may be open from here on, or versions of Python read the text differently."""


class _UnclosedStringError(Exception):
    """A string that must end on its line does not."""


class ReplacementField(NamedTuple):
    start: int  # At its `{`.
    expression_end: int  # At the `!`, `:` or `}` after its expression.
    end: int


class StringLiteral(NamedTuple):
    prefix: bytes
    quote: bytes
    fields: list[ReplacementField]


class PythonToken(NamedTuple):
    start: int
    end: int
    text: bytes
    literal: StringLiteral | None = None


class LogicalLine(NamedTuple):
    indent: bytes
    code: list[PythonToken]
    comments: list[tuple[int, int]]
    end: int
    is_broken: bool = False  # No version of Python accepts it.


def logical_lines(data: bytes, start: int) -> Iterator[LogicalLine]:
    """Blank lines, comment lines and broken lines too."""
    broken = 0
    while start < len(data):
        if foreign := _FOREIGN_LINE.match(data, start):
            line = LogicalLine(b"", [], [], foreign.end(), is_broken=True)
        else:
            line = _logical_line(data, start, trusts_indentation=broken > _MOST_SEARCHES)
            broken += line.is_broken
        yield line
        start = line.end


def _logical_line(data: bytes, start: int, *, trusts_indentation: bool) -> LogicalLine:
    """If it is broken, it ends at the latest before the first line that is indented no further."""
    code: list[PythonToken] = []
    comments: list[tuple[int, int]] = []
    closers: list[bytes] = []
    position, dedent, is_broken = start, 0, False
    while not (dedent and (is_broken or trusts_indentation)):
        if not (match := _TOKEN.match(data, position)):
            backslash = data.index(b"\\", position)
            if data[backslash + 1 : backslash + 2] in b"\r\n":
                raise UnreadablePythonError
            position, is_broken = backslash + 1, True
            code.append(PythonToken(backslash, position, b"\\"))
            continue
        position = match.end()
        if text := match["code"]:
            code.append(PythonToken(position - len(text), position, text))
            if text in CLOSERS:
                closers.append(CLOSERS[text])
            elif text in (b")", b"]", b"}") and (not closers or closers.pop() != text):
                is_broken = True
        elif match["string"]:
            try:
                code.append(_string(data, match))
            except _UnclosedStringError:
                code.append(_unclosed_string(data, match))
                is_broken = True
            position = code[-1].end
        elif match["comment"]:
            comments.append(match.span("comment"))
        elif not closers or position == len(data):
            break
        elif not dedent and (following := _NEXT_CODE.match(data, position)):
            dedent = position if len(following[1]) <= code[0].start - start else 0
    indent = data[start : code[0].start] if code else b""
    if b"\\" in indent:
        raise UnreadablePythonError
    if is_broken or closers:
        return LogicalLine(indent, code, [], dedent or position, is_broken=True)
    return LogicalLine(indent, code, comments, position)


def _unclosed_string(data: bytes, opening: re.Match[bytes]) -> PythonToken:
    """It takes the rest of its line, unless a longer string may have been meant to start there."""
    rest = _REST_OF_LINE.match(data, opening.end())
    if not rest or rest[0].count(b'"""') % 2 or rest[0].count(b"'''") % 2:
        raise UnreadablePythonError
    return PythonToken(opening.start("string"), rest.end(), STRING_TEXT)


def _string(data: bytes, opening: re.Match[bytes]) -> PythonToken:
    quote = opening["quote"]
    prefix = opening["string"][: -len(quote)]
    has_fields = bool(prefix.lower().strip(b"rbu"))
    text = _string_text(quote, has_fields, b"r" in prefix.lower())
    fields: list[ReplacementField] = []
    position = opening.end()
    while match := text.match(data, position):
        if match[1] == quote:
            literal = StringLiteral(prefix, quote, fields)
            return PythonToken(opening.start("string"), match.end(), STRING_TEXT, literal)
        fields.append(_field(data, match.start(1), quote))
        position = fields[-1].end
    raise _UnclosedStringError if len(quote) == 1 else UnreadablePythonError


@cache
def _string_text(quote: bytes, has_fields: bool, is_raw: bool) -> re.Pattern[bytes]:
    """Matches a string's text, and then as group 1 its closing quote or the `{` of a field."""
    stops = quote[:1] + (b"" if len(quote) == 3 else rb"\n") + (b"{}" if has_fields else b"")
    parts = [rb"[^\\%s]+" % stops, rb"\\\r\n", rb"(?!%s)%s" % (quote, quote[:1])]
    if has_fields:
        parts += [] if is_raw else [rb"\\N\{[\w -]*\}"]
        parts += [rb"\{\{|\}\}|\\(?=[{}])"]
    return re.compile(rb"(?s)(?:%s|\\.)*+(%s|\{)" % (b"|".join(parts), quote))


def _field(data: bytes, start: int, quote: bytes) -> ReplacementField:
    """A field may hold any expression, and its format may hold further fields."""
    position, expression_end = start + 1, 0
    open_fields, brackets, in_format = 1, 0, False
    while match := (_IN_FORMAT if in_format else _IN_EXPRESSION).search(data, position):
        text, position = match[0], match.end()
        if in_format and text == b"{":
            open_fields, in_format = open_fields + 1, False
        elif text in (b":", b"!", b"}") and not brackets:
            expression_end, in_format = expression_end or match.start(), True
            open_fields -= text == b"}"
            if not open_fields:
                return ReplacementField(start, expression_end, position)
        elif in_format:
            if text in (quote[:1], b"\n", b"\\"):
                break
        elif text in (b"#", b'"', b"'") or (len(text) > 1 and text.count(b"{") != text.count(b"}")):
            break  # A comment, or a nested f-string that was cut at a quote inside one of its own fields.
        else:
            brackets += (text in CLOSERS) - (text in (b")", b"]", b"}"))
    raise UnreadablePythonError
