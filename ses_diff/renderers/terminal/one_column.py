"""The unified view for a person: removed lines, then added ones, with the changed words emphasised."""

from __future__ import annotations

from collections.abc import Iterator

from ses_diff.comparison.moves import hunk_blocks
from ses_diff.model.file_diff import FileDiff
from ses_diff.renderers.terminal.cells import CONTINUED, Run, join, pad, wrap, wrap_indented
from ses_diff.renderers.terminal.painter import SIGNS, Painter, is_plain, painted_lines, role_of
from ses_diff.renderers.terminal.palette import Palette
from ses_diff.renderers.view import View
from ses_diff.shape.blocks import Block, Line

_RULED_GUTTER = "{old:>{digits}} {new:>{digits}} │"
_WIDE_GUTTER, _NARROW_GUTTER = "{old:>{digits}} {new:>{digits}} ", "{either:>{digits}}"  # Under titles.
_NARROWEST_FOR_TWO_NUMBERS = 100  # Columns. With fewer, a second number would make too many lines wrap.


def render(diff: FileDiff, view: View, wrapped: bool = False) -> Iterator[str]:
    """With `wrapped`, long lines are wrapped, as side-by-side wants when it falls back on one column."""
    painter = Painter(diff, view, view.width if wrapped else None)
    column = _UnifiedColumn(painter, view, wrapped or view.wrap)
    yield painter.file_header()
    for hunk, blocks in hunk_blocks(diff):
        rows = [painter.hunk_header(hunk)]
        for block in blocks:
            if block.changed:
                rows += column.side(block, 0, "removed"), column.side(block, 1, "added")
            else:
                rows.append(column.side(block, 0, "kept"))
        yield "".join(rows)


class _UnifiedColumn:
    def __init__(self, painter: Painter, view: View, wrapped: bool) -> None:
        self._painter, self._palette, self._wrapped = painter, painter.palette, wrapped
        gutter = _NARROW_GUTTER if view.width < _NARROWEST_FOR_TWO_NUMBERS else _WIDE_GUTTER
        digits = painter.digits() if view.line_numbers else 0
        rows = RowFormatter(painter.palette, view.width, digits, gutter if view.titles else _RULED_GUTTER)
        self._gap = " " * bool(view.titles and digits)  # It keeps a sign from reading as part of the text.
        self._row, self._cells = rows.row, rows.cells
        self._can_paint_in_bulk = not (
            wrapped or view.line_numbers or view.syntax or self._palette.has_background("added")
        )
        self._signs = {change: self._palette.paint(sign, f"{change} sign") for change, sign in SIGNS.items()}

    def side(self, block: Block, side: int, change: str) -> str:
        """The rows of a block's old lines (`side` 0) or new lines (1). `change` is kept, removed or added."""
        if (
            self._can_paint_in_bulk
            and (text := block.plain_text(side)) is not None
            and is_plain(text, change)
            and not (change == "added" and self._palette[change] and self._painter.has_warnings(block.new))
        ):
            return painted_lines(text, self._signs[change], self._palette[change])
        if change == "removed":
            return "".join([self._rows(line, change, line.number, "") for line in block.old])
        if change == "added":
            return "".join([self._rows(line, change, "", line.number) for line in block.new])
        return "".join(
            [self._rows(line, change, line.number, new_number) for line, new_number in block.kept_lines()]
        )

    def _rows(self, line: Line, change: str, old_number: int | str, new_number: int | str) -> str:
        painter, role = self._painter, role_of(line, change)
        text = painter.text(line, change, change != "added")
        rows = self._note(painter.note_above(line, change), role) if line.move else ""
        sign, style = SIGNS[change], self._palette[f"{role} sign"]
        for runs in (
            wrap_indented(text, self._cells - 1 - len(self._gap), self._palette.fill(role))
            if self._wrapped
            else (text,)
        ):
            rows += self._row([(sign + self._gap, style), *runs], role, old_number, new_number)
            sign, old_number, new_number = CONTINUED, "", ""
            style = style or self._palette["faint"]
        return rows if line.ended else rows + self._note(painter.note_below(line, change), "kept")

    def _note(self, runs: list[Run], role: str) -> str:
        rows = wrap(runs, self._cells) if self._wrapped else [runs]
        return "".join(self._row(row, role, "", "") for row in rows if row)


class RowFormatter:
    """Puts line numbers before a row, unless `digits` is 0, and extends its background to the right edge.

    `gutter` is the pattern for the numbers.
    """

    def __init__(self, palette: Palette, width: int, digits: int, gutter: str = _RULED_GUTTER) -> None:
        self._palette, self._digits, self._gutter = palette, digits, gutter if digits else ""
        self.cells = max(4, width - len(self._numbers("", "")))

    def row(self, runs: list[Run], role: str, old_number: int | str, new_number: int | str) -> str:
        if fill := self._palette.fill(role):
            runs = pad(runs, self.cells, fill)
        if self._digits:
            style = self._palette["faint" if role == "kept" else f"{role} sign"]
            runs = [(self._numbers(old_number, new_number), style), *runs]
        return join(runs) + "\n"

    def _numbers(self, old: int | str, new: int | str) -> str:
        return self._gutter.format(old=old, new=new, either=new or old, digits=self._digits)
