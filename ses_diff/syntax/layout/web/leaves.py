"""The leaves of a tree, for the languages whose rules only read the gaps between them."""

from __future__ import annotations

import re
from collections.abc import Container, Hashable
from typing import TYPE_CHECKING

from ses_diff.syntax.keys import LINE
from ses_diff.syntax.layout.keyed_token import KeyedToken

if TYPE_CHECKING:
    from tree_sitter import Node

# Both quotes give such a string the same value.
_PLAIN_STRING = re.compile(rb"""(["'])([^"'\\$#]*)\1""")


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
