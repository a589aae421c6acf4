"""Ruby reads spaces (`f -1`, `f [0]`, `f (a)`) and line ends, so mostly only their number is layout.

The gap itself is layout inside a list's brackets, at its commas, and on both sides of an operator at once.
"""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from ses_diff.syntax.keys import CommentKind, exact_lines, last_commas, lazy_compile, leaf_keys, leaves
from ses_diff.syntax.rules import STRING, WHOLE, KeyedToken, LanguageRules, NameRules, ParsedText, node_kinds

if TYPE_CHECKING:
    from tree_sitter import Node


_WHOLE = ("string", "string_array", "symbol_array", "delimited_symbol", "regex", "subshell", "heredoc_body")
_EXACT_GAPS = ("heredoc_body", "uninterpreted")
_LISTS = ("argument_list", "array", "hash", "method_parameters", "element_reference")
_OPERATIONS = ("binary", "assignment", "operator_assignment", "pair", "optional_parameter")
_OPERATOR = lazy_compile(r"[-+*/%<>=!&|^~]+")
_DOUBTFUL = lazy_compile(rb"[\x00\x04\x1a]")
# These mean something only at the start of a line, or of the file.
_PLACED = lazy_compile(rb"=begin|=end|__END__|#!|#.*coding")


def _layout(parsed: ParsedText) -> list[KeyedToken] | None:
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


def _stand_ins(data: bytes) -> bytes:
    """The scanner would take all up to the next quote, however far, as a here-document's name.

    Ruby allows only one line, so such a `<<` is an operator or lies in a string, and `>>` parses alike.
    """
    return re.sub(rb"""<<(?=[-~]?(?:"[^"\n]*+(?!")|'[^'\n]*+(?!')|`[^`\n]*+(?!`)))""", b">>", data)


def _overflows(data: bytes) -> bool:
    """The scanner keeps each open here-document's name, and five bytes for each string around a `#{`."""
    if b"<<" not in data:
        return False
    markers = (
        rb"""(?m)(?<!<)<<[-~]?\\?(?:'([^'\n]*)|"([^"\n]*)|`([^`\n]*)|([^\s<,;.()|&]+))"""
        rb"|^[ \t]*([^\s<]+)\r?$"
    )
    may_nest = rb"""#\{(?!(?:[^{}"'`#/%]|"[^"#\\]*+"|'[^'\\]*+')*+\})"""
    room = min(700, 1000 - 5 * len(re.findall(may_nest, data)))
    open_names: list[bytes] = []
    for *opened, alone in re.findall(markers, data):
        if not alone:
            open_names.append(b"".join(opened))
            if sum(len(name) + 8 for name in open_names) > room:
                return True
        elif alone in open_names:  # Those opened after it stay open.
            open_names.remove(alone)
    return False


RUBY = LanguageRules(
    grammar="tree_sitter_ruby:language",
    stand_ins=_stand_ins,
    overflows=_overflows,
    readings={"regex": (STRING, "string"), "instance_variable": (WHOLE, "type")},
    declarations=node_kinds(
        function="method singleton_method",
        container="class module singleton_class",
        variable="assignment",
        titled_call="call",
    ),
    test_call=rb"(?:RSpec\.)?[fx]?(?:describe|context|suite|it|test|specify)\b",
    declares=rb"(?:\w+ )?def |class |module ",
    aside=rb"#|(?:rescue|ensure|else|private|protected)\b",
    layout=_layout,
    names=NameRules(
        unique="method.name singleton_method.name method_parameters.*",
        repeatable="class.name module.name block_parameters.* operator_assignment.left",
        variables="assignment.left",
        keys="pair.key",
        containers="pair",
    ),
)
