"""Samples windows of tokens by their content, so that both sequences sample the same ones.

A fingerprint only proposes a place to cut. It never stands in for equality.
"""

from __future__ import annotations

from ses_diff.engine.runs import Ids
from ses_diff.kernels import zeros

try:
    import cython
except ImportError:
    from ses_diff import kernels as cython

MULTIPLIER = 0x9E3779B97F4A7C15
WORD_BITS, WORD_MASK = 64, (1 << 64) - 1


def landmarks(tokens: Ids, width: int, rarity: int, room: int) -> list[tuple[int, int]]:
    """The start and the rolling hash of about one in 2**rarity windows of `width` tokens, up to `room`.

    `rarity` is at least 1, since C cannot shift a word by its whole width.
    """
    starts, fingerprints = zeros("q", room), zeros("Q", room)
    fingerprint, count, leaving = 0, 0, 1
    for _ in range(width):
        leaving = leaving * MULTIPLIER & WORD_MASK
    with cython.nogil:
        for end in range(len(tokens)):
            # Each token counts as one more than its id. The sum is of 64 bits: in 32, the top id would wrap.
            fingerprint = fingerprint + tokens[end] + 1
            if end >= width:
                fingerprint -= leaving * tokens[end - width] + leaving
            fingerprint = fingerprint * MULTIPLIER & WORD_MASK
            if fingerprint >> (WORD_BITS - rarity) == 0 and end + 1 >= width and count < room:
                starts[count], fingerprints[count] = end + 1 - width, fingerprint
                count += 1
    return [(starts[k], fingerprints[k]) for k in range(count)]
