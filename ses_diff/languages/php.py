"""PHP. A gap's size is layout. So is the gap itself beside punctuation, or between operator and value."""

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

_WHOLE = ("string", "encapsed_string", "shell_command_expression", "heredoc", "nowdoc", "text_interpolation")
# The gaps beside these are printed, or are part of a token.
_EXACT_GAPS = ("text", "text_interpolation", "php_end_tag", "?>", "cast_type")
_PUNCTUATION = frozenset("()[]{},;")
_COMMA_LISTS = ("array_creation_expression", "arguments", "formal_parameters", "match_block")
# The bytes on the two sides of a gap, where they make the same tokens without it.
_APART = re.compile(rb"""[-+*/%<>=!&|^?:.][\w$'"]|[\w'"][-+*/%<>=!&|^?:.]|=[-!&]""")
_CONSTRUCTS = (b"empty", b"eval", b"exit", b"die")
_DOUBTFUL = re.compile(rb"(?i)__halt_compiler|\x00")


def keyed_tokens(parsed: ParsedText) -> list[KeyedToken] | None:
    data = parsed.data
    if parsed.tree is None or parsed.tree.root_node.has_error or _DOUBTFUL.search(data):
        return None
    keys: list[KeyedToken] = []
    done, before = 0, "text"
    found = leaves(parsed.tree.root_node, _WHOLE)
    commas = last_commas(found, _COMMA_LISTS) - _commas_of_constructs(data, found)
    for node, _ in found:
        (start, end), kind = node.byte_range, node.type
        gap = data[done:start]
        if before in _EXACT_GAPS or kind in _EXACT_GAPS or gap.strip(b" \t\r\n"):
            keys += exact_lines(data, done, start)
        elif before == "php_tag" and not gap:
            keys.append((start, start, "no space"))
        if start in commas:
            pass
        elif kind != "comment":
            is_free = before in _PUNCTUATION or kind in _PUNCTUATION or before == "comment"
            edges = data[done - 1 : done] + data[start : start + 1]
            is_decimal = b"." in edges and not {before, kind}.isdisjoint(("integer", "float"))
            is_free = is_free or (bool(_APART.fullmatch(edges)) and not is_decimal)
            keys += leaf_keys(data, node, is_free or bool(gap))
        else:
            # `/**a*/` is no doc comment to PHP. A leader with no gap before it may join a token.
            is_doc = data[start : start + 4].rstrip() == b"/**"
            keys += [(start, end, CommentKind.WORDS), (end, end, ("comment", is_doc, bool(gap)))]
        done, before = end, kind
    if before in _EXACT_GAPS or before == "php_tag" or data[done:].strip(b" \t\r\n"):
        keys += exact_lines(data, done, len(data))
    return keys


def _commas_of_constructs(data: bytes, found: list[tuple[Node, str]]) -> set[int]:
    """The grammar takes `empty($a)` and its like for calls, but PHP allows no comma in them."""
    commas = set()
    is_construct = [False]  # For each open parenthesis.
    previous = b""
    for node, _ in found:
        if node.type == "(":
            is_construct.append(previous.lower() in _CONSTRUCTS)
        elif node.type == ")" and len(is_construct) > 1:
            is_construct.pop()
        elif node.type == "," and is_construct[-1]:
            commas.add(node.start_byte)
        if node.type != "comment":
            previous = data[node.start_byte : node.end_byte]
    return commas
