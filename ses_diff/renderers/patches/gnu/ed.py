"""`-e`: a script for ed. It works from the end of the file, so that line numbers stay true."""

from __future__ import annotations

from collections.abc import Iterator

from ses_diff.errors import DiffError
from ses_diff.model.file_diff import FileDiff
from ses_diff.renderers.patches.gnu.one_file import (
    Piece,
    command_letter,
    line_range,
    render_file,
)
from ses_diff.renderers.patches.signed_lines import unsigned
from ses_diff.renderers.view import Chunk, View


def render(diff: FileDiff, view: View) -> Iterator[Chunk]:
    return render_file(diff, view, _script(diff, diff.new.name, view), is_patch=False)


def _script(diff: FileDiff, name: str, view: View) -> Iterator[Piece]:
    if diff.texts.new.data[-1:] not in (b"", b"\n"):
        raise DiffError(f"{name}: no newline at end of file, which an ed script cannot say; use --normal")
    for i1, i2, j1, j2 in reversed(diff.changes):
        yield "range", line_range(i1, i2) + command_letter(i1 < i2, j1 < j2) + b"\n"
        is_inserting = True
        for index in range(j1, j2):
            line = diff.lines.new.raw(index, index + 1)
            if not is_inserting:
                yield "range", b"a\n"
            is_inserting = line != b".\n"
            # A lone dot would end the input, so it is typed twice and one is then taken away.
            yield "added", unsigned(line, view) if is_inserting else b"..\n.\ns/.//\n"
        if j1 < j2 and is_inserting:
            yield "range", b".\n"
