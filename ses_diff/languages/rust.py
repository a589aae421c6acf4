"""Rust: its tokens, less the commas and braces that rustfmt adds and removes as it wraps lines."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from ses_diff.languages.c_family import (
    code_children,
    lex,
    sound_nodes,
    token_pattern,
    trailing_comma,
)
from ses_diff.syntax.comments import CommentKind
from ses_diff.syntax.layout.c_family.rust_macros import MacroRules
from ses_diff.syntax.layout.keyed_token import KeyedToken
from ses_diff.syntax.parsing import ParsedText

if TYPE_CHECKING:
    from tree_sitter import Node

_LETTER = rb"[\w\x80-\xff]"
_TOKEN = token_pattern(
    rb"\A(?:\xef\xbb\xbf)?#!(?!\s*\[)[^\r\n]*"
    rb'|[bc]?r(#*+)".*?(?:"\2|\Z)\w*'
    rb'|\w*+#*+"(?:[^"\\]|\\.)*+"?\w*'
    rb"|\w*+'(?:\\.[^'\n]{0,9}|[^\\\x80-\xff]|[\xc0-\xff][\x80-\xbf]+)'\w*|'(?:r#)?" + _LETTER + rb"++"
    rb"|\d[\d_]*+(?:\.\d[\d_]*+|\.(?!\.|" + _LETTER + rb"))?(?:[eE][+-])?" + _LETTER + rb"*+"
    rb"|" + _LETTER + rb"++(?:[#']" + _LETTER + rb"*+)?"
    rb"|#++|\.\.[.=]?|::|->|=>|<-|&&|\|\||(?:<<|>>|[-+*/%&|^<>=!])=?"
)
_TUPLES = {"tuple_expression", "tuple_type", "tuple_pattern"}
_GENERICS = {"type_arguments", "type_parameters"}
_LISTS = {
    *("arguments", "parameters", "closure_parameters", "array_expression", "use_list", "enum_variant_list"),
    *("field_declaration_list", "ordered_field_declaration_list", "field_initializer_list"),
    *("struct_pattern", "tuple_struct_pattern", "slice_pattern", *_TUPLES, *_GENERICS),
}
# In these, a comma, a semicolon or a bracket follows a closure, so nothing can continue its body.
_CLOSURE_HOLDERS = {"arguments", "let_declaration", "field_initializer", "block"}
_NO_COMMA_AFTER = {"base_field_initializer", "remaining_field_pattern", "attribute_item", "(", "{"}
_JUMPS = {"return_expression", "break_expression", "continue_expression"}
_VALUES = ("_expression", "_literal", "identifier", "self", "macro_invocation", "unsafe_block", "async_block")
# At the start of a statement, these end at their closing brace: `{ if a {} else {} - 1 }` subtracts nothing.
_STATEMENT_START = re.compile(rb"(?:if|match|loop|while|for|unsafe|const)\b|[{'#]|[\w:]+\s*!\s*\{")
_BLOCK_LIKE = {"unsafe_block", *(f"{word}_expression" for word in ("if", "match", "loop", "while", "for"))}


def keyed_tokens(parsed: ParsedText) -> list[KeyedToken]:
    data = parsed.data
    marks = _Marks(parsed)
    # The `>` that closes generics is a token of its own, even in `>>`.
    lexemes = list(lex(data, _TOKEN, nested_comments=True, literals={at: at + 1 for at in marks.angles}))
    macros = MacroRules(data, [lexeme for lexeme in lexemes if lexeme[2] != "comment"])
    keyed: list[KeyedToken] = []
    previous_end = 0
    for start, end, kind in lexemes:
        if kind == "comment":
            keyed.append((start, end, CommentKind.WORDS))
            continue
        text = data[start:end].replace(b"\r\n", b"\n")
        if start in macros.spaced:
            keyed.append((start, end, (text, start > previous_end)))
        elif start not in (macros.optional_commas if start in macros.inside else marks.optional):
            keyed.append((start, end, text))
        if end in marks.arm_ends:
            keyed.append((end, end, "end of arm"))
        previous_end = end
    return keyed


class _Marks:
    """What the tree says of the tokens at some offsets."""

    def __init__(self, parsed: ParsedText) -> None:
        self._data = parsed.data
        self.optional: set[int] = set()
        self.angles: set[int] = set()
        self.arm_ends: set[int] = set()
        for node in sound_nodes(parsed, {*_LISTS, *_CLOSURE_HOLDERS, "where_clause", "match_block"}):
            children = code_children(node)
            if node.type in _LISTS:
                self._mark_list(node.type, children)
            elif node.type == "where_clause" and len(children) > 2 and children[-1].type == ",":
                self.optional.add(children[-1].start_byte)
            elif node.type == "match_block":
                for arm in children[1:-1]:
                    self._mark_arm(arm)
            elif node.type == "block" and _is_jump_statement(children[-2]):
                self.optional.add(children[-2].end_byte - 1)
            for child in children if node.type in _CLOSURE_HOLDERS else ():
                if child.type == "closure_expression" and not child.child_by_field_name("return_type"):
                    self._unwrap(child.children[-1])

    def _mark_list(self, kind: str, children: list[Node]) -> None:
        if kind in _GENERICS:
            self.angles.add(children[-1].start_byte)
        commas = trailing_comma(children)
        is_single = kind in _TUPLES and sum(child.type == "," for child in children) < 2
        if commas and not is_single and children[-3].type not in _NO_COMMA_AFTER:
            self.optional.update(commas)

    def _mark_arm(self, arm: Node) -> None:
        if value := arm.child_by_field_name("value"):
            self.arm_ends.add(self._unwrap(value).end_byte)
            self.optional.update(child.start_byte for child in arm.children if child.type == ",")

    def _unwrap(self, body: Node) -> Node:
        """Marks the braces around a body that is one expression, and returns what is left."""
        children = code_children(body) if body.type == "block" else []
        if len(children) != 3:
            return body
        inner = children[1]
        if inner.type == "expression_statement":
            if inner.children[-1].type == ";" and not _is_jump_statement(inner):
                return body
            inner = inner.children[0]
        if not inner.type.endswith(_VALUES):
            return body
        if inner.type not in _BLOCK_LIKE and _STATEMENT_START.match(self._data, inner.start_byte):
            return body
        self.optional.update((children[0].start_byte, children[2].start_byte))
        return inner


def _is_jump_statement(node: Node) -> bool:
    return node.type == "expression_statement" and node.children[0].type in _JUMPS
