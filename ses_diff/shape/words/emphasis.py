"""Finds the words to emphasise in a changed block, and which of its lines belong together.

The block is compared whole, so emphasis survives lines that were split, joined or re-wrapped.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable
from itertools import chain
from typing import NamedTuple

from ses_diff.engine.exact import solve, whole
from ses_diff.shape.tighten import shown, tighten
from ses_diff.shape.words.spans import Span, word_spans
from ses_diff.tokenizers import Ids, Tokens
from ses_diff.tokenizers.word import ascii_word_finder

_CELLS = 1 << 33  # For all the blocks of a file together.
_CELLS_AT_ONCE = 1 << 32
_FREE_DISTANCE = 128  # This near, the work is linear, so it goes on when the cells are spent.

# A line gets emphasis if this share of its ink is kept, or if it holds most of a line of the other side.
_KEPT_SHARE = 0.4
_CONTAINED_SHARE = 0.8
_LARGEST_SCREENED = 2000  # Bytes. In a larger block, some line nearly always has a chance.
# A line of white space can be marked with nothing in common, and FF and VT are ink but no words.
_HAS_BLANK_INK = re.compile(rb"[\f\v]|(?<![^\n])[ \t\r]+(?![^\n])").search

Marks = list[tuple[int, int]]  # Byte offsets in a line.


class Emphasis(NamedTuple):
    """Lines are counted from the block's first."""

    old: dict[int, Marks]
    new: dict[int, Marks]
    pairs: list[tuple[int, int]]  # Old and new lines that are versions of each other, in order.


NO_EMPHASIS = Emphasis({}, {}, [])


class Emphasiser:
    """Serves the blocks of one file from one work budget. Past it, whole lines are marked."""

    def __init__(
        self,
        split: Callable[[bytes, bytes], tuple[Tokens, Tokens, tuple[Ids, Ids]]],
        matters: Callable[[bytes, bytes, Span], bool],
        plain_words: bool,
    ) -> None:
        self._split, self._matters, self._plain_words = split, matters, plain_words
        self._cells = _CELLS

    def __call__(self, old: bytes, new: bytes) -> Emphasis:
        if self._plain_words and _are_unrelated(old, new):
            return NO_EMPHASIS
        if (found := self._spans(old, new)) is not None:
            return _emphasis(old, new, found, self._matters)
        # Too much changed to compare at once, as when every row of a table gains a column.
        result = Emphasis({}, {}, [])
        old_lines, new_lines = old.split(b"\n"), new.split(b"\n")
        if len(old_lines) == len(new_lines) > 2:
            for line, (removed, added) in enumerate(zip(old_lines, new_lines, strict=True)):
                if found := self._spans(removed, added):
                    single = _emphasis(removed, added, found, self._matters)
                    result.old[line], result.new[line] = single.old.get(0, []), single.new.get(0, [])
        return result

    def _spans(self, old_text: bytes, new_text: bytes) -> list[Span] | None:
        old, new, ids = self._split(old_text, new_text)
        cells = max(0, min(self._cells, _CELLS_AT_ONCE))
        [runs] = solve(*ids, [whole(*ids)], limit=_FREE_DISTANCE, cells=cells)
        if runs is None:
            self._cells -= cells
            return None
        self._cells -= shown(runs) * min(len(old), len(new))
        return word_spans(old, new, ids, tighten(*ids, runs))


def _are_unrelated(old: bytes, new: bytes) -> bool:
    """Whether no line could earn emphasis, even if it kept every word that the other side has."""
    both = b"\n".join((old, new))
    if len(both) > _LARGEST_SCREENED or not both.isascii() or _HAS_BLANK_INK(both):
        return False
    find = ascii_word_finder()
    old_lines, new_lines = list(map(find, old.split(b"\n"))), list(map(find, new.split(b"\n")))
    is_common = set().union(*old_lines).intersection(chain.from_iterable(new_lines)).__contains__
    hopeful_sides = 0
    for lines in old_lines, new_lines:
        hopeful = False
        for words in lines:
            if kept := len(b"".join(filter(is_common, words))):
                ink = len(b"".join(words))
                if kept > 2 and kept >= _CONTAINED_SHARE * ink:
                    return False
                hopeful = hopeful or kept >= _KEPT_SHARE * ink
        hopeful_sides += hopeful
    return hopeful_sides < 2


def _emphasis(
    old: bytes, new: bytes, found: list[Span], matters: Callable[[bytes, bytes, Span], bool]
) -> Emphasis:
    old_marks: dict[int, Marks] = defaultdict(list)
    new_marks: dict[int, Marks] = defaultdict(list)
    shared: dict[tuple[int, int], int] = defaultdict(int)
    old_line = new_line = old_column = new_column = done = 0
    for span in [*found, Span(len(old), len(old), len(new), len(new))]:
        i1, i2, j1, j2, _ = span
        for index, kept in enumerate(old[done:i1].split(b"\n")):
            if index:
                old_line, new_line, old_column, new_column = old_line + 1, new_line + 1, 0, 0
            if weight := _ink(kept):
                shared[old_line, new_line] += weight
            old_column, new_column = old_column + len(kept), new_column + len(kept)
        removed, added = old[i1:i2].split(b"\n"), new[j1:j2].split(b"\n")
        # White space around a line break that came or went is layout, and needs no pointing at.
        layout = len(removed) != len(added)
        wanted = matters(old, new, span)
        old_line, old_column = _mark(removed, old_line, old_column, layout, old_marks if wanted else None)
        new_line, new_column = _mark(added, new_line, new_column, layout, new_marks if wanted else None)
        done = i2
    old_ink, new_ink = [[_ink(line) for line in text.split(b"\n")] for text in (old, new)]
    old_related, new_related = _related(shared, old_ink, new_ink)
    return Emphasis(
        {line: marks for line, marks in old_marks.items() if old_related[line]},
        {line: marks for line, marks in new_marks.items() if new_related[line]},
        _pairs({(i, j): weight for (i, j), weight in shared.items() if old_related[i] and new_related[j]}),
    )


def _ink(text: bytes) -> int:
    return len(text.translate(None, b" \t\r"))


def _mark(
    pieces: list[bytes], line: int, column: int, layout: bool, marks: dict[int, Marks] | None
) -> tuple[int, int]:
    """Mark a span's piece of each line that it crosses, and return where it ends."""
    for index, piece in enumerate(pieces):
        if index:
            line, column = line + 1, 0
        start, end = column, column + len(piece)
        column = end
        if piece.isspace():
            if layout:
                continue
        elif not start:
            start = end - len(piece.lstrip())
        if start < end and marks is not None:
            marks[line].append((start, end))
    return line, column


def _related(
    shared: dict[tuple[int, int], int], old_ink: list[int], new_ink: list[int]
) -> tuple[list[bool], list[bool]]:
    old_kept, new_kept = [0] * len(old_ink), [0] * len(new_ink)
    for (i, j), weight in shared.items():
        old_kept[i] += weight
        new_kept[j] += weight
    old = [kept >= _KEPT_SHARE * ink for kept, ink in zip(old_kept, old_ink, strict=True)]
    new = [kept >= _KEPT_SHARE * ink for kept, ink in zip(new_kept, new_ink, strict=True)]
    for (i, j), weight in shared.items():
        if weight > 2 and weight >= _CONTAINED_SHARE * min(old_ink[i], new_ink[j]):
            old[i] = new[j] = True
    # What is kept must be kept in a line that a reader can see as this one's counterpart.
    old_seen, new_seen = [not ink for ink in old_ink], [not ink for ink in new_ink]
    for i, j in shared:
        if old[i] and new[j]:
            old_seen[i] = new_seen[j] = True
    return old_seen, new_seen


def _pairs(shared: dict[tuple[int, int], int]) -> list[tuple[int, int]]:
    """The links never cross, so giving each line its heaviest free one keeps the order."""
    pairs: dict[int, int] = {}
    taken = set()
    for i, j in sorted(shared, key=shared.__getitem__, reverse=True):
        if i not in pairs and j not in taken:
            pairs[i] = j
            taken.add(j)
    return sorted(pairs.items())
