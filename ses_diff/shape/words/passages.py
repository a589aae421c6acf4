"""Lays a hunk out as running text, for the inline view: its new text, with what was removed put in."""

from __future__ import annotations

import re
from collections.abc import Callable, Container, Iterator
from itertools import groupby
from typing import Literal, NamedTuple

from ses_diff.model.changes import Change, Hunk, Sides
from ses_diff.shape.words.comment_leaders import with_moved_leaders
from ses_diff.shape.words.spans import Span, shifted, split_rewraps
from ses_diff.tokenizers import Tokens

# Finds what to mark in a change, given its old and new lines. Offsets count from their starts.
FindSpans = Callable[[Change, bytes, bytes], list[Span]]

_MAX_WORD_BYTES = 40
_MAX_BYTES_ON_ONE_ROW = 40  # Of a line and the one that replaces it whole. Longer ones get a row each.
_ends_in_indentation = re.compile(rb"\n +\Z").search


class Piece(NamedTuple):
    change: Literal["kept", "removed", "added"]
    text: bytes  # Kept text is as the new side has it.
    old_start: int  # Offsets in the two texts.
    new_start: int


def passage(lines: Sides[Tokens], hunk: Hunk, find: FindSpans, moved: Sides[Container[int]]) -> list[Piece]:
    """`moved` has the indices of the lines that are ends of moves. Those are not compared with others."""
    old, new = lines
    found: list[Span] = []
    for block in _across_blank_lines(new, hunk.changes):
        for change, is_compared in _around_moves(block, moved):
            i1, i2, j1, j2 = change
            before, after = old.raw(i1, i2), new.raw(j1, j2)
            spans = find(change, before, after) if is_compared else [Span(0, len(before), 0, len(after))]
            found += shifted(spans, old.bounds[i1], new.bounds[j1])
    pieces: list[Piece] = []
    i, j = old.bounds[hunk.old_start], new.bounds[hunk.new_start]
    for i1, i2, j1, j2, is_unmarked in found:
        if j < j1:
            pieces.append(Piece("kept", new.data[j:j1], i, j))
        if i1 < i2 and not is_unmarked:
            pieces.append(Piece("removed", old.data[i1:i2], i1, j1))
        if j1 < j2:
            pieces.append(Piece("kept" if is_unmarked else "added", new.data[j1:j2], i1, j1))
        i, j = i2, j2
    rest = new.data[j : new.bounds[hunk.new_end]]
    return [*pieces, Piece("kept", rest, i, j)] if rest else pieces


def _across_blank_lines(new: Tokens, changes: list[Change]) -> list[Change]:
    """Joins changes that only blank lines part. In re-wrapped prose, those pair paragraphs off by chance."""
    joined: list[Change] = []
    for change in changes:
        is_near = joined and new.raw(joined[-1].new_end, change.new_start).isspace()
        joined.append(joined.pop().through(change) if is_near else change)
    return joined


def _around_moves(change: Change, moved: Sides[Container[int]]) -> Iterator[tuple[Change, bool]]:
    """The parts of a change, and whether to compare each. The longest runs of unmoved lines are paired."""
    i1, i2, j1, j2 = change
    if i1 < i2 and j1 < j2 and not (moved.old or moved.new):
        yield change, True
    elif (old := _longest_run(change.old, moved.old)) and (new := _longest_run(change.new, moved.new)):
        yield from _around_moves(Change(i1, old.start, j1, new.start), moved)
        yield Change(old.start, old.stop, new.start, new.stop), True
        yield from _around_moves(Change(old.stop, i2, new.stop, j2), moved)
    else:
        yield change, False


def _longest_run(lines: range, moved: Container[int]) -> range:
    runs = [list(run) for is_moved, run in groupby(lines, moved.__contains__) if not is_moved]
    return max([range(run[0], run[-1] + 1) for run in runs], key=len, default=range(0))


def laid_out(old: bytes, new: bytes, found: list[Span], by_line: bool = True) -> list[Span]:
    """A block's spans as they are shown. Those that are still a `rewrap` are left unmarked.

    With `by_line`, each change stays on its own line, where both sides have a line end within it.
    """
    result: list[Span] = []
    if by_line:
        found = _without_swapped_line_ends(old, new, with_moved_leaders(old, new, found))
    for index, span in enumerate(found):
        i1, i2, j1, j2, rewrap = span
        is_plain = old[i1:i2].isalnum() and new[j1:j2].isalnum()  # Most often, one word replaces another.
        if rewrap or is_plain or not by_line:
            result.append(span)
        else:
            floor = result[-1].old_end if result else 0
            ceiling = found[index + 1].old_start if index + 1 < len(found) else len(old)
            result += _by_line(old, new, _to_line_edges(old, new, span, floor, ceiling))
    if all(span.rewrap for span in result):
        # Moved line breaks would hide the edit that caused them, so they are marked only if alone.
        return [Span(*span[:4]) for span in split_rewraps(old, new, result)]
    return result


def _without_swapped_line_ends(old: bytes, new: bytes, found: list[Span]) -> list[Span]:
    joined: list[Span] = []
    for span in found:
        if joined and (
            _swap_a_line_end(old, new, joined[-1], span) or _swap_a_blank_line(old, new, joined[-1], span)
        ):
            span = Span(*joined.pop().change.through(span.change))
        joined.append(span)
    return joined


def _swap_a_line_end(old: bytes, new: bytes, first: Span, second: Span) -> bool:
    """Whether one change removes a line end and the other adds it, only to keep one word between them."""
    if first.rewrap or second.rewrap or second.old_start - first.old_end > _MAX_WORD_BYTES:
        return False
    if len(old[first.old_end : second.old_start].split()) != 1:
        return False
    removed = [old.count(b"\n", span.old_start, span.old_end) for span in (first, second)]
    added = [new.count(b"\n", span.new_start, span.new_end) for span in (first, second)]
    between = old.count(b"\n", first.old_end, second.old_start)
    return not between and sorted(removed) == [0, 1] and added == removed[::-1]


def _swap_a_blank_line(old: bytes, new: bytes, first: Span, second: Span) -> bool:
    """Whether the second change is only blank lines, which may be the ones that the first change has."""
    if first.rewrap or second.rewrap or old[first.old_end : second.old_start] != b"\n":
        return False
    return not (old[second.old_start : second.old_end] + new[second.new_start : second.new_end]).strip(b"\n")


def _to_line_edges(old: bytes, new: bytes, span: Span, floor: int, ceiling: int) -> Span:
    """Takes in the indentation at both ends of a span, and a line end after it, within these old offsets."""
    i1, i2, j1, j2, _ = span
    start = i1
    while start > floor and old[start - 1] in b" \t":
        start -= 1
    if _starts_line(old, start) and new.endswith(old[start:i1], 0, j1) and _starts_line(new, j1 - i1 + start):
        i1, j1 = start, j1 - i1 + start
    if _ends_in_indentation(old, i1, i2) or _ends_in_indentation(new, j1, j2):
        while i2 < ceiling and old[i2 : i2 + 1] == new[j2 : j2 + 1] == b" ":
            i2, j2 = i2 + 1, j2 + 1
    if i2 < ceiling and old[i2 : i2 + 1] == new[j2 : j2 + 1] == b"\n":
        i2, j2 = i2 + 1, j2 + 1
    return Span(i1, i2, j1, j2)


def _starts_line(text: bytes, offset: int) -> bool:
    return not offset or text[offset - 1] == ord("\n")


def _ends_in_blank_line(text: bytes, start: int, end: int) -> bool:
    return text.endswith(b"\n", start, end) and _starts_line(text, end - 1)


def _by_line(old: bytes, new: bytes, span: Span) -> Iterator[Span]:
    """The end of the line on which the span starts, then whole lines, then the start of its last line."""
    i1, i2, j1, j2, _ = span
    if not (_starts_line(old, i1) and _starts_line(new, j1)):
        i, j = old.find(b"\n", i1, i2), new.find(b"\n", j1, j2)
        if i < 0 or j < 0:
            if _ends_in_indentation(old, i1, i2) or _ends_in_indentation(new, j1, j2):
                yield span
            else:
                yield from _trimmed(old, new, i1, i2, j1, j2)
            return
        yield from _trimmed(old, new, i1, i, j1, j)
        i1, j1 = i + 1, j + 1
    i, j = old.rfind(b"\n", i1, i2) + 1 or i1, new.rfind(b"\n", j1, j2) + 1 or j1
    if (i < i2 and i2 == len(old) and j == j2) or (j < j2 and j2 == len(new) and i == i2):
        i, j = i2, j2  # One text has no newline at its end.
    yield from _whole_lines(old, new, i1, i, j1, j)
    yield from _trimmed(old, new, i, i2, j, j2)


def _whole_lines(old: bytes, new: bytes, i1: int, i2: int, j1: int, j2: int) -> Iterator[Span]:
    """Lines that replace others, paragraph by paragraph if both sides have as many."""
    removed, added = old[i1:i2].split(b"\n\n"), new[j1:j2].split(b"\n\n")
    if len(removed) == len(added) > 1:
        for before, after in zip(removed, added, strict=True):
            i, j = min(i1 + len(before) + 1, i2), min(j1 + len(after) + 1, j2)
            yield from _whole_lines(old, new, i1, i, j1, j)
            i1, j1 = min(i + 1, i2), min(j + 1, j2)
        return
    while i1 < i2 and j1 < j2 and old[i1] == new[j1] == ord("\n"):
        i1, j1 = i1 + 1, j1 + 1
    while _ends_in_blank_line(old, i1, i2) and _ends_in_blank_line(new, j1, j2):
        i2, j2 = i2 - 1, j2 - 1
    texts = old[i1:i2], new[j1:j2]
    are_single = all(text.count(b"\n") == 1 and text.endswith(b"\n") and text.strip() for text in texts)
    if are_single and len(b"".join(map(bytes.strip, texts))) <= _MAX_BYTES_ON_ONE_ROW:
        yield from _trimmed(old, new, i1, i2, j1, j2)
    elif texts[0] != texts[1]:
        yield Span(i1, i2, j1, j2)


def _trimmed(old: bytes, new: bytes, i1: int, i2: int, j1: int, j2: int) -> Iterator[Span]:
    """The span without the white space that both sides have at either end."""
    while i1 < i2 and j1 < j2 and old[i1] == new[j1] and old[i1] in b" \t":
        i1, j1 = i1 + 1, j1 + 1
    while i1 < i2 and j1 < j2 and old[i2 - 1] == new[j2 - 1] and old[i2 - 1] in b" \t\r\n":
        i2, j2 = i2 - 1, j2 - 1
    if old[i1:i2] != new[j1:j2]:
        yield Span(i1, i2, j1, j2)
