"""Groups changes into hunks, with kept lines around them."""

from __future__ import annotations

from ses_diff.model.changes import Change, Hunk

ALL_CONTEXT = 1 << 40


def group(changes: list[Change], context: int, old_length: int) -> list[Hunk]:
    """Changes share a hunk when their context would touch or overlap.

    >>> changes = [Change(4, 5, 4, 4), Change(11, 11, 10, 12), Change(18, 19, 19, 20)]
    >>> [(hunk.old, hunk.new) for hunk in group(changes, 3, 20)]
    [(range(1, 14), range(1, 15)), (range(15, 20), range(16, 21))]
    """
    hunks = []
    first = 0
    for end, (_, i2, _, j2) in enumerate(changes, 1):
        if end < len(changes) and changes[end].old_start - i2 <= 2 * context:
            continue
        i1, _, j1, _ = changes[first]
        before = context if context < i1 else i1
        after = context if i2 + context < old_length else old_length - i2
        hunks.append(Hunk(i1 - before, i2 + after, j1 - before, j2 + after, changes[first:end]))
        first = end
    return hunks
