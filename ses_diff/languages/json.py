"""JSON, with the comments that settings files allow. Only the white space between tokens is layout."""

from __future__ import annotations

import re

from ses_diff.syntax.comments import CommentKind
from ses_diff.syntax.layout.keyed_token import KeyedToken
from ses_diff.syntax.parsing import ParsedText

_TOKEN = re.compile(
    rb""""(?:[^"\\\n]|\\[^\n])*+"|[-+.\w]+|[][{}:,]|//[^\r\n]*|/\*.*?\*/"""
    rb"|\A\xef\xbb\xbf|(?P<unknown>[^ \t\r\n])",
    re.DOTALL,
)


def keyed_tokens(parsed: ParsedText) -> list[KeyedToken] | None:
    keys: list[KeyedToken] = []
    depth = values = 0
    for token in _TOKEN.finditer(parsed.data):
        text = token[0]
        depth += (text in (b"[", b"{")) - (text in (b"]", b"}"))
        values += depth <= 0 and not text.startswith((b"/", b"\xef"))
        if token.lastgroup or values > 1:  # A file of several values is often read line by line.
            return None
        keys.append((*token.span(), CommentKind.EXACT if text.startswith(b"/") else text))
    return keys
