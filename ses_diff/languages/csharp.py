"""C#: its tokens, with each directive's line and each string compared whole."""

from __future__ import annotations

import re

from ses_diff.languages.c_family import (
    LETTER,
    NUMBER,
    QUOTED,
    code_children,
    lex,
    literal_ends,
    sound_nodes,
    token_pattern,
    trailing_comma,
)
from ses_diff.syntax.comments import CommentKind
from ses_diff.syntax.layout.keyed_token import KeyedToken
from ses_diff.syntax.parsing import ParsedText

_TOKEN = token_pattern(
    rb'(?P<directive>#[^\r\n]*)|(?P<interpolated>@?\$++@?")|\$++'
    rb'|(?:@"(?:[^"]|"")*+"?|(?P<quotes>"{3,}+).*?(?:(?P=quotes)|\Z)|'
    + QUOTED
    + rb")\w*|"
    + NUMBER
    + rb"|\xef\xbb\xbf"
    rb"|@?(?:" + LETTER + rb"|\\)++|\.\.|::|->|=>|\+\+|--|&&|\|\||(?:\?\?|<<|>>>?|[-+*/%&|^<>=!])=?"
)
_LISTS = {
    "initializer_expression",
    "enum_member_declaration_list",
    "collection_expression",
    "switch_expression",
}
_UNICODE_LINE_END = re.compile("\x85|\u2028|\u2029".encode())
_DIRECTIVE_LINE = re.compile(rb"\n[ \t]*#")


def keyed_tokens(parsed: ParsedText) -> list[KeyedToken] | None:
    data = parsed.data
    if _UNICODE_LINE_END.search(data):
        return None
    strings = literal_ends(parsed, {"interpolated_string_expression"})
    has_conditions = re.search(rb"#[ \t]*if\b", data)
    commas = {
        at
        for node in sound_nodes(parsed, _LISTS)
        if node.parent and node.parent.type != "initializer_expression"  # `{ {a, b} }` takes no last comma.
        for at in trailing_comma(code_children(node))
    }
    keyed: list[KeyedToken] = []
    previous_end = 0
    for start, end, kind in lex(data, _TOKEN, literals=strings):
        # Where an `#if` is false, a directive counts even inside what looks like a comment or a string.
        if kind == "interpolated" or (has_conditions and _DIRECTIVE_LINE.search(data, start, end)):
            return None
        if kind == "comment":
            keyed.append((start, end, CommentKind.WORDS))
        elif kind == "directive":
            starts_line = not previous_end or b"\n" in data[previous_end:start]
            keyed.append((start, end, (data[start:end].rstrip(b" \t"), starts_line)))
        elif start not in commas:
            keyed.append((start, end, data[start:end]))
        previous_end = end
    return keyed
