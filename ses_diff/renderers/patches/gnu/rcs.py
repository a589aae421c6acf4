"""`-n`: the script that RCS stores, where each command has a line of the old file and a count."""

from __future__ import annotations

from collections.abc import Iterator

from ses_diff.model.file_diff import FileDiff
from ses_diff.renderers.patches.gnu.one_file import Piece, render_file
from ses_diff.renderers.patches.signed_lines import unsigned
from ses_diff.renderers.view import Chunk, View


def render(diff: FileDiff, view: View) -> Iterator[Chunk]:
    return render_file(diff, view, _script(diff, view), is_patch=False)


def _script(diff: FileDiff, view: View) -> Iterator[Piece]:
    for i1, i2, j1, j2 in diff.changes:
        if i1 < i2:
            yield "range", b"d%d %d\n" % (i1 + 1, i2 - i1)
        if j1 < j2:
            yield "range", b"a%d %d\n" % (i2, j2 - j1)
            yield "added", unsigned(diff.lines.new.raw(j1, j2), view)
