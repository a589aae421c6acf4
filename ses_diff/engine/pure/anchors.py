"""Samples windows of tokens by their content. The twin of native/kernels/anchors.c."""

from __future__ import annotations

from itertools import chain, repeat

from ses_diff.engine.runs import Ids

_MULTIPLIER = 0x9E3779B97F4A7C15
_MASK = (1 << 64) - 1


def landmarks(tokens: Ids, width: int, rarity: int, room: int) -> list[int]:
    """Sample about one in 2**rarity windows of `width` tokens, by a rolling hash.

    Equal windows are sampled alike wherever they stand. The result is flat: start, hash, start, hash, and
    so on, for at most `room` windows.
    """
    found: list[int] = []
    fingerprint, leaving, ceiling = 0, pow(_MULTIPLIER, width, _MASK + 1), 1 << (64 - rarity)
    for start, (entering, left) in enumerate(
        zip(tokens, chain(repeat(-1, width), tokens), strict=False), 1 - width
    ):
        fingerprint = (fingerprint + entering + 1 - leaving * (left + 1)) * _MULTIPLIER & _MASK
        if fingerprint < ceiling and start >= 0:
            found += start, fingerprint
    return found[: 2 * room]
