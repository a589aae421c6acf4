"""Where the hunks of a diff with no context may go. A normal diff is always such a diff.

Its removed lines are all that it can match, and a line such as `}` matches almost anywhere. So a hunk
leaves its stated line only on evidence: it replaces lines that stand just once in the target, or it lies
between two such hunks that have shifted as far as it has.
"""

from __future__ import annotations

from collections.abc import Sequence

from ses_diff.patching.file_patch import FilePatch, PatchHunk
from ses_diff.patching.hunks import holds_new_lines
from ses_diff.sources.decoding.text import exact_text


def lacks_context(file: FilePatch) -> bool:
    """A unified diff does not count: since 1.0, the hunks of -U0 go to the nearest match."""
    return file.format != "unified" and not any(b" " in hunk.signs for hunk in file.hunks)


def first_guess(hunks: Sequence[PatchHunk], offsets: Sequence[int], data: bytes) -> int | None:
    """The index of the first hunk whose place in `data` is only a guess, or None if all are sure."""
    if not any(offsets):
        return None
    text = b"\n" + data
    shift, waiting = 0, None  # The shift of the last sure hunk, and the first hunk since then.
    for number, (hunk, offset) in enumerate(zip(hunks, offsets, strict=True)):
        if _has_one_place(hunk, text):
            if waiting is not None and offset != shift:
                return waiting
            shift, waiting = offset, None
        elif offset != shift:
            return number
        elif waiting is None:
            waiting = number
    return waiting


def is_in_place(hunks: Sequence[PatchHunk], data: bytes) -> bool:
    """Whether all new lines are where the patch would leave them, so that it was applied already.

    That is never so in the old file, since a diff's first hunk starts at the first line that differs.
    """
    return bool(hunks and hunks[0].new) and holds_new_lines(data, [hunk for hunk in hunks if hunk.new])


def unsure_hunks(file: FilePatch, data: bytes) -> list[int]:
    """The hunks that could fit by chance, in a target that is known to differ from the patch's old file."""
    if not lacks_context(file):
        return [index for index, hunk in enumerate(file.hunks) if not hunk.old]
    text = b"\n" + exact_text(data).data.replace(b"\r\n", b"\n")
    old_sides = (hunk.old.replace(b"\r\n", b"\n") for hunk in file.hunks)
    return [index for index, old in enumerate(old_sides) if not old or _stands_twice(old, text)]


def _has_one_place(hunk: PatchHunk, text: bytes) -> bool:
    """A bare removal has none: once it is applied, a second copy of its lines would stand alone."""
    if not hunk.new or not any(map(str.isalnum, hunk.old.decode(errors="replace"))):
        return False
    return not _stands_twice(hunk.old, text) and b"\n" + hunk.new not in text


def _stands_twice(lines: bytes, text: bytes) -> bool:
    """`text` has an LF before its first line, as before each other."""
    return text.find(b"\n" + lines, text.find(b"\n" + lines) + 1) >= 0
