"""Reads a changed block as edits: the runs of changed tokens that its emphasis marks."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import takewhile
from typing import NamedTuple

from ses_diff.model.changes import SIDES, Change, Sides
from ses_diff.shape.blocks import Block, Line

Edit = Sides[str]  # A run of changed tokens. Either side may be empty. Whole lines keep their newlines.
Columns = range  # Of characters in a line.

_split = re.compile(r"\w+|\s+|.").findall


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

    def between(i1: int, i2: int, j1: int, j2: int) -> Iterator[EditedLines]:
        sides = Sides(old[i1:i2], new[j1:j2])
        lines = Change(i1, i2, j1, j2).shifted(start.old_start, start.new_start)
        if any(line.move for side in sides for line in side):
            yield EditedLines(lines, [], [])
            return
        pairs = zip(*sides, strict=True) if i2 - i1 == j2 - j1 else ()
        found = list(takewhile(bool, (_marked_edits(a, b) or _one_edit(a, b) for a, b in pairs)))
        if not found or len(found) < i2 - i1:
            yield EditedLines(lines, [sides.map(_text)], [])
            return
        for i, j, a, b, columns in zip(lines.old, lines.new, *sides, found, strict=True):
            edits = [Sides(a.text[x.start : x.stop], b.text[y.start : y.stop]) for x, y in columns]
            yield EditedLines(Change(i, i + 1, j, j + 1), edits, columns)

    i = j = 0
    for a, b in block.pairs:
        if a < len(old) and b < len(new) and not (old[a].move or new[b].move):
            yield from between(i, a, j, b) if i < a or j < b else ()
            i, j = a + 1, b + 1
            yield from between(a, i, b, j)
    if i < len(old) or j < len(new):
        yield from between(i, len(old), j, len(new))


def _text(lines: list[Line]) -> str:
    return "".join([line.text + "\n" * line.ended for line in lines])


def _marked_edits(old: Line, new: Line) -> list[Sides[Columns]]:
    """Nothing if the marks are not all that differs. Marks at the same place in the kept text are one edit.

    >>> _marked_edits(Line(1, ["f(", "a", ")"], True), Line(1, ["f(", "b", ")", ";", ""], True))
    [Sides(old=range(2, 3), new=range(2, 3)), Sides(old=range(0, 0), new=range(4, 5))]
    """
    if old.ended != new.ended or "".join(old.parts[::2]) != "".join(new.parts[::2]):
        return []
    at: dict[int, Sides[Columns]] = {}
    for side, parts in zip(SIDES, (old.parts, new.parts), strict=True):
        kept = end = 0
        for plain, marked in zip(parts[::2], parts[1::2], strict=False):
            kept, start = kept + len(plain), end + len(plain)
            end = start + len(marked)
            both = at.get(kept, Sides(range(0), range(0)))
            at[kept] = both._replace(**{side: range(start - len(both.on(side)), end)})
    return [at[kept] for kept in sorted(at)]


def _one_edit(old: Line, new: Line) -> list[Sides[Columns]]:
    """All from the first token that differs to the last. Nothing if the lines share only white space there.

    Emphasis leaves a line unmarked if most of it changed, as when it holds little but a renamed word.

    >>> _one_edit(Line(1, [".old_name()"], True), Line(1, [".new_name()"], True))
    [Sides(old=range(1, 9), new=range(1, 9))]
    """
    if old.ended != new.ended or old.text == new.text:
        return []
    a, b = _split(old.text), _split(new.text)
    head = _shared_start(a, b)
    tail = _shared_start(a[len(head) :][::-1], b[len(head) :][::-1])
    start, end = len("".join(head)), len("".join(tail))
    columns = Sides(range(start, len(old.text) - end), range(start, len(new.text) - end))
    return [columns] if "".join(head + tail).strip() else []


def _shared_start(old: list[str], new: list[str]) -> list[str]:
    return [a for a, _ in takewhile(lambda pair: pair[0] == pair[1], zip(old, new, strict=False))]
