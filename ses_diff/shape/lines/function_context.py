"""`--function-context`: hunks that hold the whole of each function that changed."""

from __future__ import annotations

from ses_diff.model.changes import Change, Hunk
from ses_diff.syntax.outline import Outline


def group_by_function(changes: list[Change], context: int, old: Outline, new: Outline) -> list[Hunk]:
    """As `group`, with the context widened to the innermost function."""
    hunks: list[Hunk] = []
    for i1, i2, j1, j2 in changes:
        old_start, old_end = _extent(old, i1, i2, context)
        new_start, new_end = _extent(new, j1, j2, context)
        hunk = Hunk(old_start, old_end, new_start, new_end, [Change(i1, i2, j1, j2)])
        while hunks and hunk.changes[0][0] - _before(hunk) <= hunks[-1].changes[-1][1] + _after(hunks[-1]):
            hunk = _joined(hunks.pop(), hunk)
        hunks.append(hunk)
    return [_with_equal_context(hunk, old.line_count) for hunk in hunks]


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
    (i1, _, j1, _), (_, i2, _, j2) = hunk.changes[0], hunk.changes[-1]
    before, after = min(_before(hunk), i1), min(_after(hunk), old_length - i2)
    return Hunk(i1 - before, i2 + after, j1 - before, j2 + after, hunk.changes)


def _extent(outline: Outline, first: int, end: int, context: int) -> tuple[int, int]:
    """The lines to show for one side of a change."""
    around = [function for function in map(outline.extent, range(first, end)) if function]
    return (
        min([first - context, *(function.start for function in around)]),
        max([end + context, *(function.stop for function in around)]),
    )
