"""A word is a run of letters, digits, marks and `_`, one ideograph or kana, or one other grapheme.

White space is stored with the word before it, and is not compared. At the very start of the text, it is
a token of its own with nothing to compare.

>>> list(split("  naïve f(x) 日本".encode()))
['  ', 'naïve ', 'f', '(', 'x', ') ', '日', '本']
"""

from __future__ import annotations

import re
from array import array
from functools import cache
from typing import TYPE_CHECKING

from ses_diff import native
from ses_diff.tokenizers.tokens import Offsets, Tokens, decode, measure, stretches

if TYPE_CHECKING:
    import regex

# The scripts written without spaces, and the two kana length marks, which belong to no script.
_STANDS_ALONE = r"\p{Ideographic}\p{Han}\p{Hiragana}\p{Katakana}\u30fc\uff70"
_LETTER = rf"[[\p{{L}}\p{{N}}\p{{M}}_]--[{_STANDS_ALONE}]]"
# Joiners stay inside a word: Persian and the Indic scripts spell with them.
_WORD = rf"{_LETTER}[{_LETTER}\p{{GCB=Extend}}\p{{GCB=SpacingMark}}\u200d]*"
DEFINITION = rf"(?V1)(\A(?=\p{{White_Space}})|{_WORD}|\X)(\p{{White_Space}}*)"

ASCII_WORD = rb"\w+|\S"
_ASCII_SPACES = frozenset(b"\t\n\v\f\r ")
_ASCII_LETTERS = frozenset(byte for byte in range(128) if chr(byte).isalnum() or chr(byte) == "_")


def split(data: bytes) -> Tokens:
    if data.isascii():
        return Tokens(data, *_split_ascii(data, 0, len(data)))
    bounds, ends = array("q", [0]), array("q")
    for start, stop, is_ascii in stretches(data, _is_boundary):
        more_bounds, more_ends = (_split_ascii if is_ascii else _split_unicode)(data, start, stop)
        bounds.frombytes(memoryview(more_bounds)[1:].cast("B"))
        ends.frombytes(memoryview(more_ends).cast("B"))
    return Tokens(data, bounds, ends)


def _is_boundary(before: int, after: int) -> bool:
    """Whether a token always starts between these two ASCII bytes."""
    return after not in _ASCII_SPACES and not (before in _ASCII_LETTERS and after in _ASCII_LETTERS)


def _split_ascii(data: bytes, start: int, stop: int) -> tuple[Offsets, Offsets]:
    """The boundaries of the tokens in data[start:stop], and where each word ends before its spacing."""
    if native.kernels is not None:
        raw_bounds, raw_ends = native.kernels.split_ascii_words(data, start, stop)
        return memoryview(raw_bounds).cast("q"), memoryview(raw_ends).cast("q")
    bounds, ends = array("q", [start]), array("q")
    for match in _ascii_pattern().finditer(data, start, stop):
        ends.append(match.end(1))
        bounds.append(match.end())
    return bounds, ends


def _split_unicode(data: bytes, start: int, stop: int) -> tuple[Offsets, Offsets]:
    matches = _unicode_pattern().finditer(decode(data[start:stop]))
    return measure((match.groups() for match in matches), start)


@cache
def _ascii_pattern() -> re.Pattern[bytes]:
    return re.compile(rb"(%b|(?=\s))\s*" % ASCII_WORD)


@cache
def _unicode_pattern() -> regex.Pattern[str]:
    import regex

    return regex.compile(DEFINITION)
