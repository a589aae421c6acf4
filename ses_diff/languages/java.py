"""Java: its tokens, less the comma that ends an array or an enum."""

from __future__ import annotations

import re

from ses_diff.languages.c_family import (
    LETTER,
    NUMBER,
    QUOTED,
    lex,
    token_pattern,
    trailing_commas,
)
from ses_diff.syntax.comments import CommentKind
from ses_diff.syntax.layout.keyed_token import KeyedToken
from ses_diff.syntax.parsing import ParsedText

_TOKEN = token_pattern(
    rb'"""(?:[^"\\]|\\.|"(?!""))*+(?:""")?|' + QUOTED + rb"|" + NUMBER + rb"|non-sealed\b"
    rb"|(?:" + LETTER + rb"|\\)++|\.\.\.|::|->|\+\+|--|&&|\|\||(?:<<|>>>?|[-+*/%&|^<>=!])=?"
)
# javac reads `\u000a` as a line's end, even in a comment. So too for quotes, `*`, `/` and the backslash.
_ESCAPED_DELIMITER = re.compile(rb"(?i)\\u+00(?:0[ad]|2[27af]|5c)")
_LISTS = {"array_initializer", "element_value_array_initializer", "enum_body"}


def keyed_tokens(parsed: ParsedText) -> list[KeyedToken] | None:
    data = parsed.data
    if _ESCAPED_DELIMITER.search(data):
        return None
    commas = trailing_commas(parsed, _LISTS)
    keyed: list[KeyedToken] = []
    for start, end, kind in lex(data, _TOKEN):
        if kind == "comment":
            keyed.append((start, end, CommentKind.WORDS))
            # javac reads this tag, but only at the start of a line.
            if data.startswith(b"/**", start) and re.search(rb"(?m)^/?[ \t*]*@deprecated", data[start:end]):
                keyed.append((end, end, "deprecated"))
        elif start not in commas:
            keyed.append((start, end, data[start:end].replace(b"\r\n", b"\n")))
    return keyed
