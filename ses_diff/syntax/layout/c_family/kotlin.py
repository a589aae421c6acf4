"""Kotlin reads many line ends and spaces, so only their number is layout: `a  + b` is `a + b`, not `a+b`."""

from __future__ import annotations

from ses_diff.syntax.layout.c_family.lexing import (
    LETTER,
    LONE_CR,
    QUOTED,
    keyed_comment,
    lex,
    sound_nodes,
    token_pattern,
)
from ses_diff.syntax.layout.comments import Comments
from ses_diff.syntax.layout.keyed_token import KeyedToken
from ses_diff.syntax.parsing import ParsedText

_TOKEN = token_pattern(rb'(?P<string>")|\A#![^\r\n]*|`[^`\n]*`?|' + QUOTED + rb"|" + LETTER + rb"++")


def keyed_tokens(parsed: ParsedText) -> list[KeyedToken] | None:
    data = parsed.data
    if LONE_CR.search(data):
        return None
    nodes = sound_nodes(parsed, {"string_literal", "multiline_string_literal"})
    strings = {node.start_byte: node.end_byte for node in nodes}
    comments = Comments(data, rb"ktlint|@formatter:|language=")
    keyed: list[KeyedToken] = []
    previous_end, has_space, starts_line = 0, False, True
    for start, end, kind in lex(data, _TOKEN, nested_comments=True, literals=strings):
        if kind == "string":
            return None  # The tree has an error here, and a template can hold any code.
        has_space = has_space or start > previous_end
        starts_line = starts_line or b"\n" in data[previous_end:start]
        previous_end = end
        if kind == "comment":
            keyed += keyed_comment(comments, data, start, end)
            has_space = True
        else:
            keyed.append((start, end, (data[start:end], "line" if starts_line else has_space)))
            has_space = starts_line = False
    return keyed
