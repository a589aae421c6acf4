"""What a diff with no context can show of its target. A normal diff is always such a diff."""

from __future__ import annotations

from collections.abc import Sequence

from ses_diff.patching.file_patch import FilePatch, PatchHunk
from ses_diff.patching.hunks import holds_new_lines
from ses_diff.sources.decoding.text import exact_text


def lacks_context(file: FilePatch) -> bool:
    """A unified diff does not count: under -U0, ses-diff may call either of two equal lines the new one."""
    return file.format != "unified" and not any(b" " in hunk.signs for hunk in file.hunks)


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


def _stands_twice(lines: bytes, text: bytes) -> bool:
    """`text` has an LF before its first line, as before each other."""
    return text.find(b"\n" + lines, text.find(b"\n" + lines) + 1) >= 0
