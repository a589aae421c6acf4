"""`--function-context`: hunks that hold the whole of each function that changed."""

from __future__ import annotations

from ses_diff.model.changes import Change, Hunk
from ses_diff.syntax.outline import Outline


def group_by_function(changes: list[Change], context: int, old: Outline, new: Outline) -> list[Hunk]:
    """As `group`, with the context widened to the innermost function."""
    hunks: list[Hunk] = []
    for change in changes:
        hunk = Hunk(*_extent(old, change.old, context), *_extent(new, change.new, context), [change])
        while hunks and _context_meets(hunks[-1], hunk):
            hunk = _joined(hunks.pop(), hunk)
        hunks.append(hunk)
    return [_with_equal_context(hunk, old.line_count) for hunk in hunks]


def _context_meets(upper: Hunk, lower: Hunk) -> bool:
    return lower.changes[0].old_start - _before(lower) <= upper.changes[-1].old_end + _after(upper)


def _before(hunk: Hunk) -> int:
    """Each side may ask for another amount of context, and both get the larger."""
    i1, _, j1, _ = hunk.changes[0]
    return max(i1 - hunk.old_start, j1 - hunk.new_start)


def _after(hunk: Hunk) -> int:
    _, i2, _, j2 = hunk.changes[-1]
    return max(hunk.old_end - i2, hunk.new_end - j2)


def _joined(first: Hunk, second: Hunk) -> Hunk:
    first.changes.extend(second.changes)
    return Hunk(
        min(first.old_start, second.old_start),
        max(first.old_end, second.old_end),
        min(first.new_start, second.new_start),
        max(first.new_end, second.new_end),
        first.changes,
    )


def _with_equal_context(hunk: Hunk, old_length: int) -> Hunk:
    i1, i2, j1, j2 = hunk.changes[0].through(hunk.changes[-1])
    before, after = min(_before(hunk), i1), min(_after(hunk), old_length - i2)
    return Hunk(i1 - before, i2 + after, j1 - before, j2 + after, hunk.changes)


def _extent(outline: Outline, lines: range, context: int) -> tuple[int, int]:
    """The lines to show for one side of a change."""
    around = [function for function in map(outline.extent, lines) if function]
    return (
        min([lines.start - context, *(function.start for function in around)]),
        max([lines.stop + context, *(function.stop for function in around)]),
    )
