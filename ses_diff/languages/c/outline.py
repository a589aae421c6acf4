"""The declarations of C, C++ and Objective-C, found by matching braces.

Macros and `#ifdef` give most real files a tree with errors, in which a function may end early or be missing.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from enum import Enum, auto
from typing import NamedTuple

from ses_diff.syntax.declarations import line_around
from ses_diff.syntax.rules import Declaration

_LONGEST_HEAD = 3000  # Bytes before a `{` that are read.
_COMMENT = rb"/\*(?s:.*?)(?:\*/|\Z)|//(?:\\\r?\n|.)*+"
_STRING = rb'"(?:[^"\\\n]++|\\\r?(?s:.))*+"?'
_NOT_CODE = (
    rb"%b|%b" % (_COMMENT, _STRING)
    + rb'|R"(?P<delimiter>[^\s()"]{0,16})\((?s:.*?)(?:\)(?P=delimiter)"|\Z)'
    + rb"|'(?:[^'\\\n]|\\.[^'\n]{0,8})'"
    + rb"|#[ \t]*(?P<directive>\w*)(?:[^\n\\/\"]++|\\\r?\n|%b|%b|.)*+" % (_COMMENT, _STRING)
)
_CONDITIONALS = (b"if", b"el", b"endif")


class BlockKind(Enum):
    FUNCTION = auto()
    TYPE = auto()
    NAMESPACE = auto()
    VALUE = auto()  # An initialiser.
    INSIDE_HEAD = auto()  # As in `A() : x{1} {` or `f(B b = {}) {`. The head goes on after it.
    OTHER = auto()


class _Scope(NamedTuple):
    """An open brace. Scopes are linked outwards, so that `#else` can go back to those at its `#if`."""

    outer: _Scope | None
    block: BlockKind
    head_start: int
    brace: int
    name: int | None  # None if it declares nothing.
    is_code: bool  # Whether it holds statements or values, as opposed to declarations.


def braced_declarations(data: bytes) -> list[Declaration]:
    return _Scanner(data).scan()


class _Scanner:
    def __init__(self, data: bytes) -> None:
        self._data = data
        self._found: list[Declaration] = []
        self._conditionals: dict[int, bytes] = {}
        self._code = re.sub(_NOT_CODE, self._blanked, data)
        self._scope: _Scope | None = None
        self._head_start = self._last_close = 0
        self._at_if: list[tuple[_Scope | None, bool]] = []  # And whether the condition is 0.

    def scan(self) -> list[Declaration]:
        for found in re.finditer(rb"[{};#]", self._code):
            mark, offset = found[0], found.start()
            if mark == b";":
                if not (self._scope and self._scope.is_code):
                    self._end_statement(offset)
                self._head_start = offset + 1
            elif mark == b"{":
                self._open(offset)
            elif mark == b"}":
                self._close(offset)
            else:
                self._branch(offset)
        while self._scope:
            self._pop(len(self._data))
        return [*self._found, *self._objective_c_classes()]

    def _blanked(self, found: re.Match[bytes]) -> bytes:
        """Spaces for a comment, a string or a directive. A conditional leaves its `#`."""
        text, directive = found[0], found["directive"] or b""
        if directive == b"define" and b"\n" in text:
            self._found.append(Declaration(found.start(), found.start(), found.end()))
        elif directive.startswith(_CONDITIONALS):
            self._conditionals[found.start()] = text[1:].strip()
            return b"#".ljust(len(text))
        return b" " * len(text)

    def _branch(self, offset: int) -> None:
        """Each branch starts with the braces that were open at its `#if`."""
        directive = self._conditionals.get(offset, b"")
        if directive.startswith(b"if"):
            self._at_if.append((self._scope, directive.split()[1:2] == [b"0"]))
        elif self._at_if:
            scope, is_disabled = self._at_if.pop()
            if directive.startswith(b"el"):
                self._at_if.append((scope, False))
            if directive.startswith(b"el") or is_disabled:
                while self._scope and self._scope.brace > (scope.brace if scope else -1):
                    self._pop(offset)
                self._scope = scope

    def _head(self, end: int) -> tuple[int, bytes]:
        start = max(self._head_start, end - _LONGEST_HEAD)
        return start, self._code[start:end].replace(b"#", b" ")

    def _open(self, brace: int) -> None:
        """Starts a scope. The code before the brace tells its kind, and whether it declares a name."""
        outer, (start, head) = self._scope, self._head(brace)
        is_in_code = bool(outer and outer.is_code)
        block, name = BlockKind.OTHER, 0
        if not is_in_code:
            block, name = _read_head(head)
            if not head.strip():
                start = max(self._last_close, brace - _LONGEST_HEAD)
                if (old_style := _old_style_name(self._code[start:brace])) is not None:
                    block, name = BlockKind.FUNCTION, old_style
        elif re.match(rb"\s*(?:struct|class|union|enum)\s+\w+\s*(?::[^=()]*)?\Z", head):
            block, name = _read_head(head)
        is_in_type = bool(outer and outer.block is BlockKind.TYPE)
        is_nameless = block is BlockKind.TYPE and len(head[name:].split()) == 1
        declares = block not in (BlockKind.OTHER, BlockKind.INSIDE_HEAD) and not (
            is_in_type and (is_nameless or block is BlockKind.VALUE)
        )
        is_code = block in (BlockKind.FUNCTION, BlockKind.VALUE, BlockKind.INSIDE_HEAD) or (
            is_in_code and block is BlockKind.OTHER
        )
        self._scope = _Scope(outer, block, start, brace, start + name if declares else None, is_code)
        self._head_start = brace + 1

    def _close(self, brace: int) -> None:
        # A macro may hide a brace. One at the margin that would close an indented block ends the function.
        if self._data[brace - 1 : brace + 2] in (b"\n}\n", b"\n}\r"):
            while (scope := self._scope) and scope.outer and scope.outer.is_code:
                if not line_around(self._data, scope.brace)[0]:
                    break
                self._pop(brace + 1)
        self._head_start = self._last_close = brace + 1
        if scope := self._scope:
            self._pop(brace + 1)
            if scope.block is BlockKind.INSIDE_HEAD:
                self._head_start = scope.head_start

    def _pop(self, end: int) -> None:
        assert self._scope
        scope, self._scope = self._scope, self._scope.outer
        if scope.name is not None:
            is_named_at_end = (
                scope.block is BlockKind.TYPE
                and len(self._code[scope.name : scope.brace].split()) == 1
                and bool(re.match(rb"[ \t*]*\w", self._code[end : end + 40]))
            )
            start = self._start(scope.head_start, scope.name)
            self._found.append(Declaration(start, scope.name, end, is_named_at_end))

    def _end_statement(self, semicolon: int) -> None:
        """A prototype or an initialiser without braces counts if it runs over several lines."""
        start, head = self._head(semicolon)
        if (b"(" in head or b"=" in head) and b"\n" in head.lstrip():
            block, name = _read_head(re.sub(rb"=\s*(?:0|default|delete)\s*\Z", b"", head))
            is_in_type = self._scope and self._scope.block is BlockKind.TYPE
            declares = block is BlockKind.FUNCTION or (block is BlockKind.VALUE and not is_in_type)
            if declares and b"\n" in head[name:]:
                self._found.append(Declaration(self._start(start, start + name), start + name, semicolon + 1))

    def _start(self, head_start: int, name: int) -> int:
        """A return type or a template's parameters may be above the name. A label or a blank line is not."""
        before = re.match(rb"(?s)(?:.*(?:\n[ \t\r]*\n|[:#][ \t\r]*\n))?\s*", self._code[head_start:name])
        return head_start + (before.end() if before else 0)

    def _objective_c_classes(self) -> Iterator[Declaration]:
        start = None
        for found in re.finditer(
            rb"@(?:(end)\b|interface\b|implementation\b|protocol [^;\n]*+\n)", self._code
        ):
            if not found[1]:
                start = found.start()
            elif start is not None:
                yield Declaration(start, start, found.end())
                start = None


# Reads the head of a block of C, C++ or Objective-C: the code before its `{`, without comments.


_CALL = rb"(\boperator\b[^(]*(?:\(\)\s*)?|(?<![\w$])[\w$\x80-\xff]++\s*+|(?<=\))\s*)\("
_NO_FUNCTION = frozenset(
    b"if for while switch catch return sizeof decltype noexcept throw requires alignas _Alignas asm __asm__"
    b" __attribute__ __attribute __declspec typeof __typeof__ explicit".split()
)
_MACRO = rb"[A-Z0-9_]+\s*|__(?:acquires|releases|must_hold|nonnull)\s*"
_TYPE = rb"\b(?:(namespace)|struct|class|union|enum|NS_ENUM|NS_OPTIONS)\b"


def _read_head(head: bytes) -> tuple[BlockKind, int]:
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


def _old_style_name(code: bytes) -> int | None:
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
