"""Diagonal transition (Ukkonen 1985), for a small distance. The twin of native/kernels/wavefront.c.

Costs never fall along a diagonal, so it is enough to know the furthest row that each cost reaches on it.
"""

from __future__ import annotations

from math import isqrt

from ses_diff.engine.runs import Walk, canonical_move

_UNREACHED = -2

# The furthest row on each diagonal j - i.
_Front = dict[int, int]


def wavefront(old: list[int], new: list[int], limit: int, substitutes: bool) -> Walk | None:
    """Solve a pair with no common prefix, or give up where the band kernel is the quicker."""
    rows, columns = len(old), len(new)
    goal = columns - rows
    limit = min(limit, 8 + isqrt(rows + columns))
    slides_left = 4 * (rows + columns) + 1024
    fronts: list[_Front] = [{0: 0}]
    for cost in range(1, limit + 1):
        before = fronts[-1].get
        front: _Front = {}
        spare = limit - cost
        for k in range(max(-cost, -rows, goal - spare), min(cost, columns, goal + spare) + 1):
            end = min(rows, columns - k)
            furthest = max(
                before(k - 1, _UNREACHED), before(k + 1, _UNREACHED) + 1, before(k, _UNREACHED) + substitutes
            )
            i = start = min(end, furthest)
            while i < end and old[i] == new[i + k]:
                i += 1
            front[k] = i
            slides_left -= i - start
        if front.get(goal) == rows:
            return _walk(old, new, fronts, substitutes)
        if not front or slides_left < 0:
            break
        fronts.append(front)
    return None


def _walk(old: list[int], new: list[int], fronts: list[_Front], substitutes: bool) -> Walk:
    """Walk back from the last cell. fronts[d] holds the furthest rows that d edits reach."""
    walk = Walk(len(old), len(new))
    while walk.i and walk.j:
        i, k = walk.i, walk.j - walk.i
        if old[i - 1] == new[walk.j - 1]:
            walk.keep()
            continue
        cheaper = fronts.pop().get
        walk.step(
            canonical_move(
                deletes=cheaper(k + 1, _UNREACHED) >= i - 1,
                inserts=cheaper(k - 1, _UNREACHED) >= i,
                substitutes=substitutes and cheaper(k, _UNREACHED) >= i - 1,
            )
        )
    return walk
