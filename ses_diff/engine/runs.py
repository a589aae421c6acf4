"""The engine's plain data: interned tokens going in, the kernels' tuning, and runs of edits coming out.

A run is a `Change` that holds edits of one kind: deletions if its new side is empty, insertions if its old
side is, and otherwise substitutions, token for token.
"""

from __future__ import annotations

import os
import sys
from array import array
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from itertools import chain, count, takewhile
from operator import eq
from typing import NamedTuple, TypeAlias

from ses_diff import native
from ses_diff.model.changes import Change, Sides

# Unsigned 32-bit integers that are equal exactly when their tokens are.
Ids: TypeAlias = "array[int] | memoryview"

# How far an edit moves through old and through new.
Direction: TypeAlias = tuple[int, int]
DELETE, INSERT, SUBSTITUTE = (1, 0), (0, 1), (1, 1)

_CODE_POINTS = f"utf-32-{sys.byteorder[0]}e"

_WIDEST = 8 if os.environ.get("SES_DIFF_NO_AVX512", "") in ("", "0") else 4


def canonical_move(deletes: bool, inserts: bool, substitutes: bool) -> Direction:
    """The tie-break that makes every kernel give the same script.

    Each argument says whether that edit leads back to a cell that is cheaper by one.
    """
    if substitutes and deletes == inserts:
        return SUBSTITUTE
    return INSERT if inserts else DELETE


def pack(ranges: Iterable[Change]) -> array[int]:
    """The ranges as one flat array, four integers each, for the C code."""
    if native.kernels is not None:
        return array("i", native.kernels.pack_ranges(list(ranges)))
    return array("i", chain.from_iterable(ranges))


def common_length(old: Iterable[object], new: Iterable[object]) -> int:
    """How many items both start with.

    >>> common_length("abc", "abd")
    2
    """
    return sum(takewhile(bool, map(eq, old, new)))


def join_touching(runs: Iterable[Change]) -> list[Change]:
    """Merge runs with no kept token between them, whatever their kinds, into changes."""
    changes: list[Change] = []
    reached = -1
    for run in runs:
        if run.old_start == reached:
            changes[-1] = changes[-1].through(run)
        else:
            changes.append(run)
        reached = run.old_end
    return changes


class Walk:
    """A walk back through the matrix, which gathers its edits as runs, last to first."""

    def __init__(self, i: int, j: int) -> None:
        self.i, self.j = i, j
        self.runs: list[Change] = []
        self._continues: tuple[int, int, Direction] | None = None

    def keep(self) -> None:
        """Go back over a token that both sides have."""
        self.i -= 1
        self.j -= 1

    def step(self, move: Direction) -> None:
        """Go back by one edit, which extends the last run if that is adjacent and of the same kind."""
        old_end, new_end = self.i, self.j
        if self._continues == (old_end, new_end, move):
            _, old_end, _, new_end = self.runs.pop()
        self.i -= move[0]
        self.j -= move[1]
        self.runs.append(Change(self.i, old_end, self.j, new_end))
        self._continues = (self.i, self.j, move)


def intern(old: Iterable[Hashable], new: Iterable[Hashable]) -> Sides[Ids]:
    """Number any hashables, so that two numbers are equal exactly when a dict would merge their tokens."""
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


class Tuning(NamedTuple):
    """Choices that change a kernel's speed and never its result. Tests vary them to reach every path."""

    lanes: int = _WIDEST  # The widest SIMD kernel allowed, in 64-bit lanes.
    checkpoints: int = 32  # How many whole rows' worth of memory the band kernel may keep.
    wavefront: bool = True  # Whether diagonal transition is tried first.
    widening: bool = True  # Whether the band starts narrow, which wastes work if the distance is large.
    strip_rows: int = 2048  # In pure Python. The C strip is fixed at 1,024.
