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
STRING = b'"'  # The text of every string's token.

_PLAIN_STRING = (
    rb"""\"\"\"(?:[^\\]|\\.)*?\"\"\"|'''(?:[^\\]|\\.)*?'''|"(?:[^"\\\n]|\\.)*+"|'(?:[^'\\\n]|\\.)*+'"""
)
_IN_EXPRESSION = re.compile(rb"""(?s)%s|!=|[][(){}:!#"']""" % _PLAIN_STRING)
_IN_FORMAT = re.compile(rb"""[{}\n\\"']""")


class UnreadablePythonError(Exception):
    """The text is broken from here on, or versions of Python read it differently."""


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


def logical_lines(data: bytes, start: int) -> Iterator[LogicalLine]:
    """Blank lines and comment lines too. Raises UnreadablePythonError at the first line that is broken."""
    code: list[PythonToken] = []
    comments: list[tuple[int, int]] = []
    closers: list[bytes] = []
    position = start
    while match := _TOKEN.match(data, position):
        position = match.end()
        if text := match["code"]:
            code.append(PythonToken(position - len(text), position, text))
            if text in CLOSERS:
                closers.append(CLOSERS[text])
            elif text in (b")", b"]", b"}") and (not closers or closers.pop() != text):
                break
        elif match["string"]:
            code.append(_string(data, match))
            position = code[-1].end
        elif match["comment"]:
            comments.append(match.span("comment"))
        elif not closers:
            indent = data[start : code[0].start] if code else b""
            if b"\\" in indent:
                break
            yield LogicalLine(indent, code, comments, position)
            if position == len(data):
                return
            code, comments, start = [], [], position
        elif position == len(data):
            break
    raise UnreadablePythonError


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
            return PythonToken(opening.start("string"), match.end(), STRING, literal)
        fields.append(_field(data, match.start(1), quote))
        position = fields[-1].end
    raise UnreadablePythonError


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
