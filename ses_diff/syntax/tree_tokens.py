"""Reads tokens off a tree, visiting only the nodes around the bytes that are asked for."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ses_diff.syntax.node_kinds import (
    ESCAPE,
    INHERITED,
    INTERPOLATION,
    NAME,
    STRING,
    SYMBOL,
    TEXT,
    WHOLE,
    NodeKinds,
)
from ses_diff.syntax.pattern_tokens import WORDS, CodeToken, word_start, words

if TYPE_CHECKING:
    from tree_sitter import Tree

_SPACE = b" \t\n\r\f\v"
_NODE_KINDS: dict[str, NodeKinds] = {}

# Of the node whose children are being read: the kinds of its fields, the kind that its own place gives,
# and where the string ends, if the children are parts of one.
_Parent = tuple[dict[int | None, str] | None, str, int]


def tree_tokens(
    tree: Tree, data: bytes, language_name: str, start: int, end: int, escapes: bool
) -> list[CodeToken]:
    """The tokens that overlap `data[start:end]`, and perhaps some beside them.

    This is one loop with its own stack: a call for each node would double the time, and trees can be deep.
    """
    if language_name not in _NODE_KINDS:
        _NODE_KINDS[language_name] = NodeKinds(tree.language, language_name)
    kinds = _NODE_KINDS[language_name]
    while start and data[start] in _SPACE:
        start -= 1
    start = done = word_start(data, start)  # All before `done` is in `tokens`, or is not wanted.
    tokens: list[CodeToken] = []
    parents: list[_Parent] = []
    fields: dict[int | None, str] | None = None
    inherited, string_end, size = "", 0, len(data)
    cursor = tree.walk()
    while node := cursor.node:
        first, last = node.byte_range
        reading, kind, own_fields, pattern = kinds[node.kind_id]
        is_text_of_string = string_end and not (
            reading == INTERPOLATION or (reading == ESCAPE and escapes) or (reading == WHOLE and not kind)
        )
        if last > size:
            last = size
        if is_text_of_string:
            if first < last and cursor.goto_first_child():
                parents.append((fields, inherited, string_end))
                continue
        elif first < last and (last > start or string_end):
            if first > done:
                if string_end:
                    tokens.append((done, first, "string"))
                elif not data[done:first].isspace():  # A grammar may keep a token out of the tree.
                    tokens += words(data, done, first, end)
                done = first
            if first >= end:
                return tokens
            if reading == SYMBOL and data[first] not in _SPACE and data[last - 1] not in _SPACE:
                tokens.append((first, last, kind))
                done = last
            else:
                place = fields.get(cursor.field_id, "") if fields else ""
                if place is INHERITED:
                    place = inherited
                if reading == STRING and (escapes or node.named_child_count) and cursor.goto_first_child():
                    parents.append((fields, inherited, string_end))
                    fields, string_end, done = None, last, first
                    continue
                if reading not in (WHOLE, STRING) and (
                    (first < start and cursor.goto_first_child_for_byte(start) is not None)
                    or cursor.goto_first_child()
                ):
                    parents.append((fields, inherited, string_end))
                    fields, inherited, string_end = own_fields, place, 0
                    continue
                if reading == TEXT:
                    line_start = start if pattern is WORDS else data.rfind(b"\n", first, start)
                    tokens += words(data, max(first, line_start), last, end, pattern)
                elif text := data[first:last].strip():
                    if reading == NAME:
                        kind = kinds.of_name(text, place, data[last : last + 1] == b"(")
                    if len(text) < last - first:
                        first = data.index(text[0], first)
                    tokens.append((first, first + len(text), kind))
                done = last
        while not cursor.goto_next_sibling():
            if not parents:
                return tokens + words(data, done, size, end)
            cursor.goto_parent()
            ended = string_end
            fields, inherited, string_end = parents.pop()
            if ended and not string_end and done < ended:
                tokens.append((done, ended, "string"))
                done = ended
            elif string_end and not ended and (left := cursor.node) and done < left.end_byte:
                tokens += words(data, done, left.end_byte, end)
                done = left.end_byte
    return tokens
