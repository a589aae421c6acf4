"""Groups changes into hunks, with kept lines around them: a fixed number, or each whole function."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ses_diff.model.changes import Change, Hunk

if TYPE_CHECKING:
    from ses_diff.syntax.outline import Outline

ALL_CONTEXT = 1 << 40


def group(changes: list[Change], context: int, old_length: int) -> list[Hunk]:
    """Changes share a hunk when their context would touch or overlap.

    >>> changes = [Change(4, 5, 4, 4), Change(11, 11, 10, 12), Change(18, 19, 19, 20)]
    >>> [(hunk.old, hunk.new) for hunk in group(changes, 3, 20)]
    [(range(1, 14), range(1, 15)), (range(15, 20), range(16, 21))]
    """
    hunks = []
    first = 0
    for end, (_, i2, _, j2) in enumerate(changes, 1):
        if end < len(changes) and changes[end].old_start - i2 <= 2 * context:
            continue
        i1, _, j1, _ = changes[first]
        before = context if context < i1 else i1
        after = context if i2 + context < old_length else old_length - i2
        hunks.append(Hunk(i1 - before, i2 + after, j1 - before, j2 + after, changes[first:end]))
        first = end
    return hunks


def group_by_function(changes: list[Change], context: int, old: Outline, new: Outline) -> list[Hunk]:
    """For --function-context: as `group`, with the context widened to the innermost function."""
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
