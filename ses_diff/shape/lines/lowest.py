"""Puts each block of added or removed lines as low as it can go, where GNU diff puts it."""

from __future__ import annotations

from ses_diff.engine.runs import Ids, join_touching
from ses_diff.model.changes import Change


def slid_down(changes: list[Change], old: Ids, new: Ids) -> list[Change]:
    """A block that both removes and adds stays. Of two equal lines, the second counts as the added one:

    >>> from array import array
    >>> slid_down([Change(0, 0, 0, 1)], array("i", [7, 8]), array("i", [7, 7, 8]))
    [Change(old_start=1, old_end=1, new_start=1, new_end=2)]
    """
    slid: list[Change] = []
    limit = len(old)  # Where the next change starts in the old text.
    for i1, i2, j1, j2 in reversed(changes):
        if i1 == i2 or j1 == j2:
            while i2 < limit and (new[j1] == new[j2] if i1 == i2 else old[i1] == old[i2]):
                i1, i2, j1, j2 = i1 + 1, i2 + 1, j1 + 1, j2 + 1
        slid.append(Change(i1, i2, j1, j2))
        limit = i1
    return join_touching(slid[::-1])
