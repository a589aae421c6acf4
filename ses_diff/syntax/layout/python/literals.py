"""Keys for Python's strings and numbers, which are the same however a formatter spells them."""

from __future__ import annotations

import os
import re
from collections.abc import Hashable

from ses_diff.languages.python.lexer import PythonToken, ReplacementField, StringLiteral
from ses_diff.syntax.layout.keyed_token import KeyedToken

_WORD = re.compile(rb"[^ \n]+ *\n?| +\n?|\n")
_ESCAPE = re.compile(rb"""(?s)\\(?:(['"])|(x[0-9a-fA-F]{2})|.)""")
_MAY_END_IN_ESCAPE = re.compile(rb"(?s)\\[0-7xuU].{0,7}\Z|\\N")
_ESCAPED_LINE_END = re.compile(rb"\\\r?\n")
_DECIMAL = re.compile(rb"(\d[\d_]*)?(\.)?(\d[\d_]*)?(?:(e)(?:\+|(-))?(\d+))?(j)?")
_FIELD_TOKEN = re.compile(rb"""[\w.\x80-\xff]*(?:"[^"]*")+|[\w.\x80-\xff]+|\*\*|//|<<|>>|[<>=!:]=|[^ ]""")
# A word is not joined across literals beyond this length, so that a long table of data keeps its lines.
_LONGEST_JOINED_WORD = 80


def number_key(text: bytes) -> bytes:
    """`0XFF` is `0xff`, `1.` is `1.0`, and `1E+5` is `1e5`."""
    lower = text.lower()
    if re.fullmatch(rb"0[box][0-9a-f_]+", lower):
        return lower
    if len(text) > 100 or not (match := _DECIMAL.fullmatch(lower)):
        return text
    whole, point, fraction, *rest = match.groups(b"")
    return b"".join([whole or b"0", point, fraction or (b"0" if point else b""), *rest])


def string_tokens(data: bytes, run: list[PythonToken]) -> list[KeyedToken]:
    """Adjacent literals, keyed by the words of the one string that they make."""
    literals = [(token, token.literal) for token in run if token.literal]
    kinds = [_kind(literal) for _, literal in literals]
    if set(kinds) == {b"", b"f"}:
        kinds = [
            kind or (b"" if re.search(rb"[{}]", data[token.start : token.end]) else b"f")
            for kind, token in zip(kinds, run, strict=True)
        ]
    tokens: list[KeyedToken] = []
    open_kind = None
    for (token, literal), kind in zip(literals, kinds, strict=True):
        start, end = _body(token, literal)
        if kind != open_kind or 0x80 <= data[start] < 0xC0:  # The latter is half a character.
            tokens.append((token.start, start, ("string", kind)))
        open_kind = None if b"r" not in kind and _MAY_END_IN_ESCAPE.search(data, start, end) else kind
        for field in literal.fields:
            _add_words(tokens, data, start, field.start, kind)
            tokens.append((field.start, field.end, _field_key(data, field, literal.quote)))
            start = field.end
        _add_words(tokens, data, start, end, kind)
    return tokens


def docstring_tokens(data: bytes, token: PythonToken) -> list[KeyedToken]:
    """Each line without the margin that they share, so that an example in it keeps its own indentation."""
    assert token.literal
    kind = _kind(token.literal)
    start, end = _body(token, token.literal)
    if kind.strip(b"ruU") or _ESCAPED_LINE_END.search(data, start, end):
        return string_tokens(data, [token])
    lines = data[start:end].split(b"\n")
    indents = [line[: len(line) - len(line.lstrip(b" \t"))] for line in lines[1:] if line.strip(b" \t\r")]
    margin = len(os.path.commonprefix(indents))  # noqa: RUF071 (these are not paths)
    tokens: list[KeyedToken] = [(token.start, start, ("docstring", kind))]
    for number, line in enumerate(lines):
        text = line.removesuffix(b"\r")
        kept = text[margin:] if number and text.strip(b" \t") else text.lstrip(b" \t")
        tokens.append((start + len(text) - len(kept), start + len(text), ("line", _unquoted(kept, kind))))
        start += len(line) + 1
    return tokens


def _kind(literal: StringLiteral) -> bytes:
    # The syntax tree records a `u`, but not a `U`.
    return literal.prefix if literal.prefix == b"U" else bytes(sorted(literal.prefix.lower()))


def _body(token: PythonToken, literal: StringLiteral) -> tuple[int, int]:
    return token.start + len(literal.prefix) + len(literal.quote), token.end - len(literal.quote)


def _unquoted(text: bytes, kind: bytes) -> bytes:
    if b"\\" not in text or b"r" in kind:
        return text
    return _ESCAPE.sub(lambda escape: escape[1] or (escape[0].lower() if escape[2] else escape[0]), text)


def _add_words(tokens: list[KeyedToken], data: bytes, start: int, end: int, kind: bytes) -> None:
    for word in _WORD.finditer(data, start, end):
        first, text = word.start(), _unquoted(word[0], kind)
        if text.endswith(b"\r\n"):
            text = text[:-2] + b"\n"
        if (
            first == start
            and (begun := _unfinished_word(tokens[-1]))
            and b"#" not in data[tokens[-1][1] : first]
        ):
            first, text = tokens.pop()[0], begun + text
        tokens.append((first, word.end(), ("text", text)))


def _unfinished_word(token: KeyedToken) -> bytes:
    match token[2]:
        case ("text", bytes(text)) if len(text) < _LONGEST_JOINED_WORD and not text.endswith((b" ", b"\n")):
            return text
    return b""


def _field_key(data: bytes, field: ReplacementField, quote: bytes) -> Hashable:
    expression = data[field.start + 1 : field.expression_end]
    # `{a = }` prints its own text. Reusing the outer quote needs Python 3.12.
    is_read_as_text = expression.rstrip().endswith(b"=") or quote[:1] in expression
    if is_read_as_text or re.search(rb"""[\\{}\n]|'''|\"\"\"|\d[eE] *[-+]""", expression):
        nested_quote = quote if re.search(rb"""['"\n]""", expression) else b""
        return "field", nested_quote, data[field.start : field.end]
    words = _FIELD_TOKEN.findall(expression.replace(b"'", b'"'))
    return "field", tuple(words), data[field.expression_end : field.end]
