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
from ses_diff.engine.runs import Range
from ses_diff.shape.tighten import count_changed, tighten
from ses_diff.shape.words.spans import Span, word_spans
from ses_diff.tokenizers import Ids, Tokens
from ses_diff.tokenizers.word import ASCII_WORD

# The work budget, in cells of the edit-distance matrix.
_CELLS = 1 << 33  # For all the blocks of a file together.
_CELLS_PER_BLOCK = 1 << 32
_FREE_DISTANCE = 128  # Up to this distance the work is linear, so it is done even with no budget left.

# A line's size is the number of its bytes that are not a space, a tab or CR. A line gets emphasis if
# _KEPT_SHARE of its size is kept, or if it shares with a line of the other side _CONTAINED_SHARE of the
# smaller one.
_KEPT_SHARE = 0.4
_CONTAINED_SHARE = 0.8
_MAX_QUICK_CHECK_BYTES = 2000  # In a larger block, some line nearly always shares enough words.
# The quick check counts the bytes of words, so it would misjudge two things. A form feed or a vertical tab
# adds to a line's size but is in no word. A line of only white space gets emphasis with no word in common.
_defeats_quick_check = re.compile(rb"[\f\v]|(?<![^\n])[ \t\r]+(?![^\n])").search
_find_ascii_words = re.compile(ASCII_WORD).findall

Marks = list[tuple[int, int]]  # Byte offsets in a line.


class Emphasis(NamedTuple):
    """The byte ranges to emphasise in a changed block, by line. Lines count from 0 within the block."""

    old: dict[int, Marks]
    new: dict[int, Marks]
    pairs: list[tuple[int, int]]  # Old and new lines that are versions of each other, in order.


NO_EMPHASIS = Emphasis({}, {}, [])


class Emphasiser:
    """Finds the emphasis of each changed block of one file, from one work budget.

    Past the budget, blocks get none. `split` tokenizes and numbers both sides of a block, and `matters`
    is false for a span that the user ignores. `plain_words` says that `split` gives the default words,
    which allows a quick check for unrelated blocks.
    """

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

    def of_tokens(
        self, old: Tokens, new: Tokens, ids: tuple[Ids, Ids], to_spans: Callable[[list[Range]], list[Span]]
    ) -> Emphasis:
        """For a block that is split already. Past the budget, it is compared as any other."""
        if (changes := self._changes(ids)) is None:
            return self(old.data, new.data)
        return _emphasis(old.data, new.data, to_spans(changes), self._matters)

    def _spans(self, old_text: bytes, new_text: bytes) -> list[Span] | None:
        old, new, ids = self._split(old_text, new_text)
        changes = self._changes(ids)
        return None if changes is None else word_spans(old, new, ids, changes)

    def _changes(self, ids: tuple[Ids, Ids]) -> list[Range] | None:
        """The tokens that differ, or None if the budget does not cover finding them."""
        cells = max(0, min(self._cells, _CELLS_PER_BLOCK))
        [runs] = solve(*ids, [whole(*ids)], limit=_FREE_DISTANCE, cells=cells)
        if runs is None:
            self._cells -= cells
            return None
        self._cells -= count_changed(runs) * min(map(len, ids))
        return tighten(*ids, runs)


def _are_unrelated(old: bytes, new: bytes) -> bool:
    """A quick check: true if no line could get emphasis, even keeping every word that the other side has."""
    both = b"\n".join((old, new))
    if len(both) > _MAX_QUICK_CHECK_BYTES or not both.isascii() or _defeats_quick_check(both):
        return False
    old_lines = list(map(_find_ascii_words, old.split(b"\n")))
    new_lines = list(map(_find_ascii_words, new.split(b"\n")))
    is_common = set().union(*old_lines).intersection(chain.from_iterable(new_lines)).__contains__
    sides_that_may_pass = 0
    for lines in old_lines, new_lines:
        may_pass = False
        for words in lines:
            if kept := len(b"".join(filter(is_common, words))):
                size = len(b"".join(words))
                if kept > 2 and kept >= _CONTAINED_SHARE * size:
                    return False
                may_pass = may_pass or kept >= _KEPT_SHARE * size
        sides_that_may_pass += may_pass
    return sides_that_may_pass < 2


def _emphasis(
    old: bytes, new: bytes, found: list[Span], matters: Callable[[bytes, bytes, Span], bool]
) -> Emphasis:
    """Cut a block's changed spans into marks on each line, and keep those of lines with enough in common."""
    old_marks: dict[int, Marks] = defaultdict(list)
    new_marks: dict[int, Marks] = defaultdict(list)
    shared: dict[tuple[int, int], int] = defaultdict(int)
    old_line = new_line = old_column = new_column = done = 0
    for span in [*found, Span(len(old), len(old), len(new), len(new))]:
        i1, i2, j1, j2, _ = span
        for index, kept in enumerate(old[done:i1].split(b"\n")):
            if index:
                old_line, new_line, old_column, new_column = old_line + 1, new_line + 1, 0, 0
            if weight := _visible_size(kept):
                shared[old_line, new_line] += weight
            old_column, new_column = old_column + len(kept), new_column + len(kept)
        removed, added = old[i1:i2].split(b"\n"), new[j1:j2].split(b"\n")
        # White space around a line break that came or went is only layout, so it is not marked.
        layout = len(removed) != len(added)
        wanted = matters(old, new, span)
        old_line, old_column = _mark(removed, old_line, old_column, layout, old_marks if wanted else None)
        new_line, new_column = _mark(added, new_line, new_column, layout, new_marks if wanted else None)
        done = i2
    old_sizes, new_sizes = [[_visible_size(line) for line in text.split(b"\n")] for text in (old, new)]
    old_related, new_related = _lines_to_emphasise(shared, old_sizes, new_sizes)
    return Emphasis(
        {line: marks for line, marks in old_marks.items() if old_related[line]},
        {line: marks for line, marks in new_marks.items() if new_related[line]},
        pair_lines(
            {(i, j): weight for (i, j), weight in shared.items() if old_related[i] and new_related[j]}
        ),
    )


def _visible_size(text: bytes) -> int:
    """The number of bytes that are not a space, a tab or CR."""
    return len(text.translate(None, b" \t\r"))


def _mark(
    pieces: list[bytes], line: int, column: int, layout: bool, marks: dict[int, Marks] | None
) -> tuple[int, int]:
    """Add to `marks` the piece of a span on each line that it crosses, and return its last line and column.

    Indentation before a word is not marked. With `layout`, neither is a piece of only white space.
    """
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


def _lines_to_emphasise(
    shared: dict[tuple[int, int], int], old_sizes: list[int], new_sizes: list[int]
) -> tuple[list[bool], list[bool]]:
    """For each old and each new line, whether enough of it is kept for emphasis to help.

    shared[i, j] is the size of the text that old line i and new line j have in common.
    """
    old_kept, new_kept = [0] * len(old_sizes), [0] * len(new_sizes)
    for (i, j), weight in shared.items():
        old_kept[i] += weight
        new_kept[j] += weight
    old = [kept >= _KEPT_SHARE * size for kept, size in zip(old_kept, old_sizes, strict=True)]
    new = [kept >= _KEPT_SHARE * size for kept, size in zip(new_kept, new_sizes, strict=True)]
    for (i, j), weight in shared.items():
        if weight > 2 and weight >= _CONTAINED_SHARE * min(old_sizes[i], new_sizes[j]):
            old[i] = new[j] = True
    # A line needs a partner that passed too, or the reader has nothing to compare it with. Blank lines pass.
    old_partnered, new_partnered = [not size for size in old_sizes], [not size for size in new_sizes]
    for i, j in shared:
        if old[i] and new[j]:
            old_partnered[i] = new_partnered[j] = True
    return old_partnered, new_partnered


def pair_lines(shared: dict[tuple[int, int], int]) -> list[tuple[int, int]]:
    """Pair old and new lines, those that share the most text first, with no line in two pairs.

    Kept text is in the same order on both sides, so the pairs never cross.
    """
    pairs: dict[int, int] = {}
    taken = set()
    for i, j in sorted(shared, key=shared.__getitem__, reverse=True):
        if i not in pairs and j not in taken:
            pairs[i] = j
            taken.add(j)
    return sorted(pairs.items())
