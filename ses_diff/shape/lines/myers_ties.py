"""Which tokens GNU diff would edit, where several scripts are equally short.

When a blank line moves past another line, either can be called the one that moved. Under -B and -I
that tie decides the exit status, so it is broken here as GNU diff breaks it.

>>> edited([0, 1], [1, 0])
{0}
"""

from __future__ import annotations

from ses_diff.engine.myers import MyersSearch
from ses_diff.engine.runs import common_length

_UNLIMITED_STEPS = 1 << 40


def edited(old: list[int], new: list[int]) -> set[int]:
    """The ids that are removed or added. Quadratic at worst: for short sequences."""
    head = common_length(old, new)
    tail = common_length(reversed(old[head:]), reversed(new[head:]))
    old, new = old[head : len(old) - tail], new[head : len(new) - tail]
    unmatched = set(old) ^ set(new)
    old, new = ([number for number in side if number not in unmatched] for side in (old, new))
    edits = MyersSearch(old, new, _UNLIMITED_STEPS, exact=True).edits()
    assert edits is not None
    return unmatched.union(*(old[i1:i2] + new[j1:j2] for i1, i2, j1, j2 in edits))
