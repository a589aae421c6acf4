"""`-e`: a script for ed. It works from the end of the file, so that line numbers stay true."""

from __future__ import annotations

from collections.abc import Iterator

from ses_diff.comparison import Comparison
from ses_diff.comparison.text_pair import TextPair
from ses_diff.errors import DiffError
from ses_diff.renderers.patches.gnu.one_file import (
    Piece,
    command_letter,
    gnu_changes,
    line_range,
    render_file,
)
from ses_diff.renderers.patches.signed_lines import unsigned
from ses_diff.renderers.view import Chunk, View


def render(comparison: Comparison, view: View) -> Iterator[Chunk]:
    return render_file(
        comparison, view, lambda texts: _script(texts, comparison.new.name, view), is_patch=False
    )


def _script(texts: TextPair, name: str, view: View) -> Iterator[Piece]:
    if texts.new[-1:] not in (b"", b"\n"):
        raise DiffError(f"{name}: no newline at end of file, which an ed script cannot say; use --normal")
    for i1, i2, j1, j2 in reversed(gnu_changes(texts)):
        yield "range", line_range(i1, i2) + command_letter(i1 < i2, j1 < j2) + b"\n"
        is_inserting = True
        for index in range(j1, j2):
            line = texts.lines.new.raw(index, index + 1)
            if not is_inserting:
                yield "range", b"a\n"
            is_inserting = line != b".\n"
            # A lone dot would end the input, so it is typed twice and one is then taken away.
            yield "added", unsigned(line, view) if is_inserting else b"..\n.\ns/.//\n"
        if j1 < j2 and is_inserting:
            yield "range", b".\n"
