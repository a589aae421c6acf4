"""Where the hunks of a diff with no context may go. A normal diff is always such a diff.

Its removed lines are all that it can match, and a line such as `}` matches almost anywhere. So a hunk
leaves its stated line only on evidence: it replaces lines that stand just once in the target, or it lies
between two such hunks that have shifted as far as it has.
"""

from __future__ import annotations

from collections.abc import Sequence

from ses_diff.patching.file_patch import FilePatch, PatchHunk


def lacks_context(file: FilePatch) -> bool:
    """A unified diff does not count: since 1.0, the hunks of -U0 go to the nearest match."""
    return file.format != "unified" and not any(b" " in hunk.signs for hunk in file.hunks)


def first_guess(hunks: Sequence[PatchHunk], offsets: Sequence[int], data: bytes) -> int | None:
    """The index of the first hunk whose place in `data` is only a guess, or None if all are sure."""
    if not any(offsets):
        return None
    shift, waiting = 0, None  # The shift of the last sure hunk, and the first hunk since then.
    for number, (hunk, offset) in enumerate(zip(hunks, offsets, strict=True)):
        if _has_one_place(hunk, data):
            if waiting is not None and offset != shift:
                return waiting
            shift, waiting = offset, None
        elif offset != shift:
            return number
        elif waiting is None:
            waiting = number
    return waiting


def _has_one_place(hunk: PatchHunk, data: bytes) -> bool:
    """A bare removal has none: once it is applied, a second copy of its lines would stand alone."""

    def find(lines: bytes, start: int = 0) -> int:
        return text.find(b"\n" + lines, start)

    text = b"\n" + data
    if not hunk.new or not any(map(str.isalnum, hunk.old.decode(errors="replace"))):
        return False
    return find(hunk.old, find(hunk.old) + 1) < 0 and find(hunk.new) < 0
