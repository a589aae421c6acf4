"""Cuts text into sentences or paragraphs, each with the white space that follows it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import chain

from ses_diff.tokenizers.tokens import WHITE_SPACE


def cut(text: str, starts: Iterable[int]) -> Iterator[tuple[str, str]]:
    """The (compared part, spacing) pairs of `text`, cut at the ascending offsets `starts`."""
    start = len(text) - len(text.lstrip(WHITE_SPACE))
    if start:
        yield "", text[:start]
    for stop in chain(starts, [len(text)]):
        if stop > start:
            compared = text[start:stop].rstrip(WHITE_SPACE)
            yield compared, text[start + len(compared) : stop]
            start = stop
