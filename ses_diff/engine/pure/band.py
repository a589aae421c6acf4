"""The banded kernel: computes only the cells that a path within a bound on the distance can reach.

A cell can be on such a path only if its cost, plus its distance from the goal's diagonal, is within
the bound (Ukkonen 1985). The twin of native/kernels/band.c.
"""

from __future__ import annotations

from array import array
from bisect import bisect_left
from itertools import accumulate
from typing import NamedTuple

from ses_diff.engine.pure.strip import BandRow, Strip
from ses_diff.engine.runs import Tuning, Walk


class _Goal(NamedTuple):
    """A cell, and the most that a path to it may cost."""

    i: int
    j: int
    bound: int


def band(old: list[int], new: list[int], limit: int, substitutes: bool, tuning: Tuning) -> Walk | None:
    """The walk back of a shortest script, or None past `limit`. The band widens until a path fits."""
    gap, slack = abs(len(old) - len(new)), tuning.strip_rows if tuning.widening else limit
    while True:
        bound = min(gap + slack, limit)
        attempt = _BandPass(old, new, substitutes, tuning)
        walk = attempt.walk(bound)
        if walk or bound == limit:
            return walk
        # Guess that the rows not reached are as dense in edits, plus 8%. Edits may be bunched, so a
        # much larger guess is approached in steps.
        guess = 27 * slack * len(old) // (25 * min(len(old), attempt.reached + tuning.strip_rows // 2 + 1))
        if guess <= 8 * slack:
            slack = max(guess, slack + slack // 4 + 1)
        else:
            slack = min(max(guess // 6, 2 * slack), 8 * slack)


class _BandPass:
    """One attempt under one bound. It stores some rows as checkpoints, and recomputes those between."""

    def __init__(self, old: list[int], new: list[int], substitutes: bool, tuning: Tuning) -> None:
        self._old, self._new, self._substitutes = old, new, substitutes
        self._height, self._allowance = tuning.strip_rows, tuning.checkpoints * len(new)
        self._checkpoints = {0: BandRow(0, 0, array("b"))}
        self.reached = 0

    def walk(self, bound: int) -> Walk | None:
        """Walk back from the last cell a strip of rows at a time. None if the distance is over `bound`."""
        walk = Walk(len(self._old), len(self._new))
        while walk.i and walk.j:
            start = (walk.i - 1) // self._height * self._height
            top = self._descend(start, _Goal(walk.i, walk.j, bound))
            if top is None:
                return None
            edits = Strip(self._old, start, walk.i, self._substitutes).walk(self._new, top, walk)
            rest = top.cost_at(walk.j) if walk.j else walk.i
            if rest + edits > bound:
                return None
            bound = rest
        return walk

    def _descend(self, to: int, goal: _Goal) -> BandRow | None:
        """Row `to`, computed from the last checkpoint, with new checkpoints on the way."""
        first, top = self._checkpoints.popitem()
        row = _prune(top, first, goal)
        stride, held = self._height, 0
        for i in range(first, to, self._height):
            if row is None:
                break
            self.reached = i
            if (i - first) % stride == 0:
                self._checkpoints[i] = row
                held += len(row.deltas) + self._height
                if held > self._allowance:
                    for odd in range(first + stride, i + 1, 2 * stride):
                        del self._checkpoints[odd]
                    stride, held = 2 * stride, held // 2
            last, diagonal = row.first + len(row.deltas), goal.j - (goal.i - i)
            reach = (goal.bound - row.cost_at(last) + last + diagonal) // 2 + self._height
            strip = Strip(self._old, i, i + self._height, self._substitutes)
            row = _prune(strip.cross(self._new, row, min(reach, goal.j)), i + self._height, goal)
        return row


def _prune(row: BandRow, i: int, goal: _Goal) -> BandRow | None:
    """Cut row i down to the cells that can lead to the goal."""
    costs = list(accumulate(row.deltas, initial=row.cost))
    diagonal = goal.j - (goal.i - i) - row.first
    best = min(max(diagonal, 0), len(costs) - 1)

    def passes(k: int) -> bool:
        return costs[k] + abs(k - diagonal) <= goal.bound

    if not passes(best):
        return None
    first = bisect_left(range(best), True, key=passes)
    end = bisect_left(range(len(costs)), True, lo=best, key=lambda k: not passes(k))
    return BandRow(row.first + first, costs[first], row.deltas[first : end - 1])
