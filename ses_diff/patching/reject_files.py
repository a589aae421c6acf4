"""Writes the hunks that were not applied as a unified diff, whichever format they came in."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from io import BytesIO

from ses_diff.patching.file_patch import PatchHunk
from ses_diff.patching.partial import LeftOut
from ses_diff.quoting import quote

REJECT_SUFFIX = ".rej"


def reject_text(left_out: Iterable[LeftOut]) -> bytes:
    """Its names have no prefix, so it applies with -p0 from where the patch was applied."""
    pieces = []
    for path, file, _ in left_out:
        if file.hunks:
            old, new = ("/dev/null" if file.action == side else quote(path) for side in ("create", "delete"))
            pieces.append(os.fsencode(f"--- {old}\n+++ {new}\n"))
            pieces += (line for hunk in file.hunks for line in _hunk_lines(hunk))
    return b"".join(pieces)


def _hunk_lines(hunk: PatchHunk) -> Iterator[bytes]:
    old, new = BytesIO(hunk.old).readlines(), BytesIO(hunk.new).readlines()
    yield b"@@ -%b +%b @@\n" % (_range(hunk.old_start, len(old)), _range(hunk.new_start, len(new)))
    old_at = new_at = 0
    for run in hunk.signs.split(b" "):  # The changes between two kept lines.
        old_end, new_end = old_at + run.count(b"-"), new_at + run.count(b"+")
        sides = (b"-", old[old_at:old_end]), (b"+", new[new_at:new_end]), (b" ", old[old_end : old_end + 1])
        for sign, lines in sides:
            for line in lines:
                yield sign + line + (b"" if line.endswith(b"\n") else b"\n\\ No newline at end of file\n")
        old_at, new_at = old_end + 1, new_end + 1


def _range(before: int, count: int) -> bytes:
    return b"%d,%d" % (before + bool(count), count)
