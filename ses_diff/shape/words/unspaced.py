"""Narrows changes in Thai, Lao, Khmer, Burmese and the other scripts that put no space between words.

A word token there is a whole clause. Stored patches count those tokens, so only the views cut finer.
"""

from __future__ import annotations

import re
from functools import cache
from typing import TYPE_CHECKING

from ses_diff.engine.runs import common_length
from ses_diff.shape.words.spans import Span
from ses_diff.tokenizers.tokens import decode

if TYPE_CHECKING:
    import regex

# The first two bytes of the blocks that hold these scripts, so that other text need not load `regex`.
_may_be_unspaced = re.compile(rb"\xe0[\xb8-\xbb]|\xe1[\x80-\x82\x9e\x9f\xa5-\xad]|\xea[\xa6-\xab]").search
_UNSPACED = r"[\p{Line_Break=Complex_Context}\p{Javanese}\p{Balinese}]"
# Graphemes, joined where one cannot be drawn alone: a vowel that is written before its consonant, a spacing
# mark, and a consonant under a stacking sign.
_CLUSTER = r"\p{Logical_Order_Exception}*\X(?:\p{M}|(?<=[\u1039\u17d2\u1a60])(?=\p{L})\X)*"


def narrow_unspaced(old: bytes, new: bytes, found: list[Span]) -> list[Span]:
    """The spans without the start and the end that both sides share in such a script."""
    if old.isascii() or new.isascii():
        return found
    return [
        _narrowed(old, new, span)
        if _may_be_unspaced(old, span.old_start, span.old_end)
        and _may_be_unspaced(new, span.new_start, span.new_end)
        else span
        for span in found
    ]


def _narrowed(old: bytes, new: bytes, span: Span) -> Span:
    i1, i2, j1, j2, rewrap = span
    removed, added = [_pattern(_CLUSTER).findall(decode(text)) for text in (old[i1:i2], new[j1:j2])]
    start = _common_start(removed, added)
    end = _common_start(removed[start:][::-1], added[start:][::-1])
    head, tail = _size(removed[:start]), _size(removed[len(removed) - end :])
    return Span(i1 + head, i2 - tail, j1 + head, j2 - tail, rewrap)


def _common_start(old: list[str], new: list[str]) -> int:
    """How many clusters both start with, short of cutting a number or a word of another script."""
    is_unspaced = _pattern(_UNSPACED).match
    count = common_length(old, new)
    while count and not is_unspaced(old[count - 1]):
        if all(is_unspaced(after) for after in old[count : count + 1] + new[count : count + 1]):
            break
        count -= 1
    return count


def _size(clusters: list[str]) -> int:
    return len("".join(clusters).encode("utf-8", "surrogateescape"))


@cache
def _pattern(source: str) -> regex.Pattern[str]:
    import regex

    return regex.compile(source)
