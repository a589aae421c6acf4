"""Which tokens Myers's two-way search edits (An O(ND) Difference Algorithm, 1986, section 4b).

When a blank line moves past another line, either can be called the one that moved. Under -B and -I
that tie decides the exit status, so it is broken here as GNU diff breaks it.

>>> edited([0, 1], [1, 0])
{0}
"""

from __future__ import annotations


def edited(old: list[int], new: list[int]) -> set[int]:
    """The ids that are removed or added. Quadratic at worst: for short sequences."""
    old, new = _trim(old, new)
    unmatched = set(old) ^ set(new)
    return unmatched | _search([i for i in old if i not in unmatched], [i for i in new if i not in unmatched])


def _search(old: list[int], new: list[int]) -> set[int]:
    """The ids that are edited, found by splitting the problem at the middle of a shortest path."""
    old, new = _trim(old, new)
    if not (old and new):
        return {*old, *new}
    x, y = _meeting_point(old, new)
    return _search(old[:x], new[:y]) | _search(old[x:], new[y:])


def _trim(old: list[int], new: list[int]) -> tuple[list[int], list[int]]:
    """Both sequences without their common prefix and suffix."""
    head = _follow_matches(old, new, 0, 0)
    tail = _follow_matches(old[head:][::-1], new[head:][::-1], 0, 0)
    return old[head : len(old) - tail], new[head : len(new) - tail]


def _follow_matches(old: list[int], new: list[int], x: int, y: int) -> int:
    """The x at which the run of equal tokens from old[x] and new[y] ends."""
    while x < len(old) and y < len(new) and old[x] == new[y]:
        x, y = x + 1, y + 1
    return x


def _meeting_point(old: list[int], new: list[int]) -> tuple[int, int]:
    """Where the searches from both ends meet. Each maps a diagonal, x - y, to its furthest x."""
    width, skew = len(old), len(old) - len(new)
    reversed_pair = old[::-1], new[::-1]
    forward, backward = {0: 0}, {0: 0}
    while True:
        forward = _advance(old, new, forward)
        for k in sorted(forward, reverse=True):
            if skew - k in backward and forward[k] + backward[skew - k] >= width:
                return forward[k], forward[k] - k
        backward = _advance(*reversed_pair, backward)
        for k in sorted(forward, reverse=True):
            if skew - k in backward and forward[k] + backward[skew - k] >= width:
                return width - backward[skew - k], width - backward[skew - k] - k


def _advance(old: list[int], new: list[int], front: dict[int, int]) -> dict[int, int]:
    """The furthest x on each diagonal, after one more edit than `front` took."""
    starts = {
        k: max(front.get(k - 1, -1) + 1, front.get(k + 1, 0))
        for k in range(min(front) - 1, max(front) + 2, 2)
        if -len(new) <= k <= len(old)
    }
    return {k: _follow_matches(old, new, x, x - k) for k, x in starts.items()}
