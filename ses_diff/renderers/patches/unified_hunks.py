"""A unified diff's hunks in Python. The C kernel writes the same, but takes no options except the context."""

from __future__ import annotations

from collections.abc import Iterator

from ses_diff.model.file_diff import FileDiff
from ses_diff.renderers.notes import hunk_range
from ses_diff.renderers.patches.signed_lines import signed
from ses_diff.renderers.view import View


def unified_hunks(diff: FileDiff, view: View) -> Iterator[bytes]:
    old, new = diff.lines.old, diff.lines.new
    for hunk in diff.hunks:
        heading = diff.marking.heading(hunk) if view.function_names else ""
        pieces = [f"{hunk_range(hunk)}{heading and ' '}{heading}\n".encode("utf-8", "surrogateescape")]
        done = hunk.old_start
        for i1, i2, j1, j2 in hunk.changes:
            pieces += signed(b" ", old.raw(done, i1), view), signed(b"-", old.raw(i1, i2), view)
            pieces.append(signed(b"+", new.raw(j1, j2), view))
            done = i2
        pieces.append(signed(b" ", old.raw(done, hunk.old_end), view))
        yield b"".join(pieces)
