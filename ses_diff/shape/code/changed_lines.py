"""Finds the lines that hold real changes, where the two texts may be wrapped differently.

A change of tokens is widened until it starts and ends at a line break on both sides. Putting the new lines of
such a region in place of its old lines gives the new tokens. Lines that are the same in both are then kept.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from operator import attrgetter
from typing import NamedTuple

from ses_diff.engine.runs import join_touching
from ses_diff.model.changes import Change, Hunk
from ses_diff.shape.alignment import Alignment
from ses_diff.shape.lines.slide import slide
from ses_diff.tokenizers import Tokens, intern_tokens, tokenize
from ses_diff.tokenizers.code import CodeTokens

_CLOSERS = (b")", b"]", b"}", b"*/", b",", b";")


class TokenLines:
    """One text as both tokens and lines, and the way from each to the other."""

    def __init__(self, tokens: CodeTokens, lines: Tokens) -> None:
        self.tokens, self.lines = tokens, lines
        self._line_count = len(lines)

    def line_at(self, offset: int) -> int:
        """An empty token at the very end of the text stands on the last line."""
        return max(bisect_right(self.lines.bounds, offset, hi=self._line_count) - 1, 0)

    def line_after(self, index: int) -> int:
        """The first line that holds no part of a token before this one."""
        if not index:
            return 0
        last_byte = max(self.tokens.bounds[index - 1], self.tokens.ends[index - 1] - 1)
        return min(self.line_at(last_byte) + 1, self._line_count)

    def line_of(self, index: int) -> int:
        """The line on which this token starts, or the number of lines for the index past the last."""
        return self.line_at(self.tokens.bounds[index]) if index < len(self.tokens) else self._line_count

    def breaks_before(self, index: int) -> bool:
        """Whether the text can be cut into whole lines between this token and the one before it."""
        return self.line_after(index) <= self.line_of(index)

    def first_from(self, line: int) -> int:
        """The index of the first token that starts on this line or below it."""
        count = len(self.tokens)
        if line >= self._line_count:
            return count
        return bisect_left(self.tokens.bounds, self.lines.bounds[line], hi=count)

    def on_lines(self, lines: range) -> range:
        """The indices of the tokens that stand on these lines, wholly or in part."""
        if not lines:
            return range(0)
        start, end = self.lines.bounds[lines.start], self.lines.bounds[lines.stop]
        return range(self.tokens.overlapping(start, end).start, self.first_from(lines.stop))

    def text(self, line: int) -> bytes:
        return self.lines.raw(line, line + 1)

    def indentation(self, index: int) -> bytes:
        """The white space that opens the line on which this token starts."""
        line = self.line_of(index)
        if line == self._line_count:
            return b""
        opening = self.lines.data[self.lines.bounds[line] : self.tokens.bounds[index]]
        return opening[: len(opening) - len(opening.lstrip())]

    def margin(self, line: int) -> bytes:
        """The white space that opens a line with text on it, as far as that is no part of a token."""
        index, text = self.first_from(line), self.text(line)
        if self.line_after(index) > line or text.isspace():
            return b""
        return self.indentation(index) if self.line_of(index) == line else text[: -len(text.lstrip())]


class Region(NamedTuple):
    tokens: Change
    changes: list[Change]  # Of tokens.


def is_shared_break(old: TokenLines, new: TokenLines, i: int, j: int) -> bool:
    return old.breaks_before(i) and new.breaks_before(j)


def regions(old: TokenLines, new: TokenLines, changes: list[Change]) -> list[Region]:
    """The changes, widened to line breaks that both sides share."""
    found: list[Region] = []
    for index, change in enumerate(changes):
        i1, i2, j1, j2 = change
        floor = found[-1].tokens.old_end if found else 0
        ceiling = changes[index + 1].old_start if index + 1 < len(changes) else len(old.tokens)
        while i1 > floor and not is_shared_break(old, new, i1, j1):
            i1, j1 = i1 - 1, j1 - 1
        while i2 < ceiling and not is_shared_break(old, new, i2, j2):
            i2, j2 = i2 + 1, j2 + 1
        held: list[Change] = []
        if found and i1 == floor:
            (i1, _, j1, _), held = found.pop()
        held.append(change)
        found.append(Region(Change(i1, i2, j1, j2), held))
    return found


def lines_of(old: TokenLines, new: TokenLines, region: Region) -> Change:
    """A region's lines, with those above and below it that hold only layout."""
    i1, i2, j1, j2 = region.tokens
    return Change(old.line_after(i1), old.line_of(i2), new.line_after(j1), new.line_of(j2))


def differing_lines(old: TokenLines, new: TokenLines, region: Region) -> list[Change]:
    """The lines of a region that differ, without blank ones that are only layout."""
    i1, i2, j1, j2 = lines_of(old, new, region)
    i1, j1 = (
        _after_closers(old, i1, region.tokens.old_start),
        _after_closers(new, j1, region.tokens.new_start),
    )
    before, after = tokenize(old.lines.raw(i1, i2), "line"), tokenize(new.lines.raw(j1, j2), "line")
    lines = Alignment(before, after, intern_tokens(before, after), minimal=False)
    found = []
    for change in slide(before, after, lines.ids, lines.changes):
        change = change.shifted(i1, j1)
        removed, added = _without_blank_edges(old, change.old), _without_blank_edges(new, change.new)
        if removed and added:
            found.append(Change(*removed, *added))
        elif removed or added:  # The blank lines around added or removed code come and go with it.
            a, b, c, d = change
            found.append(Change(a, b, c, c) if removed else Change(a, a, c, d))
    return found


def _after_closers(side: TokenLines, line: int, first_token: int) -> int:
    """Skips the lines that only close what stands above, such as an optional `)` or a comment's `*/`."""
    while line < side.line_of(first_token) and side.text(line).lstrip().startswith(_CLOSERS):
        line += 1
    return line


def _without_blank_edges(side: TokenLines, lines: range) -> tuple[int, int] | None:
    start, end = lines.start, lines.stop

    def is_layout(line: int) -> bool:
        return side.text(line).isspace() and not side.on_lines(range(line, line + 1))

    while start < end and is_layout(start):
        start += 1
    while start < end and is_layout(end - 1):
        end -= 1
    return (start, end) if start < end else None


def lines_to_show(old: TokenLines, new: TokenLines, changes: list[Change]) -> list[Change]:
    """The changed lines for a reader. Every region has some, even if only its surroundings gave it a new
    meaning, as when the lines above were indented anew.
    """
    shown: list[Change] = []
    for region in regions(old, new, changes):
        shown += list(_with_real_changes(old, new, region)) or [_lines_of_tokens(old, new, region)]
    return _joined(shown)


def _with_real_changes(old: TokenLines, new: TokenLines, region: Region) -> Iterator[Change]:
    """The differing lines, but for those that hold the same tokens on both sides, all of them kept."""
    removed = {i for change in region.changes for i in change.old}
    added = {j for change in region.changes for j in change.new}
    for change in differing_lines(old, new, region):
        before, after = old.on_lines(change.old), new.on_lines(change.new)
        if len(before) != len(after) or not (removed.isdisjoint(before) and added.isdisjoint(after)):
            yield change


def _lines_of_tokens(old: TokenLines, new: TokenLines, region: Region) -> Change:
    i1, i2, j1, j2 = region.tokens
    old_end, new_end = old.line_after(i2), new.line_after(j2)
    return Change(min(old.line_of(i1), old_end), old_end, min(new.line_of(j1), new_end), new_end)


def _joined(changes: list[Change]) -> list[Change]:
    """Joins changes with no line between them on either side."""
    joined: list[Change] = []
    for change in changes:
        if joined and joined[-1].new_end == change.new_start:
            joined[-1:] = join_touching([joined[-1], change])
        else:
            joined.append(change)
    return joined


def join_sides(changes: list[Change], old_hunks: list[Hunk], new_hunks: list[Hunk]) -> list[Hunk]:
    """Hunks between texts whose kept parts may take a different number of lines on each side.

    Each side has been given its own context. Changes share a hunk if they do on either side.
    """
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
