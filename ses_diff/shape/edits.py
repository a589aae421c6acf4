"""Reads a changed block as edits: the runs of changed tokens that its emphasis marks."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import groupby, takewhile, zip_longest
from typing import NamedTuple

from ses_diff.model.changes import SIDES, Change, Sides
from ses_diff.shape.blocks import Block, Line

Edit = Sides[str]  # A run of changed tokens. Either side may be empty. Whole lines keep their newlines.
Columns = range  # Of characters in a line.

_split = re.compile(r"\w+|\s+|.").findall
_split_at_line_breaks = re.compile(r"(\n\s*)").split


class EditedLines(NamedTuple):
    """A line and its new version, lines that were wrapped anew, or all the lines between such pairs.

    The edits are exact: nothing else differs, not even white space. Lines with a move among them have none.
    """

    lines: Change
    edits: list[Edit]
    columns: list[Sides[Columns]]  # Of each edit, if they lie within a line.


def edited_lines(block: Block) -> Iterator[EditedLines]:
    """All of a changed block, in order. Lines that were wrapped anew are read together."""
    old, new, start = block.old, block.new, block.extent

    def lines_of(part: Change) -> Sides[list[Line]]:
        i1, i2, j1, j2 = part.shifted(-start.old_start, -start.new_start)
        return Sides(old[i1:i2], new[j1:j2])

    def stands_alone(each: EditedLines) -> bool:
        sides = lines_of(each.lines)
        return not each.edits or bool(each.columns and _marked_edits(sides.old[0], sides.new[0]))

    for is_alone, group in groupby(_line_by_line(block, old, new), stands_alone):
        run = list(group)
        whole = run[0].lines.through(run[-1].lines)
        is_rewrapped = not is_alone and (len(whole.old), len(whole.new)) != (1, 1)
        edits = _edits_across_lines(lines_of(whole)) if is_rewrapped else []
        yield from [EditedLines(whole, edits, [])] if edits else run


def _line_by_line(block: Block, old: list[Line], new: list[Line]) -> Iterator[EditedLines]:
    start = block.extent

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


def _edits_across_lines(sides: Sides[list[Line]]) -> list[Edit]:
    r"""Nothing unless both sides keep the same words. A line break with its indentation is an edit apart.

    >>> old, new = [Line(1, ["", "f", "(a)"], True)], [Line(1, ["", "g", "("], True), Line(2, [" a)"], True)]
    >>> _edits_across_lines(Sides(old, new))
    [Sides(old='f', new='g'), Sides(old='', new='\n ')]
    """
    if not (sides.old and sides.new):
        return []
    (old_kept, old_gaps), (new_kept, new_gaps) = sides.map(_kept_and_gaps)
    if old_kept != new_kept or not old_kept:
        return []
    return [
        _without_shared_indent(a, b)
        for gaps in zip(old_gaps, new_gaps, strict=True)
        if gaps[0] != gaps[1]
        for a, b in zip_longest(*map(_split_at_line_breaks, gaps), fillvalue="")
        if a != b
    ]


def _without_shared_indent(old: str, new: str) -> Edit:
    """So that an edit at the start of a line is the same edit at any depth."""
    shared = _shared_start(list(takewhile(lambda char: char in " \t", old)), list(new))
    return Sides(old[len(shared) :], new[len(shared) :])


def _kept_and_gaps(lines: list[Line]) -> tuple[list[str], list[str]]:
    """The unmarked tokens but for white space, and all the text before, between and after them."""
    kept, gaps = [], [[""]]
    for line in lines:
        for index, part in enumerate(line.parts):
            for token in _split(part):
                if index % 2 or token.isspace():
                    gaps[-1].append(token)
                else:
                    kept.append(token)
                    gaps.append([])
        gaps[-1].append("\n" * line.ended)
    return kept, ["".join(gap) for gap in gaps]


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
