"""Ruby reads spaces (`f -1`, `f [0]`, `f (a)`) and line ends, so mostly only their number is layout.

The gap itself is layout inside a list's brackets, at its commas, and on both sides of an operator at once.
"""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from ses_diff.syntax.comments import CommentKind
from ses_diff.syntax.keys import exact_lines
from ses_diff.syntax.layout.keyed_token import KeyedToken
from ses_diff.syntax.layout.web.leaves import last_commas, leaf_keys, leaves
from ses_diff.syntax.parsing import ParsedText

if TYPE_CHECKING:
    from tree_sitter import Node

_WHOLE = ("string", "string_array", "symbol_array", "delimited_symbol", "regex", "subshell", "heredoc_body")
_EXACT_GAPS = ("heredoc_body", "uninterpreted")
_LISTS = ("argument_list", "array", "hash", "method_parameters", "element_reference")
_OPERATIONS = ("binary", "assignment", "operator_assignment", "pair", "optional_parameter")
_OPERATOR = re.compile(r"[-+*/%<>=!&|^~]+")
_DOUBTFUL = re.compile(rb"[\x00\x04\x1a]")
# These mean something only at the start of a line, or of the file.
_PLACED = re.compile(rb"=begin|=end|__END__|#!|#.*coding")


def keyed_tokens(parsed: ParsedText) -> list[KeyedToken] | None:
    data = parsed.data
    if parsed.tree is None or parsed.tree.root_node.has_error or _DOUBTFUL.search(data):
        return None
    keys: list[KeyedToken] = []
    done, before, frees_next = 0, "", False
    found = leaves(parsed.tree.root_node, _WHOLE)
    commas = last_commas(found, ("array", "hash"))
    for node, parent in found:
        (start, end), kind = node.byte_range, node.type
        gap = data[done:start]
        is_odd = gap.strip(b" \t\r\n") or (before == "?" and not gap.startswith(b" "))
        if is_odd or before in _EXACT_GAPS or kind in _EXACT_GAPS or _PLACED.match(data, start, end + 6):
            keys += exact_lines(data, done, start)
        line_ends = gap.count(b"\n") if done else 1
        # A blank line ends a chain of calls, though a comment does not.
        is_chained = kind in (".", "&.", "&&", "||", "and", "or") or (
            kind == "comment" and _chains(data, end)
        )
        is_free, frees = _free_gaps(data, node, parent, gap)
        spacing = (bool(gap) or not done, min(line_ends, 2 if is_chained else 1))
        if kind == "comment":
            keys += [(start, start, spacing), (start, end, CommentKind.EXACT)]
        elif before not in _EXACT_GAPS and (is_free or frees_next):
            keys += [] if start in commas else leaf_keys(data, node, "free")
        else:
            keys += leaf_keys(data, node, spacing)
        done, before, frees_next = end, kind, frees or (frees_next and kind == "comment")
    if before in _EXACT_GAPS or data[done:].strip(b" \t\r\n") or data.endswith(b"__END__", 0, done):
        keys += exact_lines(data, done, len(data))
    return keys


def _free_gaps(data: bytes, node: Node, parent: str, gap: bytes) -> tuple[bool, bool]:
    """Whether the gap before a leaf is layout, and whether the gap after it is."""
    kind, is_on_line = node.type, b"\n" not in gap
    if node.is_named:
        return False, False
    if parent in _LISTS and kind in ("(", "[", "{", ",", ")", "]", "}"):
        is_closer = kind in ")]}"
        return is_closer or (kind == "," and is_on_line), not is_closer
    if parent == "block":
        return kind == "}", False
    if parent in _OPERATIONS and _OPERATOR.fullmatch(kind):
        if not gap and data[node.start_byte - 1] in b"?!":  # In `a?==b`, the `?` is no part of the name.
            return False, False
        is_even = is_on_line and bool(gap) == data[node.end_byte : node.end_byte + 1].isspace()
        return is_even, is_even
    return False, False


def _chains(data: bytes, comment_end: int) -> bool:
    """Whether a call with a leading dot may follow a comment. After many more comments, it is assumed."""
    return bool(re.compile(rb"(?:\s*+#.*+){0,20}+\s*+[.&|#]").match(data, comment_end))
