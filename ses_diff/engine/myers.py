"""Myers's two-way search (An O(ND) Difference Algorithm, 1986, section 4b), with git's ties and cut-offs.

The search runs in a box of old lines x and new lines y, from two opposite corners. After each round, a
front holds the furthest x that so many edits can reach on each diagonal `k = x - y`. The box is split
where the fronts meet. A point may lie past its front's far edges of the box, but never before the near ones.

Once a search has cost a lot, git stops looking for the shortest path and splits at a promising point.
The numbers below decide where, so they must be git's. GNU diff breaks ties in the same way.
"""

from __future__ import annotations

from array import array

from ses_diff.kernels import poll, zeros
from ses_diff.model.changes import Change

try:
    import cython
except ImportError:
    from ses_diff import kernels as cython

_LONG_MATCH = 20  # Lines.
_HIGH_COST = 256  # Edits from each end, after which the search may settle for a longer path.
_GOOD_PACE = 4  # Lines passed for each edit.

_BEFORE_ALL, _BEYOND_ALL = -1, (1 << 31) - 1  # The x of a diagonal that a front has not reached.
_STEPS_BETWEEN_POLLS = 1 << 22


def rough_square_root(number: int) -> int:
    """The power of two that git takes for a square root.

    >>> [rough_square_root(n) for n in (0, 1, 3, 4, 15, 16)]
    [1, 2, 2, 4, 4, 8]
    """
    return 1 << (number.bit_length() + 1) // 2


class _Front:
    """The furthest x on every other diagonal from `high` down to `low`. That of k is `x[middle + k]`."""

    def __init__(self, old_length: int, new_length: int, unreached: int) -> None:
        self.x = zeros("i", old_length + new_length + 3)  # Each diagonal, and a neighbour at either end.
        self.middle, self.unreached = new_length + 1, unreached

    def start(self, x: int, y: int) -> None:
        self.low = self.high = x - y
        self.x[self.middle + x - y] = x

    def widen(self, lowest: int, highest: int) -> None:
        """Go on to the diagonals that one more edit reaches, within these bounds."""
        if self.high < highest:
            self.high += 1
            self.x[self.middle + self.high + 1] = self.unreached
        else:
            self.high -= 1
        if self.low > lowest:
            self.low -= 1
            self.x[self.middle + self.low - 1] = self.unreached
        else:
            self.low += 1


class MyersSearch:
    """`steps` is the work budget: one for each diagonal that is advanced, and each equal line passed.

    With `exact`, the search never cuts off, and so finds a shortest path.
    """

    def __init__(self, old: list[int], new: list[int], steps: int, *, exact: bool = False) -> None:
        self._old, self._new = array("I", old), array("I", new)
        self._steps, self._exact = steps, exact
        self._ahead = _Front(len(old), len(new), _BEFORE_ALL)
        self._behind = _Front(len(old), len(new), _BEYOND_ALL)
        self._max_cost = max(rough_square_root(len(self._ahead.x)), _HIGH_COST)

    def edits(self) -> list[Change] | None:
        """The ranges that are removed or added, in no order. None if the budget runs out."""
        found: list[Change] = []
        waiting = [(0, len(self._old), 0, len(self._new), self._exact)]
        while waiting:
            x1, x2, y1, y2, exact = waiting.pop()
            while x1 < x2 and y1 < y2 and self._old[x1] == self._new[y1]:
                x1, y1 = x1 + 1, y1 + 1
            while x1 < x2 and y1 < y2 and self._old[x2 - 1] == self._new[y2 - 1]:
                x2, y2 = x2 - 1, y2 - 1
            if x1 == x2 or y1 == y2:
                found.append(Change(x1, x2, y1, y2))
            elif self._split(x1, x2, y1, y2, exact):
                waiting.append((x1, self._split_x, y1, self._split_y, self._exact_before))
                waiting.append((self._split_x, x2, self._split_y, y2, self._exact_after))
            else:
                return None
        return found

    def _split(self, x1: int, x2: int, y1: int, y2: int, exact: bool) -> bool:
        """Search the box until the fronts meet or are cut off. False if the budget runs out."""
        self._x1, self._x2, self._y1, self._y2 = x1, x2, y1, y2
        self._ahead.start(x1, y1)
        self._behind.start(x2, y2)
        cost, found = 0, False
        while not found and self._steps > 0:
            next_poll = max(self._steps - _STEPS_BETWEEN_POLLS, 0)
            with cython.nogil:
                while not found and self._steps > next_poll:
                    cost += 1
                    found = self._advance() or (not exact and self._cut_off(cost))
            poll()
        return found

    def _split_at(self, x: int, k: int, exact_before: bool, exact_after: bool) -> None:
        """A part is exact if it is known to be cheap. It is then searched in full."""
        self._split_x, self._split_y = x, x - k
        self._exact_before, self._exact_after = exact_before, exact_after

    def _advance(self) -> bool:
        """Take both fronts one edit further, and say whether they meet. The last round is free."""
        self._round_steps = self._longest_match = 0
        if self._advance_ahead() or self._advance_behind():
            return True
        self._steps -= self._round_steps
        return False

    def _advance_ahead(self) -> bool:
        x2, y2, middle = self._x2, self._y2, self._ahead.middle
        self._ahead.widen(self._x1 - y2, x2 - self._y1)
        may_meet = self._on_same_diagonals()
        steps = longest = 0
        for k in range(self._ahead.high, self._ahead.low - 1, -2):
            left, above = self._ahead.x[middle + k - 1], self._ahead.x[middle + k + 1]
            start = x = left + 1 if left >= above else above
            while x < x2 and x - k < y2 and self._old[x] == self._new[x - k]:
                x += 1
            self._ahead.x[middle + k] = x
            steps += 1 + x - start
            if x - start > longest:
                longest = x - start
            if may_meet and self._behind.low <= k <= self._behind.high and self._behind.x[middle + k] <= x:
                self._split_at(x, k, True, True)
                return True
        self._count_work(steps, longest)
        return False

    def _advance_behind(self) -> bool:
        x1, y1, middle = self._x1, self._y1, self._behind.middle
        self._behind.widen(x1 - self._y2, self._x2 - y1)
        may_meet = self._on_same_diagonals()
        steps = longest = 0
        for k in range(self._behind.high, self._behind.low - 1, -2):
            below, right = self._behind.x[middle + k - 1], self._behind.x[middle + k + 1]
            start = x = below if below < right else right - 1
            while x > x1 and x - k > y1 and self._old[x - 1] == self._new[x - k - 1]:
                x -= 1
            self._behind.x[middle + k] = x
            steps += 1 + start - x
            if start - x > longest:
                longest = start - x
            if may_meet and self._ahead.low <= k <= self._ahead.high and x <= self._ahead.x[middle + k]:
                self._split_at(x, k, True, True)
                return True
        self._count_work(steps, longest)
        return False

    def _on_same_diagonals(self) -> bool:
        """Whether both fronts are on the even diagonals, or both on the odd ones."""
        return (self._ahead.high - self._behind.high) % 2 == 0

    def _count_work(self, steps: int, longest_match: int) -> None:
        self._round_steps += steps
        self._longest_match = max(self._longest_match, longest_match)

    def _cut_off(self, cost: int) -> bool:
        """Settle for a split that may not be on a shortest path, if git would at this cost."""
        if self._longest_match > _LONG_MATCH and cost > _HIGH_COST and self._split_at_long_match(cost):
            return True
        if cost >= self._max_cost:
            self._split_at_furthest()
        return cost >= self._max_cost

    def _split_at_long_match(self, cost: int) -> bool:
        """Take the point that has come furthest at a good pace, and has just passed many equal lines."""
        best = least = _GOOD_PACE * cost
        for k in range(self._ahead.high, self._ahead.low - 1, -2):
            x = self._ahead.x[self._ahead.middle + k]
            passed = min(x - self._x1, x - k - self._y1)
            inside = passed >= _LONG_MATCH and x < self._x2 and x - k < self._y2
            if 2 * passed > best and inside and self._starts_long_match(x - _LONG_MATCH, k):
                best = 2 * passed
                self._split_at(x, k, True, False)
        if best > least:
            return True
        for k in range(self._behind.high, self._behind.low - 1, -2):
            x = self._behind.x[self._behind.middle + k]
            passed = min(self._x2 - x, self._y2 - (x - k))
            inside = passed >= _LONG_MATCH and x > self._x1 and x - k > self._y1
            if 2 * passed > best and inside and self._starts_long_match(x, k):
                best = 2 * passed
                self._split_at(x, k, False, True)
        return best > least

    def _starts_long_match(self, x: int, k: int) -> bool:
        end = x + _LONG_MATCH
        while x < end and self._old[x] == self._new[x - k]:
            x += 1
        return x == end

    def _split_at_furthest(self) -> None:
        """Take the point that has passed the most lines of both sides. The front from behind wins a tie."""
        best = -1
        for k in range(self._behind.high, self._behind.low - 1, -2):
            x = max(self._behind.x[self._behind.middle + k], self._x1, self._y1 + k)
            passed = (self._x2 - x) + (self._y2 - (x - k))
            if passed > best:
                best = passed
                self._split_at(x, k, False, True)
        for k in range(self._ahead.high, self._ahead.low - 1, -2):
            x = min(self._ahead.x[self._ahead.middle + k], self._x2, self._y2 + k)
            passed = (x - self._x1) + (x - k - self._y1)
            if passed > best:
                best = passed
                self._split_at(x, k, True, False)
