"""`inline`: running text in hunks, with changes in colour or as `[-old-]{+new+}`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from ses_diff.comparison.moves import moves_of
from ses_diff.model.changes import Hunk
from ses_diff.model.file_diff import FileDiff
from ses_diff.renderers.notes import describe_move, line_range
from ses_diff.renderers.terminal.cells import CONTINUED, Run, expand_tabs, join, wrap_indented
from ses_diff.renderers.terminal.painter import SIGNS, Painter
from ses_diff.renderers.terminal.palette import Palette
from ses_diff.renderers.view import View
from ses_diff.renderers.visible import escaped_for, revealed, visible
from ses_diff.shape.words.passages import Piece
from ses_diff.tokenizers.tokens import decode

_BRACKETS = {"removed": "[-{}-]", "added": "{{+{}+}}"}
_NEWLINE_SIGN = "↵"
_PRINTABLE_ASCII = bytes(range(0x20, 0x7F)) + b"\n"

_InlineRow = tuple[list[Run], bool]  # A row's runs, and whether it ends a line of the new side.


def render(diff: FileDiff, view: View) -> Iterator[str]:
    painter = Painter(diff, view)
    yield painter.file_header()
    for hunk, pieces in diff.marking.passages():
        yield painter.hunk_header(hunk)
        if view.markers == "porcelain":
            yield "".join(_porcelain(pieces))
            continue
        if view.titles:
            yield from _move_notes(diff, hunk, painter.palette, view)
        rows = _rows(
            pieces, painter.palette, view.markers == "plain" or not view.colors, not view.line_numbers
        )
        if view.line_numbers:
            yield "".join(_numbered(rows, hunk, painter.palette, view))
        else:
            yield "".join([join(expand_tabs(runs, view.tabsize)) + "\n" for runs, _ in rows])


def _move_notes(diff: FileDiff, hunk: Hunk, palette: Palette, view: View) -> Iterator[str]:
    """Running text has no rows to colour as moved, so the moves that start in a hunk are listed above it."""
    old, new = moves_of(diff)
    for ends, indices, side, change, role in (
        (old.ends, range(hunk.old_start, hunk.old_end), "old", "removed", "moved away"),
        (new.ends, range(hunk.new_start, hunk.new_end), "new", "added", "moved here"),
    ):
        for index in indices if ends else ():
            if (move := ends.get(index)) and move.here.start == index:
                note = f"\\ {side} {line_range(move.here)} {describe_move(move, change)}"
                yield palette.paint(escaped_for(note, view.encoding), f"{role} sign") + "\n"


def _numbered(rows: Iterable[_InlineRow], hunk: Hunk, palette: Palette, view: View) -> Iterator[str]:
    """Rows get the new side's line numbers. One that ends in a removed newline gets none."""
    number, digits = hunk.new_start, max(3, len(str(hunk.new_end)))
    for runs, in_new in rows:
        number += in_new
        label = str(number) if in_new else ""
        runs = expand_tabs([(escaped_for(text, view.encoding), style) for text, style in runs], view.tabsize)
        for row in wrap_indented(runs, max(4, view.width - digits - 2), "") if view.wrap else [runs]:
            yield palette.paint(f"{label:>{digits}} │", "faint") + join(row) + "\n"
            label = CONTINUED


def _porcelain(pieces: list[Piece]) -> Iterator[str]:
    """git's form for scripts: a run a line behind its sign, and `~` for a line break."""
    for role, data in pieces:
        for index, text in enumerate(decode(data).split("\n")):
            yield "~\n" * (index > 0) + (text and f"{SIGNS[role]}{visible(text)}\n")


def _rows(pieces: list[Piece], palette: Palette, brackets: bool, in_bulk: bool) -> Iterator[_InlineRow]:
    """Splits kept, removed and added pieces into rows.

    For speed, `in_bulk` yields a run of kept lines as one row if it needs no escaping.
    """
    row: list[Run] = []
    for index, (role, data) in enumerate(pieces):
        if in_bulk and role == "kept" and not data.translate(None, _PRINTABLE_ASCII):
            text, newline, last = data.decode().rpartition("\n")
            if newline:
                yield [*row, (text, "")], True
                row = []
            row += [(last, "")] if last else []
            continue
        *ended, last = decode(data).split("\n")
        if role == "kept":
            for text in ended:
                yield [*row, (visible(text), "")], True
                row = []
            row += [(visible(last), "")] if last else []
            continue
        # A changed newline is shown as ↵. A line that is changed from start to end needs no such sign,
        # unless it is empty or the text that replaces it has no newline.
        loses_newline = role == "removed" and _adds_text_without_newline(pieces[index + 1 : index + 2])
        for text in ended:
            shown = revealed(text) + (_NEWLINE_SIGN if row or not text or loses_newline else "")
            yield [*row, _marked(shown, role, palette, brackets)], role == "added"
            row = []
        row += [_marked(revealed(last), role, palette, brackets)] if last else []
    if row:
        yield row, True


def _adds_text_without_newline(following: list[Piece]) -> bool:
    return any(role == "added" and not data.endswith(b"\n") for role, data in following)


def _marked(text: str, role: str, palette: Palette, brackets: bool) -> Run:
    return _BRACKETS[role].format(text) if brackets else text, palette[f"{role} word"]
