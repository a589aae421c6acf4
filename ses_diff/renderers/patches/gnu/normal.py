"""`--normal`: POSIX diff's default output, with commands such as `2,3c2` and no context."""

from __future__ import annotations

from collections.abc import Iterator

from ses_diff.model.file_diff import FileDiff
from ses_diff.renderers.patches.gnu.one_file import (
    Piece,
    command_letter,
    line_range,
    render_file,
)
from ses_diff.renderers.patches.signed_lines import signed
from ses_diff.renderers.view import Chunk, View


def render(diff: FileDiff, view: View) -> Iterator[Chunk]:
    return render_file(diff, view, _changes(diff, view), is_patch=True)


def _changes(diff: FileDiff, view: View) -> Iterator[Piece]:
    for i1, i2, j1, j2 in diff.changes:
        yield "range", line_range(i1, i2) + command_letter(i1 < i2, j1 < j2) + line_range(j1, j2) + b"\n"
        yield "removed", signed(b"< ", diff.lines.old.raw(i1, i2), view)
        if i1 < i2 and j1 < j2:
            yield "kept", b"---\n"
        yield "added", signed(b"> ", diff.lines.new.raw(j1, j2), view)
