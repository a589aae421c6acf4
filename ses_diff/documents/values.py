"""JSON documents as values whose `==` is the equality of RFC 6902, and whose numbers keep every digit.

>>> parse(b'{"a": 1, "b": 2}', "old") == parse(b'{"b": 20e-1, "a": 1.0}', "new")
True
>>> parse(b"[1]", "old") == parse(b"[true]", "new")
False

Whatever recurses over a value takes one frame a level, so that MAX_DEPTH fits in Python's stack.
"""

from __future__ import annotations

import json
import re
from collections.abc import Hashable, Iterator
from json.encoder import encode_basestring, encode_basestring_ascii
from typing import NoReturn, TypeAlias

from ses_diff.documents.comments import strict_json
from ses_diff.documents.offsets import SPACE, first_violation, line_and_column
from ses_diff.errors import DiffError
from ses_diff.sources.decoding.text import readable_texts
from ses_diff.sources.decoding.wide import is_wide

MAX_DEPTH = 500
_SURROGATE = re.compile("[\ud800-\udfff]")


class Number:
    """A number's literal, equal to any other literal of exactly the same value."""

    __slots__ = ("text",)

    def __init__(self, text: str) -> None:
        self.text = text

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Number) and (self.text == other.text or self._exact() == other._exact())

    def __hash__(self) -> int:
        return hash(self._exact())

    def __repr__(self) -> str:
        return f"Number({self.text!r})"

    def _exact(self) -> Hashable:
        """The sign, the significant digits and their power of ten, which is never multiplied out."""
        mantissa, _, exponent = self.text.lower().partition("e")
        whole, _, fraction = mantissa.partition(".")
        padded = (whole + fraction).lstrip("-0")
        digits = padded.rstrip("0")
        if not digits:
            return 0
        shift = len(padded) - len(digits) - len(fraction)
        return whole[0] == "-", digits, _sum(exponent, shift) if exponent else shift


Value: TypeAlias = "bool | str | Number | list[Value] | dict[str, Value] | None"
Container: TypeAlias = "list[Value] | dict[str, Value]"


def _sum(digits: str, shift: int) -> Hashable:
    """The exponent `digits` plus `shift`, however many digits it has."""
    if len(digits) < 100:
        return int(digits) + shift
    # int() is quadratic, and refuses long input. A Decimal equals and hashes as the same int does.
    from decimal import MAX_EMAX, MAX_PREC, Context, Decimal

    return Context(prec=MAX_PREC, Emax=MAX_EMAX).add(Decimal(digits), shift)


def parse(data: bytes, name: str, encoding: str | None = None) -> Value:
    return parse_document(decode(data, encoding)[0], name)[0]


def parse_document(text: str, name: str) -> tuple[Value, str]:
    """The value of a text that may have comments and trailing commas, and the text with spaces for them."""
    try:
        return parse_text(text, name), text
    except DiffError:
        strict = strict_json(text)
        if strict == text:
            raise
    return parse_text(strict, name), strict


def decode(data: bytes, encoding: str | None = None) -> tuple[str, str]:
    """A document's text without its BOM, and the label of its encoding."""
    # JSON opens with an ASCII character and holds no NUL, so its first bytes give UTF-16 and UTF-32 away.
    evident = json.detect_encoding(data)
    text = readable_texts(data, b"", (evident if is_wide(evident) else encoding, None))[0]
    stored = text.data.replace(b"\n", b"\r\n") if text.crlf else text.data
    return stored.decode("utf-8", "surrogateescape"), text.encoding


class _NotStrictJson(Exception):
    """NaN, a repeated key or too much nesting. The json module allows these, so it gives no offset."""


def _refuse(constant: str) -> NoReturn:
    raise _NotStrictJson


def _object(members: list[tuple[str, Value]]) -> dict[str, Value]:
    result = dict(members)
    if len(result) < len(members):
        raise _NotStrictJson
    return result


_DECODER = json.JSONDecoder(
    parse_int=Number, parse_float=Number, parse_constant=_refuse, object_pairs_hook=_object
)


def parse_text(text: str, name: str, max_depth: int = MAX_DEPTH) -> Value:
    try:
        value: Value = _DECODER.decode(text)
        if depth(value) > max_depth:
            raise _NotStrictJson
        return value
    except json.JSONDecodeError as error:
        offset, cause = error.pos, f"invalid JSON: {_syntax_error_text(error)}"
    except (_NotStrictJson, RecursionError):
        fault = first_violation(text, max_depth)
        if fault is None:
            raise
        offset, cause = fault
    line, column = line_and_column(text, offset)
    raise DiffError(f"{name}:{line}:{column}: {cause}")


def _syntax_error_text(error: json.JSONDecodeError) -> str:
    if not error.doc[error.pos :].strip(SPACE):
        return "the text is cut short" if error.doc.strip(SPACE) else "the file is empty"
    if error.doc.startswith("/*", error.pos) and "*/" not in error.doc[error.pos + 2 :]:
        return "a comment is not closed"
    if error.msg == "Extra data":
        return "more text follows the document"
    return error.msg[0].lower() + error.msg[1:].removesuffix(" at").removesuffix(" starting")


def levels(value: Value) -> Iterator[list[Container]]:
    """The arrays and objects at each depth. The caller may replace their children before the next level."""
    level: list[Container] = [value] if isinstance(value, (list, dict)) else []
    while level:
        yield level
        level = [
            child
            for parent in level
            for child in (parent.values() if isinstance(parent, dict) else parent)
            if isinstance(child, (list, dict))
        ]


def depth(value: Value) -> int:
    return sum(1 for _ in levels(value))


def dumps(
    value: object,
    indent: str | None = None,
    ascii_only: bool = False,
    separators: tuple[str, str] | None = None,
) -> str:
    r"""The text of a Value, in which plain ints may stand too. `separators` is as in `json.dumps`.

    >>> print(dumps({"é\udce9": [Number("1.50"), 2, None]}))
    {"é\udce9": [1.50, 2, null]}
    """
    comma, colon = separators or (", " if indent is None else ",", ": ")
    quote = encode_basestring_ascii if ascii_only else encode_basestring
    pieces: list[str] = []
    put = pieces.append

    def write(value: object, margin: str) -> None:
        if isinstance(value, str):
            put(quote(value))
        elif isinstance(value, Number):
            put(value.text)
        elif value and isinstance(value, dict):
            inner = margin + (indent or "")
            before = "{" + inner
            for key, member in value.items():
                put(before + quote(key) + colon)
                write(member, inner)
                before = comma + inner
            put(margin + "}")
        elif value and isinstance(value, list):
            inner = margin + (indent or "")
            before = "[" + inner
            for item in value:
                put(before)
                write(item, inner)
                before = comma + inner
            put(margin + "]")
        else:
            put("null" if value is None else str(value).lower())  # Also true, false, ints, [] and {}.

    write(value, "" if indent is None else "\n")
    text = "".join(pieces)
    return text if text.isascii() else _SURROGATE.sub(lambda found: f"\\u{ord(found[0]):04x}", text)


def escape_key(key: str) -> str:
    """One step of a JSON Pointer.

    >>> escape_key("a/~1")
    'a~1~01'
    """
    return key.replace("~", "~0").replace("/", "~1")
