"""Tokens for text that no grammar has cut up, such as plain words or a macro's body."""

from __future__ import annotations

import re

# Its first byte, the byte after its last, and its kind: "keyword", "type", "function", "string", "number"
# (which includes constants), "comment", "operator", "variable" (such as a parameter), or "" for the rest.
CodeToken = tuple[int, int, str]

# A group's name is its kind. No token crosses a line end, so a search may start at any line.
WORDS = rb"[\w\x80-\xff]+|\S"

_WORD_BYTES = frozenset(byte for byte in range(256) if byte > 127 or chr(byte).isalnum() or chr(byte) == "_")


def words(data: bytes, start: int, end: int, stop: int, pattern: bytes = WORDS) -> list[CodeToken]:
    """The tokens of `data[start:end]` that begin before `stop`."""
    tokens = []
    for match in re.compile(pattern).finditer(data, start, end):
        first, last = match.span()
        if first >= stop:
            break
        tokens.append((first, last, match.lastgroup or ""))
    return tokens


def word_start(data: bytes, position: int) -> int:
    """Where the word around `position` starts, or `position` if it is in no word."""
    while position and data[position] in _WORD_BYTES and data[position - 1] in _WORD_BYTES:
        position -= 1
    return position
