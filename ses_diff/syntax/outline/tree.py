"""The declarations around a place in a tree-sitter tree. Only the path down to that place is read."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from ses_diff.syntax.declarations import DEEPEST_NESTING, Declaration, line_around
from ses_diff.syntax.outline.node_kinds import KINDS, Kind

if TYPE_CHECKING:
    from tree_sitter import Node, Tree

_BEFORE_NAME = r"modifier|attribute|annotation|decorator|comment"
_FUNCTION_VALUES = frozenset(
    ["arrow_function", "function_expression", "generator_function", "class", "anonymous_function"]
)
_RETURNS_ITS_FUNCTION = rb"(?:\w+\.)?(?:useCallback|memo|forwardRef|debounce|throttle)"
_TEST_CALL = rb"(?:RSpec\.)?[fx]?(?:describe|context|suite|it|test|specify)\b"
_TITLES = frozenset(["string", "template_string", "simple_symbol"])


class DeclarationTree:
    def __init__(self, data: bytes, tree: Tree, language: str) -> None:
        self._data, self._root, self._kinds = data, tree.root_node, KINDS[language]
        self._has_closers = language != "python"

    def around(self, offset: int) -> list[Declaration] | None:
        """Innermost first. None where a syntax error may have bent the tree."""
        found: list[Declaration] = []
        node: Node | None = self._root
        leaf = self._root.descendant_for_byte_range(offset, offset + 1)
        is_trusted = not self._root.has_error
        is_in_function = False
        for _ in range(DEEPEST_NESTING):
            if node is None or leaf is None:
                break
            kind = self._kinds.get(node.type)
            if node.is_error:
                is_trusted = False
            elif kind and (name := self._name(node, kind, not found, is_in_function)) is not None:
                if kind is Kind.VARIABLE and self._holds_function(node):
                    kind = Kind.FUNCTION
                is_in_function = is_in_function or kind in (Kind.FUNCTION, Kind.MEMBER)
                if not found or found[-1].name != name:  # A decorated definition is met twice.
                    found.append(Declaration(node.start_byte, name, node.end_byte))
                is_trusted = not node.has_error or self._ends_in_line_with(node, name)
            node = None if node == leaf else node.child_with_descendant(leaf)
        return found[::-1] if is_trusted else None

    def _name(self, node: Node, kind: Kind, is_top_level: bool, is_in_function: bool) -> int | None:
        """Where the node's name is, or None if it declares nothing."""
        if kind is Kind.TITLED_CALL:
            return self._titled_call_name(node, is_in_function)
        if kind is Kind.DECORATED:
            inner = node.child_by_field_name("definition")
            return _name_offset(inner) if inner else None
        declares = True
        if kind is Kind.EXPRESSION:
            declares = node.child_by_field_name("name") is not None
        elif kind is Kind.DEFAULT_EXPORT:
            declares = node.child_by_field_name("value") is not None
        elif kind is Kind.MEMBER:
            declares = self._holds_function(node)
        elif kind is Kind.VARIABLE:
            is_constant = (left := node.child_by_field_name("left")) and left.type == "constant"
            is_global = bool(is_top_level or is_constant)
            declares = self._holds_function(node) or (is_global and self._spans_lines(node))
        elif kind is Kind.PROPERTY:
            declares = not is_in_function and self._spans_lines(node)
        return _name_offset(node) if declares else None

    def _holds_function(self, node: Node) -> bool:
        value = node.child_by_field_name("value") or node.child_by_field_name("right")
        if value and value.type == "call_expression":
            callee = value.child_by_field_name("function")
            return bool(callee and re.fullmatch(_RETURNS_ITS_FUNCTION, self._opening(callee)))
        return bool(value and value.type in _FUNCTION_VALUES)

    def _titled_call_name(self, node: Node, is_in_function: bool) -> int | None:
        """Inside a function only a test counts: `readFile("x", callback)` is an ordinary statement."""
        arguments = node.child_by_field_name("arguments")
        if arguments is None or not arguments.named_child_count:
            return None
        first, last = arguments.named_child(0), arguments.named_child(arguments.named_child_count - 1)
        takes_code = node.child_by_field_name("block") or (last and last.type in _FUNCTION_VALUES)
        is_titled = first and first.type in _TITLES and not is_in_function
        is_test = re.match(_TEST_CALL, self._opening(node)) and first != (
            None if node.type == "call" else last
        )
        return arguments.start_byte if takes_code and (is_titled or is_test) else None

    def _ends_in_line_with(self, node: Node, name: int) -> bool:
        """An error inside a declaration did no harm if its closing line is indented as its name is."""
        indent, text = line_around(self._data, node.end_byte - 1)
        is_closed = self._has_closers and text.startswith((b"}", b"end"))
        return is_closed and indent == line_around(self._data, name)[0]

    def _spans_lines(self, node: Node) -> bool:
        return self._data.find(b"\n", node.start_byte, node.end_byte) >= 0

    def _opening(self, node: Node) -> bytes:
        return self._data[node.start_byte : min(node.end_byte, node.start_byte + 40)]


def _name_offset(node: Node) -> int:
    """A node without a name, such as a CSS rule or Rust's `impl`, is named by its first words."""
    if name := node.child_by_field_name("name"):
        return name.start_byte
    return next((each for each in node.children if not re.search(_BEFORE_NAME, each.type)), node).start_byte
