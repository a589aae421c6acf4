"""The plain Levenshtein matrix and the canonical walk back: what every kernel must reproduce.

After P. Prakash Maria Liju, "Algorithm to derive shortest edit script using Levenshtein distance
algorithm" (arXiv 2208.08823).

>>> fill("abca", "aaa")[-1]
[4, 3, 2, 2]
>>> [(run.old, run.new) for run in shortest("aba", "bab")]  # Delete old[0:1], insert new[2:3].
[(range(0, 1), range(0, 0)), (range(3, 3), range(2, 3))]
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ses_diff.engine.runs import Walk
from ses_diff.model.changes import Change


def fill(old: Sequence[object], new: Sequence[object], substitution: int = 1) -> list[list[int]]:
    """cost[i][j] is the distance from old[:i] to new[:j]."""
    return list(rows(old, new, substitution))


def rows(old: Sequence[object], new: Sequence[object], substitution: int = 1) -> Iterator[list[int]]:
    row = list(range(len(new) + 1))
    yield row
    for i, old_token in enumerate(old, 1):
        above, row = row, [i]
        for j, new_token in enumerate(new, 1):
            if old_token == new_token:
                row.append(above[j - 1])
            else:
                row.append(min(above[j] + 1, row[j - 1] + 1, above[j - 1] + substitution))
        yield row


def shortest(old: Sequence[object], new: Sequence[object], substitution: int = 1) -> list[Change]:
    """The canonical script, as runs. At a cost of 2, a substitution is never chosen."""
    cost = fill(old, new, substitution)
    walk = Walk(len(old), len(new))
    while walk.i or walk.j:
        i, j = walk.i, walk.j
        if i and j and old[i - 1] == new[j - 1]:
            walk.i, walk.j = i - 1, j - 1
            continue
        cheaper = cost[i][j] - 1
        deletes = i > 0 and cost[i - 1][j] == cheaper
        inserts = j > 0 and cost[i][j - 1] == cheaper
        substitutes = i > 0 and j > 0 and cost[i - 1][j - 1] == cheaper
        walk.step(deletes, inserts, substitutes)
    return walk.finish()
