"""The text between JSX tags. A gap with a line end is one space between words, and else nothing."""

from __future__ import annotations

import re

from ses_diff.syntax.keys import exact_lines
from ses_diff.syntax.layout.keyed_token import KeyedToken

_WORD = re.compile(rb"[^ \t\r\n]+")
# Babel and TypeScript disagree on whether these spaces are trimmed at the end of a line.
_ODD_SPACE = re.compile(r"[^\S \t\r\n]|[\u200b\ufeff]|&#0*(?:9|10|13|32);|&#x0*(?:9|a|d|20);", re.IGNORECASE)


def text_tokens(data: bytes, start: int, end: int) -> list[KeyedToken]:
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
