"""Finds where hunks belong in a text, and applies them. Every line of a hunk must match exactly.

A diff gives a hunk as many kept lines below as above, unless the file ends first. So a hunk with fewer
on one side is tied to that edge of the file, and any other goes to the nearest match. That is GNU
patch's rule. A hunk that was written by hand may be uneven for no reason, so git apply's rule is
tried too: only a hunk with no kept lines below is tied to the end.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Sequence
from io import BytesIO
from os.path import commonprefix
from typing import NamedTuple

from ses_diff.patching.file_patch import PatchHunk
from ses_diff.tokenizers import line as line_tokenizer

_EXCERPT_BYTES = 60
ALREADY_THERE = "its new lines are there"


class AppliedHunks(NamedTuple):
    data: bytes
    offsets: list[int]  # For each hunk, how many lines below its stated place it lay.


class RejectedHunk(NamedTuple):
    hunk: int  # Its index.
    looks_applied: bool
    reason: str


def apply_hunks(data: bytes, hunks: Sequence[PatchHunk]) -> AppliedHunks | RejectedHunk:
    """Try GNU patch's rule, then git apply's if a hunk has less context below than above."""
    text = _Target(data)
    outcome = _apply(text, hunks, as_git_apply=False)
    if isinstance(outcome, AppliedHunks) and not any(outcome.offsets):
        return outcome
    if any(0 < hunk.kept_after < hunk.kept_before for hunk in hunks):
        looser = _apply(text, hunks, as_git_apply=True)
        if isinstance(looser, AppliedHunks) and (
            isinstance(outcome, RejectedHunk) or not any(looser.offsets)
        ):
            outcome = looser
    # If the new lines are already in place, a match elsewhere is only a similar passage.
    if isinstance(outcome, AppliedHunks) and any(outcome.offsets) and _holds_new_lines(text, hunks):
        return RejectedHunk(0, True, ALREADY_THERE)
    return outcome


def rejected_hunks(data: bytes, hunks: Sequence[PatchHunk]) -> list[RejectedHunk]:
    """Each hunk that does not fit, or is in place already, when the others are applied without it."""
    text, rejected = _Target(data), []
    done = offset = changed_to = 0
    for number, hunk in enumerate(hunks):
        expected = hunk.old_start + offset
        place = text.find(hunk, expected, max(min(changed_to - hunk.kept_before, expected), 0))
        if (place is None or not text.fits(hunk, place)) and 0 < hunk.kept_after < hunk.kept_before:
            place = text.find_uneven(hunk, expected)
        undone = text.find(hunk.inverse(), expected, 0) if place != expected else None
        applied = undone is not None and text.is_evidence(hunk.inverse(), undone)
        if place is None or place < done or not text.fits(hunk, place):
            rejected.append(RejectedHunk(number, applied, text.mismatch(hunk, expected)))
        elif applied and undone is not None and abs(undone - expected) < abs(place - expected):
            rejected.append(RejectedHunk(number, True, ALREADY_THERE))
        else:
            offset, done = place - hunk.old_start, text.line_at(text.starts[place] + len(hunk.old))
            changed_to = done - hunk.kept_after
    return rejected


def holds_new_lines(data: bytes, hunks: Sequence[PatchHunk]) -> bool:
    """Whether every hunk's new lines are just where the patch would leave them."""
    return _holds_new_lines(_Target(data), hunks)


def _holds_new_lines(text: _Target, hunks: Sequence[PatchHunk]) -> bool:
    return all(text.is_evidence(hunk.inverse(), hunk.new_start) for hunk in hunks)


def _apply(text: _Target, hunks: Sequence[PatchHunk], as_git_apply: bool) -> AppliedHunks | RejectedHunk:
    """Each hunk is sought from where the one before it lay, so the text is searched about once."""
    pieces: list[bytes] = []
    offsets = []
    done = offset = changed_to = 0
    for number, hunk in enumerate(hunks):
        expected = hunk.old_start + offset
        if as_git_apply:
            place = text.find_uneven(hunk, expected)
        else:
            place = text.find(hunk, expected, max(min(changed_to - hunk.kept_before, expected), 0))
        if place is None or place < done or not text.fits(hunk, place):
            undone = text.find(hunk.inverse(), hunk.new_start + offset, 0)
            applied = undone is not None and text.is_evidence(hunk.inverse(), undone)
            return RejectedHunk(number, applied, text.mismatch(hunk, expected))
        if as_git_apply and text.is_repeat(hunk, place):
            return RejectedHunk(number, True, ALREADY_THERE)
        pieces += text.data[text.starts[done] : text.starts[place]], hunk.new
        offset, done = place - hunk.old_start, text.line_at(text.starts[place] + len(hunk.old))
        changed_to = done - hunk.kept_after
        offsets.append(offset)
    return AppliedHunks(b"".join([*pieces, text.data[text.starts[done] :]]), offsets)


class _Target:
    """The text to be patched. A place in it is a line's number, from 0."""

    def __init__(self, data: bytes) -> None:
        self.data = data
        self.starts: Sequence[int] = line_tokenizer.split(data).bounds
        self.count = len(self.starts) - 1

    def line_at(self, position: int) -> int:
        return bisect_left(self.starts, position)

    def find(self, hunk: PatchHunk, expected: int, first: int) -> int | None:
        """The only line from `first` on at which the hunk may go. It may still not fit there."""
        edge = self._anchor(hunk)
        return self._nearest(hunk.old, expected, first) if edge is None else edge

    def find_uneven(self, hunk: PatchHunk, expected: int) -> int | None:
        """By git apply's rule, and only where the shift of the hunk before points to the same line."""
        if hunk.kept_before and not hunk.kept_after:
            place = self._anchor(hunk)
        else:
            place = self._nearest(hunk.old, expected, 0)
            if place != self._nearest(hunk.old, hunk.old_start, 0):
                return None
        return None if place and not hunk.old_start else place

    def fits(self, hunk: PatchHunk, place: int) -> bool:
        if not 0 <= place <= self.count:
            return False
        start = self.starts[place]
        if start and self.data[start - 1] != ord("\n"):
            return False
        at_end = start + len(hunk.old) == len(self.data)
        return self.data.startswith(hunk.old, start) and (at_end or not hunk.ends_the_file)

    def is_evidence(self, hunk: PatchHunk, place: int) -> bool:
        """Whether the hunk fits there by matching some lines. One with no old lines would fit anywhere."""
        return (
            bool(hunk.old or not self.data) and self._anchor(hunk) in (None, place) and self.fits(hunk, place)
        )

    def is_repeat(self, hunk: PatchHunk, place: int) -> bool:
        """Whether a hunk made at the file's edge was applied before: its new lines start at `place`."""
        grows = len(hunk.new) > len(hunk.old)
        moved = self._anchor(hunk) not in (None, place)
        return grows and moved and self.data.startswith(hunk.new, self.starts[place])

    def mismatch(self, hunk: PatchHunk, expected: int) -> str:
        """Why the hunk does not fit at line `expected`, in words for the user."""
        for number, wanted in enumerate(BytesIO(hunk.old), max(expected, 0)):
            if number >= self.count:
                break
            if (actual := self.data[self.starts[number] : self.starts[number + 1]]) != wanted:
                return f"line {number + 1} is {_excerpt(actual, wanted)}, not {_excerpt(wanted, actual)}"
        else:
            if self._anchor(hunk) not in (None, expected):
                side = "end" if hunk.kept_after < hunk.kept_before else "start"
                return f"it belongs at the {side} of the file, and its lines are not there"
            if expected <= self.count:
                return f"it cannot go at line {expected + 1}"
        return f"the file ends at line {self.count}"

    def _anchor(self, hunk: PatchHunk) -> int | None:
        """The place of a hunk whose uneven context ties it to the file's start or end. None for others."""
        if hunk.kept_after < hunk.kept_before:
            return self.line_at(len(self.data) - len(hunk.old))
        return 0 if hunk.kept_before < hunk.kept_after and not hunk.old_start else None

    def _nearest(self, old: bytes, expected: int, first: int) -> int | None:
        """The line from `first` on at which the lines `old` start. Of two as near, the later one."""
        if not old:
            return expected
        if not old.endswith(b"\n"):
            return self.line_at(len(self.data) - len(old))
        expected, reach = min(max(expected, first), self.count), 16
        while True:
            low, high = max(expected - reach, first), min(expected + reach, self.count)
            found = [*self._first_match(old, expected, high), *self._last_match(old, low, expected)]
            if found or (low, high) == (first, self.count):
                return min(found, key=lambda place: abs(place - expected), default=None)
            reach *= 4

    def _first_match(self, old: bytes, low: int, high: int) -> list[int]:
        """The first line from `low` to `high` at which `old` starts, if any."""
        found = self.data.find(b"\n" + old, self.starts[low], self.starts[high] + len(old))
        return [low] if self.data.startswith(old, self.starts[low]) else self._line_after(found)

    def _last_match(self, old: bytes, low: int, high: int) -> list[int]:
        found = self.data.rfind(b"\n" + old, self.starts[low], self.starts[high] + len(old))
        return self._line_after(found) or ([low] if self.data.startswith(old, self.starts[low]) else [])

    def _line_after(self, line_end: int) -> list[int]:
        """The line after the LF at that offset, or nothing for the -1 of a failed search."""
        return [self.line_at(line_end + 1)] if line_end >= 0 else []


def _excerpt(line: bytes, other: bytes) -> str:
    """The part around the first difference, with the line end only where that is it."""
    if line.rstrip(b"\r\n") != other.rstrip(b"\r\n"):
        line = line.rstrip(b"\r\n")
    alike = len(commonprefix([line, other]))  # noqa: RUF071 (these are not paths)
    start = 0 if alike < _EXCERPT_BYTES else alike - _EXCERPT_BYTES // 2
    part = repr(line[start : start + _EXCERPT_BYTES].decode(errors="replace"))
    return "..." * bool(start) + part + "..." * (len(line) > start + _EXCERPT_BYTES)
