"""A file's hunks as rows of HTML, with the lines between them folded away.

Each line is written once, in unified order. For two columns, lines.css sends a changed block's removed
rows left and its added rows right, where fillers keep the pairs level; context.js copies kept rows.
"""

from __future__ import annotations

from html import escape
from typing import NamedTuple

from markupsafe import Markup

from ses_diff.comparison import Comparison
from ses_diff.comparison.marked_hunks import hunk_blocks
from ses_diff.renderers.html.limits import FILE_SIZE, MOST_ROWS, NEAR_LINES, Room
from ses_diff.renderers.html.line import Highlight, line_html
from ses_diff.renderers.hunk_header import NO_NEWLINE, hunk_range
from ses_diff.renderers.notes import move_note
from ses_diff.renderers.syntax import Highlighter
from ses_diff.renderers.totals import counted
from ses_diff.renderers.view import View
from ses_diff.renderers.visible import visible
from ses_diff.shape.blocks import Block, Line, lines
from ses_diff.sources.source import SYMLINK


class Body(NamedTuple):
    html: Markup = Markup()
    rows: int = 0
    changed_rows: int = 0
    digits: int = 0  # Of the highest line number.
    one_sided: bool = False
    cut: bool = False  # Before the end of the new text.


class _Side(NamedTuple):
    change: str
    tag: str
    letter: str  # In the anchors of its lines.
    attribute: str  # That holds a line's number.


_OLD, _NEW = _Side("removed", "del", "L", "data-o"), _Side("added", "ins", "R", "data-n")


class BodyWriter:
    def __init__(self, comparison: Comparison, anchor: str, view: View, room: Room) -> None:
        self._texts, self._anchor, self._room = comparison.readable, anchor, room
        self._old, self._new = self._texts.lines.old, self._texts.lines.new
        self._whole = room.holds_whole(len(self._new.data))
        self._highlight: dict[_Side, Highlight] = {}
        if view.syntax is not False and room.grant_colors(max(len(self._old.data), len(self._new.data))):
            name = comparison.language_name
            self._highlight = {_OLD: Highlighter(name, self._old), _NEW: Highlighter(name, self._new)}
        self._ends_matter = view.headers and SYMLINK not in (comparison.old.mode, comparison.new.mode)
        self._rows = self._changed_rows = self._size = self._folded_size = self._last_new = 0

    def write(self) -> Body:
        pieces = []
        i = j = 0
        for hunk, blocks in hunk_blocks(self._texts):
            heading = escape(visible(self._texts.heading(hunk)))
            title = f"<code>{hunk_range(hunk)} <b>{heading}</b></code>"
            pieces += [self._bar(i, hunk.old_start, j, hunk.new_start, title), '<div class="hunk">']
            pieces += [self._changed(block) if block.changed else self._kept(block) for block in blocks]
            pieces.append("</div>\n")
            i, j = hunk.old_end, hunk.new_end
            if self._full:
                break
        if not self._full and j < len(self._new):
            pieces.append(self._bar(i, len(self._old), j, len(self._new), ""))
        html = Markup("".join(pieces))
        self._room.spend(len(html), self._folded_size)
        digits = len(str(max(len(self._old), len(self._new))))
        cut = self._full and self._last_new < len(self._new)
        return Body(html, self._rows, self._changed_rows, digits, not self._old or not self._new, cut)

    @property
    def _full(self) -> bool:
        return self._rows >= MOST_ROWS or self._size >= FILE_SIZE

    def _bar(self, i1: int, i2: int, j1: int, j2: int, title: str) -> str:
        """The strip above a hunk. It holds the lines since the last one, unparsed until they are wanted."""
        count = j2 - j1
        if i2 - i1 != count:
            return f'<div class="bar">{title}<small>ignored changes, not shown</small></div>\n'
        if not count:
            return f'<div class="bar">{title}</div>\n'
        head, tail = count, 0
        if not self._whole and count > 2 * NEAR_LINES:
            head, tail = NEAR_LINES if i1 or j1 else 0, NEAR_LINES if title else 0
        folded = self._folded("head", i1, j1, head) + self._folded("tail", i2 - tail, j2 - tail, tail)
        self._folded_size += len(folded)
        self._size += 0 if self._whole else len(folded)
        return (
            f'<div class="bar" data-old="{i1 + 1}" data-new="{j1 + 1}" data-count="{count}"{folded}>'
            f"{title}<small>{counted(count, 'unchanged line')}</small></div>\n"
        )

    def _folded(self, end: str, i: int, j: int, count: int) -> str:
        """An attribute of lines. Where ignored changes make an old line differ, it follows a form feed."""
        if not count:
            return ""
        new = lines(self._new, j, j + count)
        same = self._old.raw(i, i + count) == self._new.raw(j, j + count)
        old = new if same else lines(self._old, i, i + count)
        rows = "\n".join(["\f".join(self._kept_texts(*pair)) for pair in zip(old, new, strict=True)])
        quoted = rows.replace("&", "&amp;").replace('"', "&quot;")
        return f' data-{end}="{quoted}"'

    def _kept_texts(self, old: Line, new: Line) -> list[str]:
        texts = [line_html(new, False, self._highlight.get(_NEW))]
        if old.parts != new.parts:
            texts.append(line_html(old, False, self._highlight.get(_OLD)))
        return texts

    def _kept(self, block: Block) -> str:
        rows = []
        for old, new in zip(block.old, block.new, strict=True):
            if self._full:
                break
            cells = '</code><code class="twin">'.join(self._kept_texts(old, new))
            rows.append(
                f'<div class="row kept" id="{self._anchor}R{new.number}" data-o="{old.number}"'
                f' data-n="{new.number}"><code>{cells}</code></div>\n'
            )
            self._rows += 1
            self._size += len(rows[-1])
            self._last_new = new.number
            rows += self._below(new, "kept")
        return "".join(rows)

    def _changed(self, block: Block) -> str:
        left: list[str] = []
        right: list[str] = []
        for old, new in block.rows():
            if self._full:
                break
            _level(left, right)
            if (old and old.move) or (new and new.move):
                left += self._above(old, _OLD)
                right += self._above(new, _NEW)
                _level(left, right)
            if old:
                left += self._row(old, _OLD)
            if new:
                right += self._row(new, _NEW)
                self._last_new = new.number
        return f'<div class="change">{_column(left, "left")}{_column(right, "right")}</div>'

    def _row(self, line: Line, side: _Side) -> list[str]:
        change, tag, letter, attribute = side
        row = (
            f'<div class="row {change}{" moved" if line.move else ""}"'
            f' id="{self._anchor}{letter}{line.number}" {attribute}="{line.number}">'
            f"<{tag}>{line_html(line, True, self._highlight.get(side))}</{tag}></div>\n"
        )
        self._rows += 1
        self._changed_rows += 1
        self._size += len(row)
        return [row, *self._below(line, change)]

    def _above(self, line: Line | None, side: _Side) -> list[str]:
        if not (line and line.move and (note := move_note(line, side.change))):
            return []
        there = f"R{line.move.new_start + 1}" if side is _OLD else f"L{line.move.old_start + 1}"
        return [f'<p class="aside {side.change} moved"><a href="#{self._anchor}{there}">{note}</a></p>\n']

    def _below(self, line: Line, change: str) -> list[str]:
        if line.ended or not self._ends_matter:
            return []
        return [f'<p class="aside {change}">{NO_NEWLINE}</p>\n']


def _level(left: list[str], right: list[str]) -> None:
    """An empty cell stands for a filler."""
    if ahead := len(left) - len(right):
        (right if ahead > 0 else left).extend([""] * abs(ahead))


def _column(cells: list[str], name: str) -> str:
    while cells and not cells[-1]:
        cells.pop()
    return "".join([cell or f'<div class="{name}"></div>' for cell in cells])
