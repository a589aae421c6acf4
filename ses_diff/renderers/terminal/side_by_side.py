"""`side-by-side`: two columns that wrap and never cut."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import zip_longest

from ses_diff.comparison.moves import hunk_blocks
from ses_diff.model.file_diff import FileDiff
from ses_diff.renderers.terminal import one_column
from ses_diff.renderers.terminal.cells import CONTINUED, Run, join, pad, wrap, wrap_indented
from ses_diff.renderers.terminal.painter import SIGNS, Painter, role_of
from ses_diff.renderers.view import View
from ses_diff.shape.blocks import Line

_DIVIDER = "│"


def render(diff: FileDiff, view: View) -> Iterator[str]:
    view = view._replace(line_numbers=view.line_numbers is not False)
    painter = Painter(diff, view, view.width)
    column = _HalfColumn(
        painter, (view.width - 1) // 2, painter.digits() if view.line_numbers else 0, view.wrap
    )
    if not all(text.data for text in diff.texts) or column.text_cells < view.narrowest_column:
        yield from one_column.render(diff, view, wrapped=True)
        return
    divider, blank = painter.palette.paint(_DIVIDER, "faint"), " " * column.cells
    yield painter.file_header()
    for hunk, blocks in hunk_blocks(diff):
        rows = [painter.hunk_header(hunk)]
        for block in blocks:
            for old, new in block.rows():
                left = column.rows(old, "removed" if block.changed else "kept", True) if old else []
                right = column.rows(new, "added" if block.changed else "kept", False) if new else []
                for first, second in zip_longest(left, right):
                    rows.append(f"{first or blank}{divider}{second or ''}".rstrip(" ") + "\n")
        yield "".join(rows)


class _HalfColumn:
    """Lays out either half of the screen. A row is a line number, a sign, a space, and the text."""

    def __init__(self, painter: Painter, cells: int, digits: int, indents: bool) -> None:
        self._painter, self._palette, self._indents = painter, painter.palette, indents
        self._number_cells = digits + 1 if digits else 0
        self.cells = cells
        self.text_cells = cells - self._number_cells - 2

    def rows(self, line: Line, change: str, old_side: bool) -> list[str]:
        role = role_of(line, change)
        text = self._painter.text(line, change, old_side)
        if self._indents:
            first, *rest = wrap_indented(text, self.text_cells, self._palette.fill(role))
        else:
            first, *rest = wrap(text, self.text_cells)
        return [
            *self._note(self._painter.note_above(line, change), role),
            self._row(line.number, SIGNS[change], first, role),
            *(self._row("", CONTINUED, runs, role) for runs in rest),
            *self._note(self._painter.note_below(line, change), "kept"),
        ]

    def _note(self, runs: list[Run], role: str) -> list[str]:
        return [self._row("", " ", row, role) for row in wrap(runs, self.text_cells)] if runs else []

    def _row(self, number: int | str, sign: str, runs: list[Run], role: str) -> str:
        gutter = f"{number:>{self._number_cells}}{sign} " if self._number_cells else f"{sign} "
        style = self._palette["faint" if role == "kept" else f"{role} sign"]
        return join([(gutter, style), *pad(runs, self.text_cells, self._palette.fill(role))])
