"""A hunk as lines, and its place in a file. A file's lines count from 1, after FILE_START."""

from __future__ import annotations

from io import BytesIO
from typing import NamedTuple

from ses_diff.patching.drift.similar_lines import FILE_END, FILE_START
from ses_diff.patching.file_patch import PatchHunk


class HunkLines(NamedTuple):
    """A hunk that was made at an edge of its file has FILE_START or FILE_END as a kept line."""

    old: list[bytes]
    new: list[bytes]
    kept: list[tuple[int, int]]  # Each kept line's index in `old` and in `new`.
    start: int  # The line of the patch's old file at which `old` starts.
    numbered: bool  # If not, `start` says nothing.

    @classmethod
    def of(cls, hunk: PatchHunk) -> HunkLines:
        at_start = hunk.has_context and not hunk.old_start and hunk.kept_before <= hunk.kept_after
        head = [FILE_START] * (hunk.numbered and at_start)
        tail = [FILE_END] * ((hunk.numbered and hunk.kept_after < hunk.kept_before) or hunk.ends_the_file)
        old, new = ([*head, *BytesIO(side).readlines(), *tail] for side in (hunk.old, hunk.new))
        signs = b" " * len(head) + hunk.signs + b" " * len(tail)
        in_old, in_new = (
            [index for index, sign in enumerate(signs.replace(other, b"")) if sign == ord(" ")]
            for other in (b"+", b"-")
        )
        return cls(
            old, new, list(zip(in_old, in_new, strict=True)), hunk.old_start + 1 - len(head), hunk.numbered
        )


class Anchor(NamedTuple):
    """A kept line, by its index in each side of the hunk and its line in the file."""

    old: int
    new: int
    line: int


class Place(NamedTuple):
    start: int  # Where the hunk's first line is, or would be.
    stop: int
    anchors: list[Anchor]  # The kept lines that are surely found, though perhaps changed.
    matched: range  # From the first line that matches the hunk to the last.
