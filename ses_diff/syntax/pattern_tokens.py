"""Tokens for text that no grammar has cut up: plain words, a C macro's body, the HTML around PHP."""

from __future__ import annotations

import re

# Its first byte, the byte after its last, and its kind: "keyword", "type", "function", "string", "number"
# (which includes constants), "comment", "operator", "variable" (such as a parameter), or "" for the rest.
CodeToken = tuple[int, int, str]

# A group's name is its kind. No token crosses a line end, so a search may start at any line.
WORDS = rb"[\w\x80-\xff]+|\S"
MACRO_BODY = (
    rb"""(?P<string>"(?:\\.|[^"\\\n])*+"?|'(?:\\.\w*|[^\\\n])')|(?P<comment>//(?:.*\S)?)"""
    rb"|(?P<number>\d[\w.\x80-\xff]*|[A-Z][A-Z\d_]+(?![\w(\x80-\xff]))"
    rb"|(?P<keyword>(?:if|else|do|while|for|return|sizeof|struct|static|const|goto|break)(?![\w\x80-\xff]))"
    rb"|(?P<function>[\w\x80-\xff]++(?=\())|->|&&|\|\||<<|>>|##|[-+<>=!]=|" + WORDS
)
HTML = (
    rb"(?P<comment><!--(?:.*?-->|.*\S)?)|(?P<keyword>(?:(?<=<)|(?<=</))[A-Za-z][\w:\x80-\xff-]*)"
    rb"""|(?P<string>(?<==)(?:"[^"\n]*"|'[^'\n]*'))|(?P<function>(?<=\s)[A-Za-z][\w:-]*+(?==["']))|""" + WORDS
)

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
