"""Hunks between texts whose kept parts may take a different number of lines on each side."""

from __future__ import annotations

from bisect import bisect_right
from operator import attrgetter

from ses_diff.model.changes import Change, Hunk
from ses_diff.shape.code.token_lines import TokenLines


def join_sides(changes: list[Change], old_hunks: list[Hunk], new_hunks: list[Hunk]) -> list[Hunk]:
    """Each side has been given its own context. Changes share a hunk if they do on either side."""
    hunks: list[Hunk] = []
    around = ([hunk.old for hunk in side for _ in hunk.changes] for side in (old_hunks, new_hunks))
    for change, old, new in zip(changes, *around, strict=True):
        if hunks and (old.start <= hunks[-1].old_end or new.start <= hunks[-1].new_end):
            hunks[-1] = hunks[-1]._replace(old_end=old.stop, new_end=new.stop)
        else:
            hunks.append(Hunk(old.start, old.stop, new.start, new.stop, []))
        hunks[-1].changes.append(change)
    return hunks


def counterparts(old: TokenLines, new: TokenLines, changes: list[Change], kept: Change) -> list[int]:
    """For each old line of `kept`, the new line on which its text starts. `changes` are of tokens."""
    found = []
    last_line = max(len(new.lines) - 1, 0)
    for line in kept.old:
        index = old.first_from(line)
        passed = bisect_right(changes, index, key=attrgetter("old_start"))
        _, i2, _, j2 = changes[passed - 1] if passed else Change(0, 0, 0, 0)
        twin = j2 + max(index - i2, 0)
        # A line on which no token starts lies as far above the next token on both sides, if there is room.
        above = old.line_of(index) - line
        earliest = new.line_of(twin - 1) if twin and above else 0
        found.append(min(max(new.line_of(twin) - above, earliest), last_line))
    return found
