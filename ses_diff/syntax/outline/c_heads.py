"""Reads the head of a block of C, C++ or Objective-C: the code before its `{`, without comments."""

from __future__ import annotations

import re
from enum import Enum, auto


class BlockKind(Enum):
    FUNCTION = auto()
    TYPE = auto()
    NAMESPACE = auto()
    VALUE = auto()  # An initialiser.
    INSIDE_HEAD = auto()  # As in `A() : x{1} {` or `f(B b = {}) {`. The head goes on after it.
    OTHER = auto()


_CALL = rb"(\boperator\b[^(]*(?:\(\)\s*)?|(?<![\w$])[\w$\x80-\xff]++\s*+|(?<=\))\s*)\("
_NO_FUNCTION = frozenset(
    b"if for while switch catch return sizeof decltype noexcept throw requires alignas _Alignas asm __asm__"
    b" __attribute__ __attribute __declspec typeof __typeof__ explicit".split()
)
_MACRO = rb"[A-Z0-9_]+\s*|__(?:acquires|releases|must_hold|nonnull)\s*"
_TYPE = rb"\b(?:(namespace)|struct|class|union|enum|NS_ENUM|NS_OPTIONS)\b"


def read_head(head: bytes) -> tuple[BlockKind, int]:
    """What the block is, and the offset of its name in `head`."""
    if head.count(b"(") > head.count(b")"):
        return BlockKind.INSIDE_HEAD, 0
    if method := re.search(rb"(?m)^[-+][ \t]*[(\w]", head):
        return BlockKind.FUNCTION, method.start()
    flat = _without_nested_text(head)
    if equals := re.search(rb"(?<![=!<>+*/%&|^-])=(?!=)", re.sub(rb"\boperator\s*=", _blanked, flat)):
        return BlockKind.VALUE, max(len(flat[: equals.start()].rstrip()) - 1, 0)
    if initialisers := re.search(rb"\)[\s\w]*?(?<!public)(?<!private)(?<!protected)(?<!slots):(?!:)", flat):
        is_class = re.search(_TYPE, initialisers[0])
        if not is_class and re.search(rb"[\w>]\s*\Z", flat[initialisers.end() :][-200:]):
            return BlockKind.INSIDE_HEAD, 0
        flat = flat if is_class else flat[: initialisers.end()]
    function = _function_name(flat)
    keywords = list(re.finditer(_TYPE, flat))
    if keywords and keywords[-1][1]:
        return BlockKind.NAMESPACE, keywords[-1].start()
    if keywords and (function is None or function <= keywords[-1].start() or _is_type_macro(flat, function)):
        return BlockKind.TYPE, keywords[-1].start()
    return (BlockKind.OTHER, 0) if function is None else (BlockKind.FUNCTION, function)


def old_style_name(code: bytes) -> int | None:
    """The offset of `f` in the last `f(a, b) int a, b;`, which is a K&R definition."""
    found = list(re.finditer(rb"\b\w++\s*\(\s*\w++(?:\s*,\s*\w++)*\s*\)\s*(?=[A-Za-z_])", code))
    return found[-1].start() if found else None


def _function_name(flat: bytes) -> int | None:
    """The last word before a `(`. A macro may stand on either side of it, and wins only if alone."""
    calls = [call for call in re.finditer(_CALL, flat) if call[1].strip() not in _NO_FUNCTION]
    named = [call for call in calls if call[1].strip()]
    plain = [call for call in named if not re.fullmatch(_MACRO, call[1])]
    best = plain or named or calls
    return best[-1].start() if best else None


def _is_type_macro(flat: bytes, name: int) -> bool:
    """As in `struct ALIGNED(8) point` and `class A : BASE(B)`. `struct point *AT(x)` is a function."""
    return bool(re.search(rb"(?:%b\s+|\bclass\b[^*&()]*\s:\s[^()]*)\Z" % _TYPE, flat[:name]))


def _without_nested_text(head: bytes) -> bytes:
    """Blanks what is inside parentheses, and a template's parameters. Offsets stay as they are."""
    flat = bytearray(head)
    depth = opened = 0
    for found in re.finditer(rb"[()]", head):
        if found[0] == b"(":
            depth, opened = depth + 1, opened if depth else found.end()
        elif depth and not (depth := depth - 1):
            flat[opened : found.start()] = b" " * (found.start() - opened)
    text, count = bytes(flat), int(b"<" in flat)
    while count:
        text, count = re.subn(rb"(?<!operator)(?<!<)<[^<>]*>", _blanked, text)
    return text


def _blanked(found: re.Match[bytes]) -> bytes:
    return b" " * len(found[0])
