"""Reads a changed block as edits: the runs of changed tokens that its emphasis marks."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from ses_diff.model.changes import SIDES, Change, Sides
from ses_diff.shape.blocks import Block, Line

Edit = Sides[str]  # A run of changed tokens. Either side may be empty. Whole lines keep their newlines.
Columns = range  # Of characters in a line.


class EditedLines(NamedTuple):
    """A line and its new version, or all the lines between two such pairs.

    The edits are exact: nothing else differs, not even white space. Lines with a move among them have none.
    """

    lines: Change
    edits: list[Edit]
    columns: list[Sides[Columns]]  # Of each edit, if they lie within a line.


def edited_lines(block: Block) -> Iterator[EditedLines]:
    """All of a changed block, in order."""
    old, new, start = block.old, block.new, block.extent

    def whole(i1: int, i2: int, j1: int, j2: int) -> EditedLines:
        sides = Sides(old[i1:i2], new[j1:j2])
        has_move = any(line.move for lines in sides for line in lines)
        lines = Change(i1, i2, j1, j2).shifted(start.old_start, start.new_start)
        return EditedLines(lines, [] if has_move else [sides.map(_text)], [])

    i = j = 0
    for a, b in block.pairs:
        if a >= len(old) or b >= len(new) or old[a].move or new[b].move:
            continue
        if i < a or j < b:
            yield whole(i, a, j, b)
        i, j = a + 1, b + 1
        if found := _edits_within(old[a], new[b]):
            lines = Change(a, i, b, j).shifted(start.old_start, start.new_start)
            yield EditedLines(lines, *found)
        else:
            yield whole(a, i, b, j)
    if i < len(old) or j < len(new):
        yield whole(i, len(old), j, len(new))


def _text(lines: list[Line]) -> str:
    return "".join([line.text + "\n" * line.ended for line in lines])


def _edits_within(old: Line, new: Line) -> tuple[list[Edit], list[Sides[Columns]]] | None:
    """None if the marks are not all that differs. Marks at the same place in the kept text are one edit.

    >>> _edits_within(Line(1, ["f(", "a", ")"], True), Line(1, ["f(", "b", ")", ";", ""], True))[0]
    [Sides(old='a', new='b'), Sides(old='', new=';')]
    """
    if old.ended != new.ended or "".join(old.parts[::2]) != "".join(new.parts[::2]):
        return None
    at: dict[int, Sides[Columns]] = {}
    for side, parts in zip(SIDES, (old.parts, new.parts), strict=True):
        kept = end = 0
        for plain, marked in zip(parts[::2], parts[1::2], strict=False):
            kept, start = kept + len(plain), end + len(plain)
            end = start + len(marked)
            both = at.get(kept, Sides(range(0), range(0)))
            at[kept] = both._replace(**{side: range(start - len(both.on(side)), end)})
    found, texts = [at[kept] for kept in sorted(at)], Sides(old.text, new.text)
    edits = [Sides(texts.old[a.start : a.stop], texts.new[b.start : b.stop]) for a, b in found]
    return (edits, found) if edits else None
