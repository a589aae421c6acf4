"""Tells the spans that the ignore flags cover, in a line that differs for another reason too."""

from __future__ import annotations

from functools import lru_cache

from ses_diff.model.changes import Change
from ses_diff.tokenizers.ignore import Ignore, ignored_span


def is_ignored_span(old: bytes, new: bytes, span: Change, ignore: Ignore) -> bool:
    """Whether the byte ranges in `span` differ only in ways that -w, -b, -Z, -i or a mask ignores."""
    i1, i2, j1, j2 = span
    # Take in a white-space byte just before the span: -b ignores "a b" to "a  b", but not "ab" to "a b".
    after_space = old[max(0, i1 - 1) : i1].isspace() and new[max(0, j1 - 1) : j1].isspace()
    ends_line = old[i2 : i2 + 1] in (b"", b"\n") and new[j2 : j2 + 1] in (b"", b"\n")
    removed = _unmasked(old, i1 - after_space, i2, ignore.masks)
    added = _unmasked(new, j1 - after_space, j2, ignore.masks)
    return ignored_span(removed, added, ignore._replace(masks=()), ends_line)


def _unmasked(data: bytes, start: int, end: int, masks: tuple[str, ...]) -> bytes:
    """data[start:end] without the bytes that a mask matches."""
    if not masks:
        return data[start:end]
    masked = _masked(data, masks)
    return bytes(data[k] for k in range(start, end) if not masked[k])


@lru_cache(maxsize=2)  # The two sides of the block at hand.
def _masked(data: bytes, masks: tuple[str, ...]) -> bytearray:
    """A flag for each byte of `data`: 1 if a mask matches it."""
    from ses_diff.tokenizers.patterns import masked_spans

    masked = bytearray(len(data))
    for start, end in masked_spans(data, masks):
        masked[start:end] = b"\1" * (end - start)
    return masked
