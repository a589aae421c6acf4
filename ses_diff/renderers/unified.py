"""`unified`: a patch for a program, or the same lines with emphasis for a person."""

from __future__ import annotations

from collections.abc import Iterator

from ses_diff.comparison import Comparison
from ses_diff.renderers.view import Chunk, View


def render(comparison: Comparison, view: View) -> Iterator[Chunk]:
    if view.for_reading:
        from ses_diff.renderers.terminal.one_column import one_column

        return one_column(comparison, view)
    from ses_diff.renderers.patches import unified

    return unified.render(comparison, view)
