"""Words are the matches of the user's pattern. Unmatched text is stored with the word before it, uncompared.

>>> list(split(b"f(a) + 1", "[^[:space:]]+"))
['f(a) ', '+ ', '1']
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache

import regex

from ses_diff.errors import DiffError
from ses_diff.tokenizers.tokens import Tokens, decode, measure


def split(data: bytes, pattern: str) -> Tokens:
    return Tokens(data, *measure(_pieces(decode(data), _compile(pattern))))


@lru_cache(maxsize=8)
def _compile(pattern: str) -> regex.Pattern[str]:
    try:
        return regex.compile(pattern, regex.MULTILINE)
    # Clashing flags, deep nesting and huge counts do not come as regex.error.
    except (regex.error, ValueError, KeyError, OverflowError, RecursionError) as error:
        raise DiffError(f"bad word regex {pattern!r}: {' '.join(str(error).split())}") from None


def _pieces(text: str, pattern: regex.Pattern[str]) -> Iterator[tuple[str, str]]:
    """Each word, with the unmatched text after it. Text before the first match follows an empty word."""
    word, done = "", 0
    for start, end in _spans(text, pattern):
        if done <= start < end:
            if start:
                yield word, text[done:start]
            word, done = text[start:end], end
    if text:
        yield word, text[done:]


def _spans(text: str, pattern: regex.Pattern[str]) -> Iterator[tuple[int, int]]:
    """The start and end of each match, in order. A match is cut off at the end of its line."""
    # One line at a time: a pattern such as [^,]+ would otherwise rescan the rest for every line.
    start = 0
    while start < len(text):
        newline = text.find("\n", start)
        end = len(text) if newline < 0 else newline
        # Sorted, because the flag (?r) searches backwards.
        for first, last in sorted(match.span() for match in pattern.finditer(text, start, end + 1)):
            yield first, min(last, end)
        start = end + 1
