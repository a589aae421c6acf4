"""The way in to the exact kernels, compiled or pure."""

from __future__ import annotations

from collections.abc import Sequence

from ses_diff import native
from ses_diff.engine.runs import Ids, Tuning, pack
from ses_diff.model.changes import Change

UNLIMITED = 1 << 62
_TUNING = Tuning()


def solve(
    old: Ids,
    new: Ids,
    ranges: Sequence[Change],
    *,
    limit: int = UNLIMITED,
    cells: int = 0,
    substitutes: bool = True,
    tuning: Tuning = _TUNING,
) -> list[list[Change] | None]:
    """The canonical script of each range, as runs, or None where it is too long.

    A script is found if its distance is at most `limit`, or if its distance times the shorter side
    (less any common prefix and suffix) is at most `cells`. That depends on the input alone, so
    every kernel on every machine solves the same ranges.
    """
    if native.kernels is None:
        from ses_diff.engine.pure import exact

        return [exact.solve(old, new, within, limit, cells, substitutes, tuning) for within in ranges]
    runs, counts = native.kernels.solve(old, new, pack(ranges), limit, cells, substitutes, tuning[:4])
    scripts: list[list[Change] | None] = []
    done = 0
    for count in memoryview(counts).cast("i"):
        scripts.append(runs[done : (done := done + count)] if count >= 0 else None)
    return scripts


def whole(old: Ids, new: Ids) -> Change:
    """The range that covers both sequences."""
    return Change(0, len(old), 0, len(new))
