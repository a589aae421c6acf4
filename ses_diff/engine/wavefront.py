"""Diagonal transition (Ukkonen 1985), which takes O(n + d²) time for a distance of d.

Costs never fall along a diagonal k = j - i. So it is enough to know, for each cost, the furthest row that it
reaches on each diagonal. That is the cost's front: cell (i, j) costs at most d exactly when front d reaches
row i on its diagonal, and the walk back asks nothing else.

Only a window of consecutive fronts is held. The first of each earlier window is saved, and the walk
computes the rest again, on the few diagonals that it can get to.
"""

from __future__ import annotations

from array import array
from math import isqrt

from ses_diff.engine.runs import Ids, Walk
from ses_diff.kernels import poll, zeros

try:
    import cython
except ImportError:
    from ses_diff import kernels as cython

WINDOW = 32  # Fronts, after the one that it starts from.
UNREACHED = -2  # Still no row after an edit has added one.
MARGIN = 2  # Unreached diagonals on either side of a front, so that no read needs a check.

# The band kernel is the quicker past a distance of about this many times √n.
ROOTS = 3 if cython.compiled else 1
ALWAYS_TRIED = 32  # A distance too small to be worth the band kernel's tables.
# On periodic input every diagonal slides far, and the band kernel is the quicker at any distance.
SLIDES_PER_TOKEN, FREE_SLIDES = 4, 1024
TRIAL_SHARE = 12  # The fronts' pace is judged only after one part in this many of the bound.
FEWEST_TOKENS_TO_RELEASE = 1 << 16  # For less, getting the GIL back can take far longer than the work.


class Wavefront:
    """Solves one pair after another, in the same memory."""

    def __init__(self, substitutes: bool) -> None:
        self._substitutes = substitutes
        self._room = 0
        self.gave_up = False  # Whether the last search stopped short of its limit.

    def solve(self, old: Ids, new: Ids, limit: int, walk: Walk) -> bool:
        """If a pair with no common prefix is within `limit`, walk back to row 0 or column 0."""
        size, goal = len(old) + len(new), len(new) - len(old)
        bound = limit if limit <= ALWAYS_TRIED else min(limit, ALWAYS_TRIED + ROOTS * isqrt(size))
        self.gave_up = True
        if abs(goal) > bound:
            return False
        self._start(goal, bound)
        self._slides_left = SLIDES_PER_TOKEN * size + FREE_SLIDES
        saved: list[array[int]] = []
        while True:
            base = WINDOW * len(saved)
            if size < FEWEST_TOKENS_TO_RELEASE:
                distance = self._fill_window(old, new, base, len(old), goal, bound)
            else:
                with cython.nogil:
                    distance = self._fill_window(old, new, base, len(old), goal, bound)
            if distance:
                self._walk_back(old, new, distance, saved, walk)
                return True
            if self._slides_left < 0:
                return False
            if base + WINDOW >= bound:
                self.gave_up = bound < limit
                return False
            if self._is_too_slow(len(old), base + WINDOW, bound):
                return False
            saved.append(self._memory[: self._width])
            self._memory[: self._width] = self._memory[WINDOW * self._width : (WINDOW + 1) * self._width]
            poll()

    def _start(self, goal: int, bound: int) -> None:
        """Make room for the diagonals between 0 and `goal`, and all within `bound` of both. Set front 0."""
        self._width = bound + 1 + 2 * MARGIN
        self._middle = MARGIN + (bound - goal) // 2  # Where diagonal 0 is in a front.
        needed = (min(bound, WINDOW) + 1) * self._width
        if needed > self._room:
            self._memory, self._room = zeros("i", needed), needed
            self._fronts = self._memory
        for k in range(-MARGIN, MARGIN + 1):
            self._fronts[self._middle + k] = UNREACHED if k else 0

    def _fill_window(self, old: Ids, new: Ids, base: int, row: int, goal: int, bound: int) -> int:
        """Compute the fronts after cost `base`. Give the cost that reaches `row` on diagonal `goal`, or 0.

        Diagonals from which the goal is not within `bound` are left out.
        """
        for cost in range(base + 1, min(base + WINDOW, bound) + 1):
            self._low = max(-cost, -len(old), goal - (bound - cost))
            self._high = min(cost, len(new), goal + (bound - cost))
            front = (cost - base) * self._width + self._middle
            _edit(self._fronts, front + self._low, front + self._high + 1, self._width, self._substitutes)
            self._slides_left -= _slide(old, new, self._fronts, front, self._low, self._high)
            if self._low <= goal <= self._high and self._fronts[front + goal] >= row:
                return cost
            if self._slides_left < 0:
                break
        return 0

    def _is_too_slow(self, rows: int, cost: int, bound: int) -> bool:
        """Whether at their pace so far, the fronts would cover under 2/3 of the rows by `bound`."""
        if cost < max(2 * WINDOW, bound // TRIAL_SHARE):  # Too early to tell.
            return False
        furthest, front = 0, WINDOW * self._width + self._middle
        for k in range(self._low, self._high + 1):
            furthest = max(furthest, self._fronts[front + k])
        return 3 * furthest * bound < 2 * rows * cost

    def _walk_back(self, old: Ids, new: Ids, cost: int, saved: list[array[int]], walk: Walk) -> None:
        base = WINDOW * len(saved)
        while True:
            i, j = walk.i, walk.j
            while i and j and old[i - 1] == new[j - 1]:
                i, j = i - 1, j - 1
            walk.i, walk.j = i, j
            if not i or not j:
                return
            if cost == base:
                base -= WINDOW
                self._memory[: self._width] = saved.pop()
                self._slides_left = WINDOW * WINDOW * len(old)  # More than one window can use.
                self._fill_window(old, new, base, i, j - i, cost)
            cost -= 1
            cheaper = (cost - base) * self._width + self._middle + j - i
            walk.step(
                self._fronts[cheaper + 1] >= i - 1,
                self._fronts[cheaper - 1] >= i,
                self._substitutes and self._fronts[cheaper] >= i - 1,
            )


def _edit(fronts: array[int], start: int, end: int, width: int, substitutes: bool) -> None:
    """Fill fronts[start:end] with the furthest rows that one edit reaches from the front before."""
    for at in range(start, end):
        inserted = fronts[at - width - 1]
        deleted = fronts[at - width + 1] + 1
        substituted = fronts[at - width] + substitutes
        fronts[at] = max(inserted, deleted, substituted)
    for at in range(MARGIN):
        fronts[start - 1 - at] = fronts[end + at] = UNREACHED


def _slide(old: Ids, new: Ids, fronts: array[int], front: int, low: int, high: int) -> int:
    """Move a front on along each diagonal while the tokens match, and count those tokens.

    A front is at most one diagonal wider each way than the one before, so none of its rows is UNREACHED.
    """
    slid, rows, columns = 0, len(old), len(new)
    for k in range(low, high + 1):
        i, end = fronts[front + k], min(rows, columns - k)
        if i >= end or old[i] == new[i + k]:
            start = i = min(i, end)
            while i < end and old[i] == new[i + k]:
                i += 1
            fronts[front + k] = i
            slid += i - start
    return slid
