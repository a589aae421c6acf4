"""Hunks between texts whose kept parts may take a different number of lines on each side."""

from __future__ import annotations

from bisect import bisect_right
from operator import itemgetter

from ses_diff.model.changes import Change, Hunk
from ses_diff.shape.code.token_lines import TokenLines


def join_sides(changes: list[Change], old_hunks: list[Hunk], new_hunks: list[Hunk]) -> list[Hunk]:
    """Each side has been given its own context. Changes share a hunk if they do on either side."""
    hunks: list[Hunk] = []
    around = ([hunk[:2] for hunk in side for _ in hunk.changes] for side in (old_hunks, new_hunks))
    for change, (old_start, old_end), (new_start, new_end) in zip(changes, *around, strict=True):
        held: list[Change] = []
        if hunks and (old_start <= hunks[-1].old_end or new_start <= hunks[-1].new_end):
            old_start, _, new_start, _, held, *_ = hunks.pop()
        held.append(change)
        hunks.append(Hunk(old_start, old_end, new_start, new_end, held))
    return hunks


def counterparts(old: TokenLines, new: TokenLines, changes: list[Change], kept: Change) -> list[int]:
    """For each old line of `kept`, the new line on which its text starts. `changes` are of tokens."""
    found = []
    last_line = max(len(new.lines) - 1, 0)
    for line in range(kept[0], kept[1]):
        index = old.first_from(line)
        passed = bisect_right(changes, index, key=itemgetter(0))
        _, i2, _, j2 = changes[passed - 1] if passed else (0, 0, 0, 0)
        twin = j2 + max(index - i2, 0)
        # A line on which no token starts lies as far above the next token on both sides, if there is room.
        above = old.line_of(index) - line
        earliest = new.line_of(twin - 1) if twin and above else 0
        found.append(min(max(new.line_of(twin) - above, earliest), last_line))
    return found
