"""Trims a problem and picks its kernel. The twin of native/kernels/exact.c, which says why this is sound."""

from __future__ import annotations

from ses_diff.engine.pure.band import band
from ses_diff.engine.pure.wavefront import wavefront
from ses_diff.engine.runs import DELETE, INSERT, Ids, Tuning, Walk
from ses_diff.model.changes import Change


def solve(
    old: Ids, new: Ids, within: Change, limit: int, cells: int, substitutes: bool, tuning: Tuning
) -> list[Change] | None:
    """The canonical script of one range, or None if it is past both `limit` and `cells`.

    The kernels see the range without its common prefix and suffix. Their walk may enter the prefix off
    the diagonal, so it is finished here.
    """
    old_start, old_end, new_start, new_end = within
    while old_end > old_start and new_end > new_start and old[old_end - 1] == new[new_end - 1]:
        old_end -= 1
        new_end -= 1
    i, j = old_start, new_start
    while i < old_end and j < new_end and old[i] == new[j]:
        i += 1
        j += 1
    rows, columns = list(old[i:old_end]), list(new[j:new_end])

    shorter = min(len(rows), len(columns))
    limit = min(max(limit, cells // max(shorter, 1)), len(rows) + len(columns))
    if abs(len(rows) - len(columns)) > limit:
        return None
    walk: Walk | None = Walk(len(rows), len(columns))
    if shorter:
        walk = wavefront(rows, columns, limit, substitutes) if tuning.wavefront else None
        walk = walk or band(rows, columns, limit, substitutes, tuning)
    if walk is None:
        return None
    while walk.i != walk.j:
        if min(walk.i, walk.j) > old_start - i and old[i + walk.i - 1] == new[j + walk.j - 1]:
            walk.keep()
        else:
            walk.step(DELETE if walk.i > walk.j else INSERT)
    return [Change(i + a, i + b, j + c, j + d) for a, b, c, d in reversed(walk.runs)]
