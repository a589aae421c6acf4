"""CSS. A space may be a descendant combinator or part of `calc(a + b)`, so most tokens are keyed with it."""

from __future__ import annotations

import re
from collections.abc import Iterator

from ses_diff.syntax.layout.comments import Comments
from ses_diff.syntax.layout.keyed_token import KeyedToken
from ses_diff.syntax.layout.lines import exact_lines
from ses_diff.syntax.layout.quotes import string_key
from ses_diff.syntax.parsing import ParsedText

_TOKEN = re.compile(
    rb"""(?P<comment>/\*.*?\*/)
    |(?P<string>"(?:[^"\\\n\r\f]|\\\r\n|\\.)*+"|'(?:[^'\\\n\r\f]|\\\r\n|\\.)*+')
    |(?i:url)\((?![ \t\r\n\f]*["'])(?:[^)\\]|\\.)*+\)?
    |-->|<!--
    |(?:[-\w\x80-\xff]|\\[0-9a-fA-F]{1,6}(?:\r\n|[ \t\r\n\f])?|\\.)++
    |(?P<unknown>["']|/[*/])
    |[^ \t\r\n\f]""",
    re.DOTALL | re.VERBOSE,
)
_CLOSERS = {b"(": b")", b"[": b"]", b"{": b"}"}
_DIRECTIVES = rb"^/\*[!#]|stylelint|rtl:|autoprefixer|-ignore\b"
_CUSTOM_VALUE = re.compile(rb"(?is)initial-value|@container.*style\(")
_COMBINATORS = (b">", b"+", b"~")


def keyed_tokens(parsed: ParsedText) -> list[KeyedToken] | None:
    data = parsed.data
    comments = Comments(data, _DIRECTIVES)
    keys: list[KeyedToken] = []
    statement: list[re.Match[bytes]] = []
    awaited: list[bytes] = []
    blocks = 0
    for token in _TOKEN.finditer(data):
        text = token[0]
        if token.lastgroup == "unknown":
            return None
        if token.lastgroup == "comment" and not statement:
            keys += comments.block(*token.span())
        elif awaited or text not in (b"{", b"}", b";") or (text == b"{" and _is_custom(statement)):
            statement.append(token)
            if text in _CLOSERS:
                awaited.append(_CLOSERS[text])
            elif text in _CLOSERS.values() and (not awaited or awaited.pop() != text):
                return None
        else:
            is_declaration = text != b"{" and blocks > 0 and len(statement) > 1 and statement[1][0] == b":"
            keys += _statement_keys(data, statement, token, is_declaration)
            if is_declaration:  # The last one in a block needs no semicolon.
                end = max(keys[-1][1], statement[-1].end())
                keys.append((end, end, b";"))
            if not (is_declaration and text == b";"):
                keys.append((*token.span(), text))
            blocks += (text == b"{") - (text == b"}")
            statement = []
            if blocks < 0:
                return None
    return keys + exact_lines(data, statement[0].start(), len(data)) if statement else keys


def _is_custom(statement: list[re.Match[bytes]]) -> bool:
    return bool(statement) and statement[0][0].startswith((b"--", b"\\", b"-\\"))


def _statement_keys(
    data: bytes, statement: list[re.Match[bytes]], closer: re.Match[bytes], is_declaration: bool
) -> Iterator[KeyedToken]:
    """A selector, a declaration or an at-rule. `closer` is the `{`, `}` or `;` after it."""
    if not statement:
        return
    start = statement[0].start()
    if data.startswith(b"@charset", start) or data.startswith(b"\xef\xbb\xbf@charset", start):
        yield start, closer.start(), (start, data[start : closer.start()])  # It is matched byte for byte.
        return
    # Scripts and style queries read a custom property's value as it is written.
    if _is_custom(statement) or _CUSTOM_VALUE.match(data, start, closer.start()):
        if is_declaration and len(statement) > 2:
            yield start, statement[1].end(), ("custom", statement[0][0])
            yield from exact_lines(data, statement[2].start(), statement[-1].end())
        else:
            yield from exact_lines(data, start, closer.start())
        return
    is_selector = closer[0] == b"{" and statement[0][0] != b"@"
    is_media = data.startswith(b"@media", start)
    depth, before, done = 0, b"(", start
    for number, token in enumerate(statement):
        text = token[0]
        is_free = (
            before in (b"(", b"[", b",")
            or text in (b")", b"]", b",")
            or (is_declaration and (number <= 2 or text == b"!"))
            or (is_selector and not depth and (before in _COMBINATORS or text in _COMBINATORS))
            or (is_media and depth > 0 and b":" in (before, text))
        )
        key = string_key(text) if token.lastgroup == "string" else text
        yield *token.span(), (key, not is_free and token.start() > done)
        depth += (text in _CLOSERS) - (text in _CLOSERS.values())
        before, done = text, token.end()
