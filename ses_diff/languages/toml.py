"""TOML. Among valid texts, the tokens alone decide the value, wherever the lines break."""

from __future__ import annotations

import re
import tomllib

from ses_diff.syntax.comments import CommentKind
from ses_diff.syntax.keys import exact_lines
from ses_diff.syntax.layout.keyed_token import KeyedToken
from ses_diff.syntax.layout.quotes import string_key
from ses_diff.syntax.parsing import ParsedText

_TOKEN = re.compile(
    rb"""(?P<comment>\#[^\r\n]*)
    |(?P<long>"{3}(?:[^\\]|\\.)*?"{3,5}|'{3}.*?'{3,5})
    |(?P<string>"(?:[^"\\]|\\.)*+"|'[^']*')
    |(?P<last_comma>,(?=(?:\s|\#[^\n]*+)*+\]))
    |[-+:\w]+|[^ \t\r\n]""",
    re.DOTALL | re.VERBOSE,
)


def keyed_tokens(parsed: ParsedText) -> list[KeyedToken] | None:
    data = parsed.data
    try:
        tomllib.loads(data.decode())
    except (ValueError, RecursionError):
        return None
    keys: list[KeyedToken] = []
    for token in _TOKEN.finditer(data):
        text, kind = token[0], token.lastgroup
        if kind == "comment":
            keys.append((*token.span(), CommentKind.WORDS))
        elif kind == "long":
            keys += exact_lines(data, *token.span())
        elif kind != "last_comma":
            # A backslash is an escape only between double quotes.
            keys.append((*token.span(), string_key(text) if kind and b"\\" not in text else text))
    return keys
