"""The bit-parallel step over a strip of rows, with big integers as bit vectors.

The twin of native/kernels/strip.c and native/kernels/sweep_lanes.h.
"""

from __future__ import annotations

from array import array
from collections.abc import Iterable
from itertools import chain, islice, pairwise, repeat
from typing import NamedTuple

from ses_diff.engine.runs import DELETE, INSERT, SUBSTITUTE, Walk

# The rows where a column's cell is one more, and one less, than the cell above it.
_ColumnDeltas = tuple[int, int]
# The rows where the canonical move is to substitute, and else to insert.
_Moves = tuple[int, int]


class BandRow(NamedTuple):
    """The part of a row that may hold a shortest path. Right of it, each cell counts one more."""

    first: int
    cost: int  # Of the cell in column `first`.
    deltas: array[int]  # How much more each later cell costs than its left neighbour.

    def cost_at(self, j: int) -> int:
        """The cost of the cell in column j."""
        return self.cost + sum(self.deltas[: j - self.first]) + max(0, j - self.first - len(self.deltas))

    def deltas_between(self, start: int, end: int) -> Iterable[int]:
        return islice(chain(self.deltas[start - self.first : end - self.first], repeat(1)), end - start)


class Strip:
    """The rows of the matrix for old[start:end]. Bit k of each bit vector stands for row start + k."""

    def __init__(self, old: list[int], start: int, end: int, substitutes: bool) -> None:
        self._old, self._start, self._height, self._substitutes = old, start, end - start, substitutes
        self._all = (1 << self._height) - 1
        self._matches: dict[int, int] = {}
        for row, token in enumerate(old[start:end]):
            self._matches[token] = self._matches.get(token, 0) | 1 << row

    def cross(self, new: list[int], top: BandRow, end: int) -> BandRow:
        """The row below the strip, up to column `end`."""
        _, bottom = self._sweep(new, top, top.first, end, (self._all, 0), None)
        return BandRow(top.first, top.cost + self._height, bottom)

    def walk(self, new: list[int], top: BandRow, walk: Walk) -> int:
        """Walk up to the row above the strip, and count the edits taken."""
        chunk = 2 * self._height + 64
        starts = [top.first, *range(walk.j - chunk, top.first, -chunk)[::-1]]
        before = [(self._all, 0)]
        for start, end in pairwise(starts):
            before.append(self._sweep(new, top, start, end, before[-1], None)[0])
        edits = 0
        while starts and walk.i > self._start:
            start = starts.pop()
            moves: list[_Moves] = []
            self._sweep(new, top, start, walk.j, before.pop(), moves)
            while walk.i > self._start and walk.j > start:
                if self._old[walk.i - 1] == new[walk.j - 1]:
                    walk.keep()
                    continue
                substitute, insert = moves[walk.j - 1 - start]
                row = walk.i - 1 - self._start
                walk.step(SUBSTITUTE if substitute >> row & 1 else INSERT if insert >> row & 1 else DELETE)
                edits += 1
        while walk.j and walk.i > self._start:
            walk.step(DELETE)
            edits += 1
        return edits

    def _sweep(
        self,
        new: list[int],
        top: BandRow,
        start: int,
        end: int,
        column: _ColumnDeltas,
        moves: list[_Moves] | None,
    ) -> tuple[_ColumnDeltas, array[int]]:
        """Myers's (1999) bit-parallel step over new[start:end], from the column before `start`.

        Returns the last column, and the differences between neighbours in the strip's bottom row. If
        `moves` is a list, each column's canonical moves are appended to it.
        """
        # `x ^ every` stands for `~x`, as negative integers are slow. Bits that spill past the last
        # row never come back down, so they are cut off only where they would pile up.
        every, last = self._all, self._height - 1
        plus, minus = column
        bottom = array("b")
        steps = zip(
            map(self._matches.get, new[start:end], repeat(0)), top.deltas_between(start, end), strict=True
        )
        if self._substitutes:
            for match, delta in steps:
                seed = match | 1 if delta < 0 else match
                level = (((seed & plus) + plus) ^ plus | seed) if seed else 0
                rises, falls = minus | (level | plus) ^ every, plus & level
                bottom.append((rises >> last & 1) - (falls >> last))
                vertical = match | minus
                rises_below = rises << 1 | 1 if delta > 0 else rises << 1
                falls_below = falls << 1 | 1 if delta < 0 else falls << 1
                plus = (falls_below | (vertical | rises_below) ^ every) & every
                if moves is not None:
                    moves.append(((level | minus | plus ^ rises) ^ every, rises))
                minus = rises_below & vertical
        else:
            for match, delta in steps:
                taken = plus & match
                total = plus + taken + (delta < 0)
                bottom.append(-1 if total > every else 1)
                if moves is not None:
                    moves.append((0, (taken | plus & (total ^ every)) ^ every))
                plus = (total | plus ^ taken) & every
        return (plus, minus), bottom
