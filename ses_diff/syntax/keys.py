"""The tools with which a language's layout rule makes its keyed tokens."""

from __future__ import annotations

import re
from collections.abc import Container, Hashable
from enum import Enum, auto
from typing import TYPE_CHECKING, Any, AnyStr, cast

from ses_diff.syntax.rules import KeyedToken

if TYPE_CHECKING:
    from tree_sitter import Node


class _LazyPattern:
    def __init__(self, pattern: Any, flags: int) -> None:
        self._arguments = pattern, flags

    def __getattr__(self, name: str) -> object:
        method = getattr(re.compile(*self._arguments), name)
        setattr(self, name, method)  # Later calls cost no more than a compiled pattern's.
        return method


def lazy_compile(pattern: AnyStr, flags: int = 0) -> re.Pattern[AnyStr]:
    """As `re.compile`, but on first use: a language's module is also loaded just for colours."""
    return cast("re.Pattern[AnyStr]", _LazyPattern(pattern, flags))


UNREADABLE = "unreadable"  # Starts the key of the empty token after which a broken text's lines are exact.
LINE = lazy_compile(rb"[^\n]*\n|[^\n]+")
_ESCAPE = lazy_compile(rb"""\\(['"])|(\\.)""", re.DOTALL)
# Both quotes give such a string the same value.
_PLAIN_STRING = lazy_compile(rb"""(["'])([^"'\\$#]*)\1""")


class CommentKind(Enum):
    """The key that a language's rules give to a comment, as one token. layout.py replaces it."""

    WORDS = auto()
    RUNNING = auto()  # A line of a doc comment that goes on with the sentence of the line above.
    EXACT = auto()  # Its text is data, such as source code that a tool compiles.


def exact_lines(data: bytes, start: int, end: int) -> list[KeyedToken]:
    """Each line of a part of a text, whole, with keys that equal no token of the code around it."""
    return [(*line.span(), ("exact", line[0])) for line in LINE.finditer(data, start, end)]


def broken_lines(data: bytes, start: int, end: int) -> list[KeyedToken]:
    """A statement that cannot be read, after which the rules go on. No sound text has its first key."""
    return [(start, start, ("broken",)), *exact_lines(data, start, end)]


def unreadable_tail(data: bytes, start: int, *state: Hashable) -> list[KeyedToken]:
    """The rest of a text in which the rules cannot tell code from text. `state` is what they knew there."""
    return [(start, start, (UNREADABLE, *state)), *exact_lines(data, start, len(data))]


def string_key(literal: bytes) -> tuple[str, bytes]:
    """The same for either quote. Other escapes stay: undone, they could spell `"use strict"`."""
    body = literal[1:-1]
    return "string", _ESCAPE.sub(rb"\1\2", body) if b"\\" in body else body


def leaves(root: Node, whole: Container[str]) -> list[tuple[Node, str]]:
    """In order, each with its parent's type. A node whose type is in `whole` counts as one leaf."""
    found = []
    pending = [(child, root.type) for child in reversed(root.children)]
    while pending:
        node, parent = pending.pop()
        if node.child_count and node.type not in whole:
            pending += [(child, node.type) for child in reversed(node.children)]
        elif node.end_byte > node.start_byte:
            found.append((node, parent))
    return found


def last_commas(found: list[tuple[Node, str]], lists: Container[str]) -> set[int]:
    """Where the commas are that stand between the last item and the closing bracket of some lists."""
    code = [leaf for leaf in found if leaf[0].type != "comment"]
    return {
        comma.start_byte
        for (item, _), (comma, parent), (closer, _) in zip(code, code[1:], code[2:], strict=False)
        if comma.type == "," and parent in lists and closer.type in (")", "]", "}")
        if item.type not in (",", "(", "[", "{", "...", "..")
    }


def leaf_keys(data: bytes, node: Node, gap: Hashable) -> list[KeyedToken]:
    """A key for each line of a leaf. The first also holds what the gap before it means."""
    start, end = node.byte_range
    if node.type in ("string", "encapsed_string") and (plain := _PLAIN_STRING.fullmatch(data, start, end)):
        return [(start, end, (gap, "string", plain[2]))]
    return [
        (*line.span(), (gap if line.start() == start else "continued", line[0]))
        for line in LINE.finditer(data, start, end)
    ]
