"""Picks the best run of matching lines, in order, between a hunk and a whole file.

A shortest script would not do here: it gives one alignment, and a safe merge must know how good the next is.

>>> best_chain([Match(0, 3, 2.0), Match(0, 40, 2.0), Match(1, 41, 2.0)], lambda shift: 0.0)
Chain(score=4.0, matches=[Match(hunk_line=0, line=40, weight=2.0), Match(hunk_line=1, line=41, weight=2.0)])
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Sequence
from itertools import groupby
from typing import NamedTuple

_GAP = 1.0  # The cost of a place where the file has more or fewer lines than the hunk.
_GAP_LINE = 0.04  # And of each of the file's lines there.

ShiftCost = Callable[[int], float]  # Of starting a chain where the file's line less the hunk's is that much.


class Match(NamedTuple):
    hunk_line: int
    line: int  # In the file.
    weight: float


class Chain(NamedTuple):
    score: float
    matches: list[Match]


def best_chain(matches: Sequence[Match], shift_cost: ShiftCost) -> Chain:
    """`matches` is sorted."""
    scores, parents = _scores_up_to(matches, shift_cost)
    index = max(range(len(scores)), key=scores.__getitem__, default=-1)
    chain = Chain(scores[index] if scores else 0.0, [])
    while index >= 0:
        chain.matches.append(matches[index])
        index = parents[index]
    chain.matches.reverse()
    return chain


def scores_through(matches: Sequence[Match], shift_cost: ShiftCost) -> list[float]:
    """For each match, the score of the best chain that holds it."""
    mirrored = [Match(-i, -j, weight) for i, j, weight in reversed(matches)]
    above, below = _scores_up_to(matches, shift_cost)[0], _scores_up_to(mirrored, lambda _: 0.0)[0]
    return [a + b - match.weight for a, b, match in zip(above, reversed(below), matches, strict=True)]


def _scores_up_to(matches: Sequence[Match], shift_cost: ShiftCost) -> tuple[list[float], list[int]]:
    """The score of the best chain that ends at each match, and the index of the match before it, or -1."""
    scores: list[float] = []
    parents: list[int] = []
    by_shift: dict[int, tuple[float, int]] = {}
    # The chains that a gap may follow. Both lists rise: a chain that ends later and is no better is dropped.
    ends: list[int] = []
    offers: list[tuple[float, int]] = []
    for _, row in groupby(matches, lambda match: match.hunk_line):
        first = len(scores)
        for i, j, weight in row:
            best = -shift_cost(j - i), -1
            best = max(best, by_shift.get(j - i, best))
            if before := bisect_left(ends, j):
                offer, parent = offers[before - 1]
                best = max(best, (offer - _GAP_LINE * (j - 1) - _GAP, parent))
            scores.append(best[0] + weight)
            parents.append(best[1])
        for index in range(first, len(scores)):
            i, j, _ = matches[index]
            by_shift[j - i] = scores[index], index
            offer = scores[index] + _GAP_LINE * j
            start = stop = bisect_left(ends, j)
            while stop < len(ends) and offers[stop][0] <= offer:
                stop += 1
            if not start or offers[start - 1][0] < offer:
                ends[start:stop], offers[start:stop] = [j], [(offer, index)]
    return scores, parents
