"""Myers's two-way search (An O(ND) Difference Algorithm, 1986, section 4b), with git's ties and cut-offs.

A diagonal is `x - y`, for old line x and new line y. Once a search has cost a lot, git stops looking for
the shortest path and splits at a promising point. The numbers below decide where, so they must be git's.
GNU diff breaks ties in the same way.
"""

from __future__ import annotations

from array import array
from typing import NamedTuple

from ses_diff import native
from ses_diff.model.changes import Change

_LONG_MATCH = 20  # Lines.
_HIGH_COST = 256  # Edits from each end, after which the search may settle for a longer path.
_GOOD_PACE = 4  # Lines passed for each edit.
_BEYOND = 1 << 62


def rough_square_root(number: int) -> int:
    """The power of two that git takes for a square root.

    >>> [rough_square_root(n) for n in (0, 1, 3, 4, 15, 16)]
    [1, 2, 2, 4, 4, 8]
    """
    return 1 << (number.bit_length() + 1) // 2


class _SplitPoint(NamedTuple):
    x: int
    y: int
    exact_before: bool = True  # The part before the point is known to be cheap, and is searched in full.
    exact_after: bool = True


class MyersSearch:
    """`steps` is the work budget: one for each diagonal that is advanced, and each equal line passed.

    With `exact`, the search never cuts off, and so finds a shortest path.
    """

    def __init__(self, old: list[int], new: list[int], steps: int, *, exact: bool = False) -> None:
        self._old, self._new, self._steps, self._exact = old, new, steps, exact
        self._packed = memoryview(array("I", old)), memoryview(array("I", new))
        diagonals = len(old) + len(new) + 3
        self._max_cost = max(rough_square_root(diagonals), _HIGH_COST)
        # The furthest x on each diagonal, from each end. A negative diagonal counts from the list's end.
        self._forward, self._backward = [0] * diagonals, [0] * diagonals

    def edits(self) -> list[Change] | None:
        """The ranges that are removed or added, in no order. None if the budget runs out."""
        old, new = self._old, self._new
        split = self._split if native.kernels is None else self._split_in_c
        found: list[Change] = []
        waiting = [(0, len(old), 0, len(new), self._exact)]
        while waiting:
            x1, x2, y1, y2, exact = waiting.pop()
            while x1 < x2 and y1 < y2 and old[x1] == new[y1]:
                x1, y1 = x1 + 1, y1 + 1
            while x1 < x2 and y1 < y2 and old[x2 - 1] == new[y2 - 1]:
                x2, y2 = x2 - 1, y2 - 1
            if x1 == x2 or y1 == y2:
                found.append(Change(x1, x2, y1, y2))
            elif point := split(Change(x1, x2, y1, y2), exact):
                waiting.append((x1, point.x, y1, point.y, point.exact_before))
                waiting.append((point.x, x2, point.y, y2, point.exact_after))
            else:
                return None
        return found

    def _split_in_c(self, box: Change, exact: bool) -> _SplitPoint | None:
        assert native.kernels is not None
        (old, new), (x1, x2, y1, y2) = self._packed, box
        found = native.kernels.myers_split(old[x1:x2], new[y1:y2], exact, self._max_cost, self._steps)
        if found is None:
            return None
        x, y, exact_before, exact_after, self._steps = found
        return _SplitPoint(x1 + x, y1 + y, exact_before, exact_after)

    def _split(self, box: Change, exact: bool) -> _SplitPoint | None:
        """Where the searches from the box's two corners meet or cut off. None if the budget runs out."""
        old, new, forward, backward = self._old, self._new, self._forward, self._backward
        x1, x2, y1, y2 = box
        ahead, behind = range(x1 - y1, x1 - y1 - 1, -2), range(x2 - y2, x2 - y2 - 1, -2)
        forward[ahead[0]], backward[behind[0]] = x1, x2
        cost = 0
        while self._steps > 0:
            cost += 1
            longest = passed = 0
            ahead = _widen(ahead, box, forward, -1)
            for k in ahead:
                left, above = forward[k - 1], forward[k + 1]
                start = x = left + 1 if left >= above else above
                while x < x2 and x - k < y2 and old[x] == new[x - k]:
                    x += 1
                if x != start:
                    longest, passed = max(longest, x - start), passed + x - start
                forward[k] = x
                if backward[k] <= x and k in behind:
                    return _SplitPoint(x, x - k)
            behind = _widen(behind, box, backward, _BEYOND)
            for k in behind:
                below, right = backward[k - 1], backward[k + 1]
                start = x = below if below < right else right - 1
                while x > x1 and x - k > y1 and old[x - 1] == new[x - k - 1]:
                    x -= 1
                if x != start:
                    longest, passed = max(longest, start - x), passed + start - x
                backward[k] = x
                if x <= forward[k] and k in ahead:
                    return _SplitPoint(x, x - k)
            self._steps -= len(ahead) + len(behind) + passed
            if exact:
                continue
            if longest > _LONG_MATCH and cost > _HIGH_COST:
                point = self._at_long_match(box, ahead, behind, cost)
                if point:
                    return point
            if cost >= self._max_cost:
                return self._furthest(box, ahead, behind)
        return None

    def _at_long_match(self, box: Change, ahead: range, behind: range, cost: int) -> _SplitPoint | None:
        """The point that has come furthest at a good pace, and has just passed a long run of equal lines."""
        old, new = self._old, self._new
        x1, x2, y1, y2 = box
        best, point = _GOOD_PACE * cost, None
        for k in ahead:
            x, y = self._forward[k], self._forward[k] - k
            progress = 2 * min(x - x1, y - y1)
            inside = x1 + _LONG_MATCH <= x < x2 and y1 + _LONG_MATCH <= y < y2
            if progress > best and inside and old[x - _LONG_MATCH : x] == new[y - _LONG_MATCH : y]:
                best, point = progress, _SplitPoint(x, y, exact_after=False)
        if point:
            return point
        for k in behind:
            x, y = self._backward[k], self._backward[k] - k
            progress = 2 * min(x2 - x, y2 - y)
            inside = x1 < x <= x2 - _LONG_MATCH and y1 < y <= y2 - _LONG_MATCH
            if progress > best and inside and old[x : x + _LONG_MATCH] == new[y : y + _LONG_MATCH]:
                best, point = progress, _SplitPoint(x, y, exact_before=False)
        return point

    def _furthest(self, box: Change, ahead: range, behind: range) -> _SplitPoint:
        x1, x2, y1, y2 = box
        front = max(((x := min(self._forward[k], x2, y2 + k), x - k) for k in ahead), key=sum)
        back = min(((x := max(self._backward[k], x1, y1 + k), x - k) for k in behind), key=sum)
        if sum(front) - (x1 + y1) > x2 + y2 - sum(back):
            return _SplitPoint(*front, exact_after=False)
        return _SplitPoint(*back, exact_before=False)


def _widen(diagonals: range, box: Change, furthest: list[int], unreached: int) -> range:
    """The diagonals within reach of one more edit, highest first. Marks their new neighbours `unreached`."""
    x1, x2, y1, y2 = box
    high, low = diagonals[0] + 1, diagonals[-1] - 1
    if high <= x2 - y1:
        furthest[high + 1] = unreached
    else:
        high -= 2
    if low >= x1 - y2:
        furthest[low - 1] = unreached
    else:
        low += 2
    return range(high, low - 1, -2)
