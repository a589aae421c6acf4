"""As much of a file's diff as fits in a number of UTF-8 bytes: whole hunks, if any fits."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import chain
from typing import NamedTuple

from ses_diff.model.file_diff import FileDiff
from ses_diff.renderers.reports.plain_diff import PlainDiff
from ses_diff.renderers.totals import counted
from ses_diff.renderers.view import View

LINE_WIDTH = 200  # In a diff that has to be cut.
_CUT_MARK = "⋮"


class Excerpt(NamedTuple):
    """A file's diff as text. It needs no comparison, and can be cut again to any smaller budget."""

    total: int  # How many hunks the file has.
    whole: list[list[str]]  # The lines of each hunk that fits whole.
    short: list[list[str]]  # The same once long lines are shortened, which is the first thing to be cut.
    # The two halves of the first hunk, shown if no hunk fits whole. Each gets part of the budget.
    removed: list[str]
    added: list[str]

    def cut(self, budget: int) -> tuple[list[str], str]:
        """The lines that fit in `budget` bytes, and a note such as "2 of 5 hunks left out"."""
        whole = _whole_hunks(self.whole, budget)
        if len(whole) == self.total:
            return list(chain.from_iterable(whole)), ""
        if short := _whole_hunks(self.short, budget):
            lines, left_out = list(chain.from_iterable(short)), self.total - len(short)
            cuts = ["Long lines cut short"] if any(map(_is_shortened, lines)) else []
            cuts += [f"{left_out} of {self.total} hunks left out"] if left_out else []
            return lines, ", and ".join(cuts)
        lines = both_sides(self.removed, self.added, budget)
        if not any(line.startswith(("-", "+")) for line in lines):
            return [], f"{counted(self.total, 'hunk')} left out"
        return lines, "1 hunk cut short" + (f", and {self.total - 1} left out" if self.total > 1 else "")


def excerpt(diff: FileDiff, budget: int, view: View) -> Excerpt:
    found = diff.hunks
    if not found:
        return Excerpt(0, [], [], [], [])
    short, first = PlainDiff(diff, LINE_WIDTH, view), found[0]
    change = first.changes[0]
    header = short.header(first._replace(old_start=change[0], new_start=change[2]))
    return Excerpt(
        len(found),
        _whole_hunks(map(PlainDiff(diff, view=view).hunk, found), budget),
        _whole_hunks(map(short.hunk, found), budget),
        _take_until_over(chain([header], short.removed(change)), budget),
        _take_until_over(chain(short.added(change), short.after_first_change(first)), budget),
    )


def _is_shortened(line: str) -> bool:
    return len(line) == LINE_WIDTH + 1 and "…" in (line[1], line[-1])


def size(lines: Iterable[str]) -> int:
    """In UTF-8, with a newline after each."""
    return sum(len(line.encode()) + 1 for line in lines)


def both_sides(removed: Iterable[str], added: Iterable[str], budget: int) -> list[str]:
    """The start of each, with a mark where it is cut.

    >>> both_sides(["-old"] * 9, ["+new"] * 9, 30)
    ['-old', '-old', '⋮', '+new', '+new', '⋮']
    """
    added = _take_until_over(added, budget)
    lines = _truncated(removed, max(budget // 2, budget - size(added)))
    return lines + _truncated(added, budget - size(lines))


def _whole_hunks(candidates: Iterable[Iterable[str]], budget: int) -> list[list[str]]:
    """The hunks that fit, in order. A larger one is skipped, or ends the list if that is half full."""
    taken, left = [], budget
    for hunk in candidates:
        lines = _take_until_over(hunk, left)
        if (needed := size(lines)) <= left:
            taken.append(lines)
            left -= needed
        elif left <= budget // 2:
            break
    return taken


def _truncated(lines: Iterable[str], budget: int) -> list[str]:
    """All the lines if they fit, or else as many as fit with the cut mark after them."""
    taken = _take_until_over(lines, budget)
    if size(taken) <= budget:
        return taken
    return (
        [*_take_until_over(taken, budget - size([_CUT_MARK]))[:-1], _CUT_MARK]
        if budget >= size([_CUT_MARK])
        else []
    )


def _take_until_over(lines: Iterable[str], budget: int) -> list[str]:
    """The lines up to and including the first that does not fit, so that a caller can see the overflow."""
    taken = []
    for line in lines:
        taken.append(line)
        budget -= len(line.encode()) + 1
        if budget < 0:
            break
    return taken
