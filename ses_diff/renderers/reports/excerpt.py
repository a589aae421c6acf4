"""As much of a file's diff as fits in a number of UTF-8 bytes: whole hunks, if any fits."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import chain
from typing import NamedTuple

from ses_diff.comparison import Comparison
from ses_diff.renderers.reports.plain_diff import PlainDiff, hunks
from ses_diff.renderers.totals import counted

LINE_WIDTH = 200  # In a hunk that has to be cut.
_GAP = "⋮"


class Excerpt(NamedTuple):
    """It outlives the comparison, and can be cut again to any smaller room."""

    total: int  # How many hunks the file has.
    whole: list[list[str]]
    # The first hunk, for when none fits. The halves share the room, so that both sides show.
    removed: list[str]
    added: list[str]

    def cut(self, room: int) -> tuple[list[str], str]:
        """The lines, and what they leave out, in words."""
        whole = _whole(self.whole, room)
        if whole or not self.total:
            left_out = self.total - len(whole)
            lines = [line for hunk in whole for line in hunk]
            return lines, f"{left_out} of {self.total} hunks left out" if left_out else ""
        lines = both_sides(self.removed, self.added, room)
        if not any(line.startswith(("-", "+")) for line in lines):
            return [], f"{counted(self.total, 'hunk')} left out"
        return lines, "1 hunk cut short" + (f", and {self.total - 1} left out" if self.total > 1 else "")


def excerpt(comparison: Comparison, room: int) -> Excerpt:
    found = hunks(comparison)
    if not found:
        return Excerpt(0, [], [], [])
    short, first = PlainDiff(comparison, LINE_WIDTH), found[0]
    change = first.changes[0]
    header = short.header(first._replace(old_start=change[0], new_start=change[2]))
    return Excerpt(
        len(found),
        _whole(map(PlainDiff(comparison).hunk, found), room),
        _enough(chain([header], short.removed(change)), room),
        _enough(chain(short.added(change), short.after_first_change(first)), room),
    )


def size(lines: Iterable[str]) -> int:
    """In UTF-8, with a newline after each."""
    return sum(len(line.encode()) + 1 for line in lines)


def both_sides(removed: Iterable[str], added: Iterable[str], room: int) -> list[str]:
    """The start of each, with a mark where it is cut.

    >>> both_sides(["-old"] * 9, ["+new"] * 9, 30)
    ['-old', '-old', '⋮', '+new', '+new', '⋮']
    """
    added = _enough(added, room)
    lines = _start(removed, max(room // 2, room - size(added)))
    return lines + _start(added, room - size(lines))


def _whole(candidates: Iterable[Iterable[str]], room: int) -> list[list[str]]:
    """A hunk that is too large is passed over, until half the room is used."""
    taken, left = [], room
    for hunk in candidates:
        lines = _enough(hunk, left)
        if (needed := size(lines)) <= left:
            taken.append(lines)
            left -= needed
        elif left <= room // 2:
            break
    return taken


def _start(lines: Iterable[str], room: int) -> list[str]:
    taken = _enough(lines, room)
    if size(taken) <= room:
        return taken
    return [*_enough(taken, room - size([_GAP]))[:-1], _GAP] if room >= size([_GAP]) else []


def _enough(lines: Iterable[str], room: int) -> list[str]:
    """Up to and including the first line that does not fit."""
    taken = []
    for line in lines:
        taken.append(line)
        room -= len(line.encode()) + 1
        if room < 0:
            break
    return taken
