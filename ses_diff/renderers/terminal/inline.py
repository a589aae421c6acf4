"""`inline`: running text in hunks, with changes in colour or as `[-old-]{+new+}`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from ses_diff.comparison.moves import moves_of
from ses_diff.model.changes import Hunk
from ses_diff.model.file_diff import FileDiff
from ses_diff.renderers.rows import (
    PLAIN,
    SIGNS,
    Row,
    passage_move_notes,
    passage_rows,
)
from ses_diff.renderers.terminal.cells import CONTINUED, join, wrap_indented
from ses_diff.renderers.terminal.painter import (
    Painter,
    painted,
)
from ses_diff.renderers.terminal.palette import Palette
from ses_diff.renderers.view import View
from ses_diff.renderers.visible import visible
from ses_diff.shape.words.passages import Piece
from ses_diff.tokenizers.tokens import decode

_BRACKETS = {"removed word": "[-{}-]", "added word": "{{+{}+}}"}


def render(diff: FileDiff, view: View) -> Iterator[str]:
    painter = Painter(diff, view)
    palette, has_brackets = painter.palette, view.markers == "plain" or not view.colors
    yield painter.file_header()
    moves = moves_of(diff) if view.titles and view.markers != "porcelain" else None
    for hunk, pieces in diff.marking.passages():
        yield painter.hunk_header(hunk)
        if view.markers == "porcelain":
            yield "".join(_porcelain(pieces))
            continue
        rows = passage_rows(hunk, pieces, in_bulk=not view.line_numbers)
        rows = map(_bracketed, rows) if has_brackets else rows
        notes = passage_move_notes(hunk, moves) if moves else ()
        yield from (join(painted(note, palette, view.tabsize)) + "\n" for note in notes)
        if view.line_numbers:
            yield "".join(_numbered(rows, hunk, palette, view))
        else:
            yield "".join([join(painted(row, palette, view.tabsize)) + "\n" for row in rows])


def _bracketed(row: Row) -> Row:
    runs = [
        (text if role is PLAIN else _BRACKETS[role.name].format(text), syntax, role)
        for text, syntax, role in row.runs
    ]
    return Row(row.kind, runs, row.change, row.old, row.new)


def _numbered(rows: Iterable[Row], hunk: Hunk, palette: Palette, view: View) -> Iterator[str]:
    digits = max(3, len(str(hunk.new_end)))
    for row in rows:
        label, runs = row.new or "", painted(row, palette, view.tabsize)
        for part in wrap_indented(runs, max(4, view.width - digits - 2), "") if view.wrap else [runs]:
            yield palette.paint(f"{label:>{digits}} │", "faint") + join(part) + "\n"
            label = CONTINUED


def _porcelain(pieces: list[Piece]) -> Iterator[str]:
    """git's form for scripts: a run a line behind its sign, and `~` for a line break."""
    for role, data in pieces:
        for index, text in enumerate(decode(data).split("\n")):
            yield "~\n" * (index > 0) + (text and f"{SIGNS[role]}{visible(text)}\n")
