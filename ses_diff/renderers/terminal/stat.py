"""`stat`: git's histogram of added and removed lines, with each file's distance and similarity."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from math import ceil
from typing import NamedTuple

from ses_diff.comparison import Comparison
from ses_diff.renderers.terminal.cells import width
from ses_diff.renderers.terminal.palette import Palette
from ses_diff.renderers.totals import measured, totals
from ses_diff.renderers.view import View
from ses_diff.renderers.visible import escaped_for, visible

_NARROWEST_BAR, _WIDEST_BAR = 10, 50


class _FileStat(NamedTuple):
    name: str
    added: int
    removed: int
    binary: bool
    remark: str


def render_all(comparisons: Iterable[Comparison], view: View) -> Iterator[str]:
    rows = [_file_stat(comparison, view) for comparison in comparisons if comparison.differs]
    if not rows:
        return
    palette = Palette(view)
    name_cells = max(width(row.name) for row in rows)
    most = max(row.added + row.removed for row in rows)
    digits = max(len(str(most)), 3 * any(row.binary for row in rows))
    free_cells = view.width - name_cells - digits - max(len(row.remark) for row in rows) - 7
    bar_cells = min(most, _WIDEST_BAR, max(free_cells, _NARROWEST_BAR))
    for name, added, removed, binary, remark in rows:
        start = f" {name}{' ' * (name_cells - width(name))} | "
        if binary:
            yield f"{start}{'Bin':>{digits}} {remark}\n"
            continue
        plus, minus = _bar(added, removed, bar_cells, most)
        bar = palette.paint("+" * plus, "added sign") + palette.paint("-" * minus, "removed sign")
        gap = " " * (bar_cells - plus - minus)
        yield (
            f"{start}{added + removed:>{digits}} {bar}{gap}  {palette.paint(remark, 'faint')}".rstrip() + "\n"
        )
    yield f" {totals(len(rows), sum(row.added for row in rows), sum(row.removed for row in rows))}\n"


def _file_stat(comparison: Comparison, view: View) -> _FileStat:
    name = escaped_for(visible(comparison.name), view.encoding)
    measure = comparison.measure
    if measure is None:
        return _FileStat(name, 0, 0, True, f"{len(comparison.old.data)} -> {len(comparison.new.data)} bytes")
    if not comparison.content_differs:
        return _FileStat(name, 0, 0, False, "")
    remark = "; ".join([measured(measure), *map(str, comparison.differences)])
    return _FileStat(name, *comparison.decoded.counts(), False, remark)


def _bar(added: int, removed: int, cells: int, most: int) -> tuple[int, int]:
    """How many + and - signs to draw, when `most` lines fill `cells`. Any count above zero gets one."""
    if most <= cells:
        return added, removed
    both = max(ceil((added + removed) * cells / most), (added > 0) + (removed > 0))
    plus = min(max(round(both * added / max(added + removed, 1)), added > 0), both - (removed > 0))
    return plus, both - plus
