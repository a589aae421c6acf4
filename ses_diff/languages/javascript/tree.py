"""Flattens a tree of JavaScript or TypeScript into tokens, and marks its optional punctuation."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import TYPE_CHECKING

from ses_diff.syntax.keys import LINE, broken_lines, exact_lines, string_key
from ses_diff.syntax.rules import KeyedToken

if TYPE_CHECKING:
    from tree_sitter import Node


def _names(text: str) -> frozenset[str]:
    return frozenset(text.split())


_STATEMENTS = _names(
    "expression_statement lexical_declaration variable_declaration return_statement throw_statement "
    "break_statement continue_statement debugger_statement do_statement import_statement export_statement "
    "type_alias_declaration function_signature"
)
_FIELDS = _names(
    "field_definition public_field_definition method_signature abstract_method_signature index_signature"
)
TYPE_BODIES = _names("object_type interface_body")
_STATEMENT_LISTS = _names("program statement_block switch_case switch_default")
_COMMA_LISTS = _names(
    "array array_pattern object object_pattern arguments formal_parameters named_imports export_clause "
    "enum_body tuple_type type_parameters"
)
_VALUE_HOLDERS = _names(
    "return_statement throw_statement variable_declarator assignment_expression arrow_function pair "
    "augmented_assignment_expression field_definition public_field_definition"
)
_JSX_ELEMENTS = _names("jsx_element jsx_self_closing_element")
_JSX_HOLDERS = _VALUE_HOLDERS | _names("ternary_expression binary_expression arguments array jsx_expression")
_JSX_TEXT = _names("jsx_text html_character_reference comment html_comment")
_NAME = re.compile(rb"[A-Za-z_$][\w$]*")
_AFTER_VALUE = re.compile(rb"[ \t\r\n]*(?:[;,)\]}]|\Z)|[ \t\r]*\n[ \t\r\n]*(?:[\w$]|//|/\*)")
_AWAIT_HOLDERS = _names("binary_expression ternary_expression spread_element")
_AWAITED = _names("identifier call_expression member_expression subscript_expression new_expression")
_AWAIT = re.compile(rb"await +[\w$]")  # In a script, `await [0]` or `await (a)` may use a variable.
_AFTER_AWAITED = re.compile(rb"\s*+(?!\*\*|<[^=]|/[/*])")
_TYPE_OPERATOR = re.compile(rb"[ \t\r\n]*(?:as|satisfies|in|instanceof)\b")


@dataclass(slots=True)
class Token:
    start: int
    end: int
    parent: str  # The type of the node that holds it.
    keys: list[KeyedToken] | None = None  # None if its text is its key. Empty if it is optional.
    is_text: bool = False  # Of a template, of JSX or of broken code: no neighbour can run into it.
    ends: str = ""  # "statement", "member" or "typed member", if it is the last before a semicolon's place.


class Flattener:
    def __init__(self, data: bytes) -> None:
        self.tokens: list[Token] = []
        self.comments: list[tuple[int, int]] = []
        self._data = data
        self._optional: set[int] = set()  # Where such tokens start.
        self._ends: dict[int, str] = {}  # By the end of the last token.
        self._for_header_end = 0

    def set_broken(self, stretches: list[tuple[int, int]]) -> None:
        """Each is compared exactly, in place of the `;` that the tree has at its start."""
        broken = {
            start: Token(start, end, "", broken_lines(self._data, start, end), is_text=True)
            for start, end in stretches
        }
        if broken:
            kept = [token for token in self.tokens if token.start not in broken]
            self.tokens = sorted([*kept, *broken.values()], key=lambda token: token.start)

    def add(self, top: Node) -> None:
        pending: list[tuple[Node, str] | Token] = [(top, "program")]
        while pending:
            item = pending.pop()
            if isinstance(item, Token):
                self.tokens.append(item)
                continue
            node, parent = item
            kind = node.type
            if kind == "comment":
                self.comments.append(node.byte_range)
            elif kind in ("string", "regex") or not node.child_count:
                self._add_leaf(node, kind, parent)
            elif kind in ("template_string", "template_literal_type", "jsx_element"):
                pending += reversed(self._with_text(node, kind))
            else:
                children = node.children
                self._mark(node, kind, parent, [child for child in children if not child.is_extra])
                pending += [(child, kind) for child in reversed(children)]

    def _last_text(self) -> bytes:
        return self._data[self.tokens[-1].start : self.tokens[-1].end] if self.tokens else b""

    def _add_leaf(self, node: Node, kind: str, parent: str) -> None:
        start, end = node.byte_range
        if start == end:
            return
        token = Token(start, end, parent, ends=self._ends.pop(end, ""))
        if start in self._optional:
            token.keys = []
        elif kind == "string" and node.is_named:
            text = self._data[start:end]
            if parent == "jsx_attribute":
                # A backslash is no escape there, except to TypeScript if a space precedes the string.
                lead = self._data[start - 1 : start + 1] if b"\\" in text or b"\n" in text else b""
                token.keys = [(start, end, ("attribute", lead, text[1:-1]))]
            elif parent == "pair" and _NAME.fullmatch(text[1:-1]) and self._last_text() in (b"{", b","):
                token.keys = [(start, end, text[1:-1])]
            else:
                token.keys = [(start, end, string_key(text))]
        elif kind in ("hash_bang_line", "html_comment"):
            token.keys = [(start, end, (self._data[max(start - 1, 0) : end + 1],))]
        self.tokens.append(token)

    def _with_text(self, node: Node, kind: str) -> list[tuple[Node, str] | Token]:
        """The code in a template or an element, and the text around it, of which the leaves omit some."""
        if kind == "jsx_element":
            code = [child for child in node.children if child.type not in _JSX_TEXT]
        else:
            code = [c for c in node.children if c.type in ("`", "template_substitution", "template_type")]
        items: list[tuple[Node, str] | Token] = []
        done = node.start_byte
        for child in code:
            start = child.start_byte
            if start > done and kind == "jsx_element":
                items.append(Token(done, start, kind, _jsx_text_keys(self._data, done, start), is_text=True))
            elif start > done:
                keys: list[KeyedToken] = [
                    (*line.span(), ("template", line[0].replace(b"\r\n", b"\n")))
                    for line in LINE.finditer(self._data, done, start)
                ]
                items.append(Token(done, start, kind, keys, is_text=True))
            items.append((child, kind))
            done = child.end_byte
        return items

    def _mark(self, node: Node, kind: str, parent: str, parts: list[Node]) -> None:
        """Notes a node's optional punctuation and its statements' ends, before its leaves are reached."""
        if not parts:
            return
        if kind in _STATEMENTS:
            self._mark_statement(node, parts)
        elif kind in _COMMA_LISTS:
            if self._has_optional_comma(kind, parent, parts):
                self._optional.add(parts[-2].start_byte)
        elif kind == "parenthesized_expression":
            if self._has_optional_parentheses(node, parent, parts):
                self._optional.update((parts[0].start_byte, parts[-1].start_byte))
        elif kind == "arrow_function":
            self._mark_lone_parameter(parts)
        elif kind in ("for_statement", "for_in_statement"):
            self._for_header_end = max(self._for_header_end, parts[-1].start_byte)
        elif kind == "union_type":
            if parts[0].type == "|" and parent == kind and self._last_text() not in (b"|", b"&"):
                self._optional.add(parts[0].start_byte)
        elif kind == "empty_statement":
            if parent in _STATEMENT_LISTS and self._last_text() in (b"", b"{", b"}", b";", b":"):
                self._optional.add(node.start_byte)
        elif kind in TYPE_BODIES or kind == "class_body":
            for member in parts:
                if member.type in _FIELDS or (member.is_named and kind != "class_body"):
                    is_typed = kind != "class_body" and member.children[-1].type == "type_annotation"
                    self._ends[_code_end(member)] = "typed member" if is_typed else "member"

    def _mark_statement(self, node: Node, parts: list[Node]) -> None:
        # tree-sitter inserts semicolons in the header of a `for` too, which JavaScript never does.
        if node.start_byte < self._for_header_end or node.child_by_field_name("declaration"):
            return
        if code := parts[:-1] if parts[-1].type == ";" else parts:
            self._ends[_code_end(code[-1])] = "statement"

    def _has_optional_comma(self, kind: str, parent: str, parts: list[Node]) -> bool:
        if len(parts) < 4 or parts[-2].type != "," or not parts[-3].is_named:  # `[a,,]` has a hole.
            return False
        if self._last_text() == b"import":  # As a type, `import("a")` takes no comma.
            return kind == "named_imports"
        last = parts[-3]
        if kind == "type_parameters":  # In .tsx, .mts and .cts files, `<T,>` needs its comma.
            return not (parent == "arrow_function" and len(parts) == 4)
        return last.type == "spread_element" or not self._data.startswith(b"...", last.start_byte)

    def _has_optional_parentheses(self, node: Node, parent: str, parts: list[Node]) -> bool:
        """They are optional around an element, an awaited operand, and all that is returned or assigned."""
        if len(parts) != 3 or node.start_byte < self._for_header_end or not self.tokens:
            return False
        before, inner = self.tokens[-1], parts[1]
        if self.comments and self.comments[-1][0] >= before.end:  # `/** @type {T} */ (x)` is a cast.
            return False
        if inner.type in _JSX_ELEMENTS:
            return parent in _JSX_HOLDERS and self._data[before.end - 1] in b"(,[{?:&|=>nw"
        if inner.type == "await_expression" and parent in _AWAIT_HOLDERS:
            # `await` binds more tightly than these operators. It cannot precede `**`, and `<` may open types.
            is_simple = inner.children[-1].type in _AWAITED and _AWAIT.match(self._data, inner.start_byte)
            return bool(is_simple and _AFTER_AWAITED.match(self._data, node.end_byte))
        leader = self._last_text()
        return (
            parent in _VALUE_HOLDERS
            and (leader in (b"return", b"throw", b"=>", b":") or leader.endswith(b"="))
            and (inner.type != "sequence_expression" or leader in (b"return", b"throw"))
            and not (leader == b"=>" and self._data.startswith(b"{", inner.start_byte))
            and bool(_AFTER_VALUE.match(self._data, node.end_byte))
            and not _TYPE_OPERATOR.match(self._data, node.end_byte)
        )

    def _mark_lone_parameter(self, parts: list[Node]) -> None:
        parameters, arrow = parts[1:3] if parts[0].type == "async" else parts[:2]
        if parameters.type == "formal_parameters" and arrow.type == "=>":
            names = [child for child in parameters.named_children if not child.is_extra]
            name = self._data[slice(*names[0].byte_range)] if len(names) == 1 else b""
            if _NAME.fullmatch(name) and name != b"this":
                self._optional.update((parameters.start_byte, parameters.end_byte - 1))


def _code_end(node: Node) -> int:
    """Where a node's last token ends. tree-sitter may count a comment that follows as part of the node."""
    while node.child_count and node.type not in ("string", "regex"):
        code = [child for child in node.children if not child.is_extra and child.end_byte > child.start_byte]
        if not code:
            break
        node = code[-1]
    return node.end_byte


# The text between JSX tags. A gap with a line end is one space between words, and else nothing.


_WORD = re.compile(rb"[^ \t\r\n]+")
# Babel and TypeScript disagree on whether these spaces are trimmed at the end of a line.
_ODD_SPACE = re.compile(r"[^\S \t\r\n]|[\u200b\ufeff]|&#0*(?:9|10|13|32);|&#x0*(?:9|a|d|20);", re.IGNORECASE)


def _jsx_text_keys(data: bytes, start: int, end: int) -> list[KeyedToken]:
    if _ODD_SPACE.search(data[start:end].decode(errors="replace")):
        return exact_lines(data, start, end)
    tokens: list[KeyedToken] = []
    done = start
    for word in _WORD.finditer(data, start, end):
        space = data[done : word.start()]
        if b"\n" in space:
            space = b" " if tokens else b""
        tokens.append((*word.span(), ("text", space, word[0])))
        done = word.end()
    if done < end and b"\n" not in data[done:end]:
        tokens.append((done, end, ("text", data[done:end])))
    return tokens
