"""`--normal`: POSIX diff's default output, with commands such as `2,3c2` and no context."""

from __future__ import annotations

from collections.abc import Iterator

from ses_diff.comparison import Comparison
from ses_diff.comparison.text_pair import TextPair
from ses_diff.renderers.patches.gnu.one_file import (
    Piece,
    command_letter,
    gnu_changes,
    line_range,
    render_file,
)
from ses_diff.renderers.patches.signed_lines import signed
from ses_diff.renderers.view import Chunk, View


def render(comparison: Comparison, view: View) -> Iterator[Chunk]:
    return render_file(comparison, view, lambda texts: _changes(texts, view), is_patch=True)


def _changes(texts: TextPair, view: View) -> Iterator[Piece]:
    for i1, i2, j1, j2 in gnu_changes(texts):
        yield "range", line_range(i1, i2) + command_letter(i1 < i2, j1 < j2) + line_range(j1, j2) + b"\n"
        yield "removed", signed(b"< ", texts.lines.old.raw(i1, i2), view)
        if i1 < i2 and j1 < j2:
            yield "kept", b"---\n"
        yield "added", signed(b"> ", texts.lines.new.raw(j1, j2), view)
