"""`stat`: git's histogram of added and removed lines, with each file's distance where a gate is set."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from math import ceil
from typing import NamedTuple

from ses_diff.cells import width
from ses_diff.model.file_diff import FileDiff
from ses_diff.renderers.listings import changed_files, is_only_dirty
from ses_diff.renderers.notes import measured, totals
from ses_diff.renderers.terminal.palette import Palette
from ses_diff.renderers.view import View
from ses_diff.renderers.visible import escaped_for, visible

_NARROWEST_BAR, _WIDEST_BAR = 10, 50
_FRAME_CELLS = 7  # The spaces and the `|` between a row's parts.
_NARROWEST_NAME = 6


class _FileStat(NamedTuple):
    name: str
    added: int
    removed: int
    binary: bool
    remark: str


def render_all(diffs: Iterable[FileDiff], view: View) -> Iterator[str]:
    rows = [_file_stat(file.diffs, view) for file in changed_files(diffs)]
    if not rows:
        return
    palette = Palette(view)
    most = max(row.added + row.removed for row in rows)
    digits = max(len(str(most)), 3 * any(row.binary for row in rows))
    if view.stat_width:
        rows = _fitted(rows, view.stat_width - digits - _FRAME_CELLS - min(most, _NARROWEST_BAR))
    name_cells = max(width(row.name) for row in rows)
    cells = view.stat_width or view.width
    free_cells = cells - name_cells - digits - max(len(row.remark) for row in rows) - _FRAME_CELLS
    bar_cells = min(most, _WIDEST_BAR, max(free_cells, _NARROWEST_BAR))
    for name, added, removed, binary, remark in rows:
        start = f" {name}{' ' * (name_cells - width(name))} | "
        if binary:
            yield f"{start}{'Bin':>{digits}} {remark}".rstrip() + "\n"
            continue
        plus, minus = _bar(added, removed, bar_cells, most)
        bar = palette.paint("+" * plus, "added sign") + palette.paint("-" * minus, "removed sign")
        gap = " " * (bar_cells - plus - minus)
        yield (
            f"{start}{added + removed:>{digits}} {bar}{gap}  {palette.paint(remark, 'faint')}".rstrip() + "\n"
        )
    yield f" {totals(len(rows), sum(row.added for row in rows), sum(row.removed for row in rows))}\n"


def _fitted(rows: list[_FileStat], cells: int) -> list[_FileStat]:
    """Fits names and remarks into `cells`. The remarks go first, and then the starts of long names."""
    if max(width(row.name) for row in rows) + max(len(row.remark) for row in rows) <= cells:
        return rows
    return [row._replace(name=_end_of(row.name, max(cells, _NARROWEST_NAME)), remark="") for row in rows]


def _end_of(name: str, cells: int) -> str:
    """
    >>> _end_of("src/main/App.java", 14), _end_of("App.java", 7)
    ('.../App.java', '...java')
    """
    if width(name) <= cells:
        return name
    while width(name) > cells - len("..."):
        name = name[1:]
    return "..." + name[max(name.find("/"), 0) :]


def _file_stat(parts: list[FileDiff], view: View) -> _FileStat:
    """A file that changed type has two parts, its deletion and its addition."""
    first = _part_stat(parts[0], view)
    if len(parts) == 1:
        return first
    second = _part_stat(parts[1], view)
    binary = first.binary or second.binary
    counts = (0, 0) if binary else (first.added + second.added, first.removed + second.removed)
    return _FileStat(first.name, *counts, binary, "type changed")


def _part_stat(diff: FileDiff, view: View) -> _FileStat:
    name = escaped_for(visible(diff.name), view.encoding)
    if diff.content_differs and diff.binary:
        sizes = diff.sizes
        return _FileStat(name, 0, 0, True, f"{sizes.old} -> {sizes.new} bytes" if sizes else "")
    if not diff.content_differs or is_only_dirty(diff.old, diff.new):
        return _FileStat(name, 0, 0, False, "")
    figures = [measured(diff.gated_measure)] if diff.gated_measure else []
    remark = "; ".join([*figures, *map(str, diff.storage.differences)])
    return _FileStat(name, *diff.counts(), False, remark)


def _bar(added: int, removed: int, cells: int, most: int) -> tuple[int, int]:
    """How many + and - signs to draw, when `most` lines fill `cells`. Any count above zero gets one."""
    if most <= cells:
        return added, removed
    both = max(ceil((added + removed) * cells / most), (added > 0) + (removed > 0))
    plus = min(max(round(both * added / max(added + removed, 1)), added > 0), both - (removed > 0))
    return plus, both - plus
