"""Puts each block of added or removed lines as low as it can go, where GNU diff puts it."""

from __future__ import annotations

from ses_diff.engine.runs import Ids, Range, join_touching


def slid_down(changes: list[Range], old: Ids, new: Ids) -> list[Range]:
    """A block that both removes and adds stays. Of two equal lines, the second counts as the added one:

    >>> from array import array
    >>> slid_down([(0, 0, 0, 1)], array("i", [7, 8]), array("i", [7, 7, 8]))
    [(1, 1, 1, 2)]
    """
    slid: list[Range] = []
    limit = len(old)  # Where the next change starts in the old text.
    for i1, i2, j1, j2 in reversed(changes):
        if i1 == i2 or j1 == j2:
            while i2 < limit and (new[j1] == new[j2] if i1 == i2 else old[i1] == old[i2]):
                i1, i2, j1, j2 = i1 + 1, i2 + 1, j1 + 1, j2 + 1
        slid.append((i1, i2, j1, j2))
        limit = i1
    return join_touching(slid[::-1])
