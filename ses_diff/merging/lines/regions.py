r"""The merge by line. As in git, changes of the two sides conflict if they overlap or touch.

>>> [type(region).__name__ for region in merge_lines(split_sides(b"A\nb\nc\n", b"a\nb\nc\n", b"a\nB\nc\n"))]
['Conflict', 'Clean']
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from io import BytesIO
from typing import Literal, NamedTuple

from ses_diff.engine.runs import intern
from ses_diff.merging.lines.git_alignment import align_as_git
from ses_diff.model.changes import Change

Aligner = Callable[[list[int], list[int]], list[Change]]  # As `align_as_git`.


class MergeLines(NamedTuple):
    """The lines of the three texts, each with its line end."""

    ours: list[bytes]
    base: list[bytes]
    theirs: list[bytes]


class Clean(NamedTuple):
    """Merged lines, and the lines of each text that they stand for, counted from 0."""

    lines: list[bytes]
    changed_by: Literal["neither", "ours", "theirs", "both"]  # "both" made the same change.
    ours: range
    base: range
    theirs: range


class Conflict(NamedTuple):
    """The lines of each text, counted from 0, with any that both sides share at either end."""

    ours: range
    base: range
    theirs: range


Region = Clean | Conflict


def split_sides(ours: bytes, base: bytes, theirs: bytes) -> MergeLines:
    return MergeLines(*(BytesIO(text).readlines() for text in (ours, base, theirs)))


def lines_in(lines: list[bytes], span: range) -> list[bytes]:
    return lines[span.start : span.stop]


def diff_lines(old: list[bytes], new: list[bytes], aligner: Aligner = align_as_git) -> list[Change]:
    if old == new:
        return []
    if set(old).isdisjoint(new):  # As in most conflicts. An aligner may have to start git.
        return [Change(0, len(old), 0, len(new))]
    return aligner(*map(list, intern(old, new)))


def merge_lines(lines: MergeLines, aligner: Aligner = align_as_git) -> list[Region]:
    """Regions in order, which cover all three texts."""
    regions: list[Region] = []
    done = our_shift = their_shift = 0  # A side's shift is its line number less the base's.

    def keep_up_to(stop: int) -> None:
        if done < stop:
            ours, base, theirs = (range(done + by, stop + by) for by in (our_shift, 0, their_shift))
            regions.append(Clean(lines_in(lines.base, base), "neither", ours, base, theirs))

    changes = diff_lines(lines.base, lines.ours, aligner), diff_lines(lines.base, lines.theirs, aligner)
    for base, our_changes, their_changes in _touching(*changes):
        keep_up_to(base.start)
        ours = range(base.start + our_shift, base.stop + our_shift + _growth(our_changes))
        theirs = range(base.start + their_shift, base.stop + their_shift + _growth(their_changes))
        our_lines, their_lines = lines_in(lines.ours, ours), lines_in(lines.theirs, theirs)
        if not their_changes:
            regions.append(Clean(our_lines, "ours", ours, base, theirs))
        elif not our_changes:
            regions.append(Clean(their_lines, "theirs", ours, base, theirs))
        elif our_lines == their_lines and [c[:2] for c in our_changes] == [c[:2] for c in their_changes]:
            regions.append(Clean(our_lines, "both", ours, base, theirs))
        else:
            regions.append(Conflict(ours, base, theirs))
        done, our_shift, their_shift = base.stop, ours.stop - base.stop, theirs.stop - base.stop
    keep_up_to(len(lines.base))
    return regions


def _touching(ours: list[Change], theirs: list[Change]) -> Iterator[tuple[range, list[Change], list[Change]]]:
    """Each chain of changes with no kept line between them: its lines in the base, and each side's part."""
    changes = sorted([(change, side) for side, found in enumerate((ours, theirs)) for change in found])
    index = 0
    while index < len(changes):
        start = stop = changes[index][0][0]
        parts: tuple[list[Change], list[Change]] = [], []
        while index < len(changes) and changes[index][0][0] <= stop:
            change, side = changes[index]
            parts[side].append(change)
            stop, index = max(stop, change[1]), index + 1
        yield range(start, stop), *parts


def _growth(changes: list[Change]) -> int:
    return sum((j2 - j1) - (i2 - i1) for i1, i2, j1, j2 in changes)
