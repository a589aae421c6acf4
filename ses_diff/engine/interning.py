"""Turns any hashables into the small integers that the kernels compare."""

from __future__ import annotations

import sys
from array import array
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from itertools import count

from ses_diff import native
from ses_diff.engine.runs import Ids
from ses_diff.model.changes import Sides

_CODE_POINTS = f"utf-32-{sys.byteorder[0]}e"


def intern(old: Iterable[Hashable], new: Iterable[Hashable]) -> Sides[Ids]:
    """Number tokens so that two numbers are equal exactly when a dict would merge their tokens."""
    if isinstance(old, str) and isinstance(new, str):
        return Sides(_code_points(old), _code_points(new))
    if isinstance(old, bytes) and isinstance(new, bytes):
        return intern(old.decode("latin-1"), new.decode("latin-1"))
    number = defaultdict[Hashable, int](count().__next__).__getitem__
    return Sides(array("I", map(number, old)), array("I", map(number, new)))


def as_ids(old: Sequence[object], new: Sequence[object]) -> tuple[array[int], array[int]] | None:
    """Copies of two sequences of small integers, which need no numbering. Otherwise None."""
    if native.kernels is None:
        return None
    ceiling = min(4 * (len(old) + len(new)) + 65536, 1 << 30)  # The kernels keep a table this long.
    old_ints = native.kernels.small_ints(old, ceiling)
    new_ints = None if old_ints is None else native.kernels.small_ints(new, ceiling)
    return None if new_ints is None else (array("I", old_ints), array("I", new_ints))


def _code_points(text: str) -> Ids:
    return memoryview(text.encode(_CODE_POINTS, "surrogatepass")).cast("I")
