"""Finds the words to emphasise in a changed block, and which of its lines belong together.

The block is compared whole, so emphasis survives lines that were split, joined or re-wrapped.
"""

from __future__ import annotations

from collections.abc import Callable

from ses_diff.engine.exact import solve, whole
from ses_diff.model.changes import Change, Sides
from ses_diff.shape.tighten import count_changed, tighten
from ses_diff.shape.words.comment_leaders import is_comment, with_leaders_unmatched
from ses_diff.shape.words.line_marks import (
    NO_EMPHASIS,
    REWRITE_SHARE,
    Emphasis,
    Marks,
    Matters,
    mark_line,
    mark_lines,
)
from ses_diff.shape.words.related_lines import are_unrelated
from ses_diff.shape.words.spans import Span, word_spans
from ses_diff.shape.words.unspaced import narrow_unspaced
from ses_diff.tokenizers import Ids, Tokens

__all__ = ["NO_EMPHASIS", "Emphasis", "Emphasiser", "Marks"]

# The work budget, in cells of the edit-distance matrix.
_CELLS = 1 << 33  # For all the blocks of a file together.
_CELLS_PER_BLOCK = 1 << 32
_FREE_DISTANCE = 128  # Up to this distance the work is linear, so it is done even with no budget left.


class Emphasiser:
    """Finds the emphasis of each changed block of one file, from one work budget.

    Past the budget, blocks get none. `split` tokenizes and numbers both sides of a block, and `matters`
    is false for a span that the user ignores. `default_words` says that `split` gives the default words.
    If they are also compared `exactly`, a quick check can pass over unrelated blocks.
    """

    def __init__(
        self,
        split: Callable[[bytes, bytes], tuple[Tokens, Tokens, tuple[Ids, Ids]]],
        matters: Matters,
        default_words: bool,
        exactly: bool,
    ) -> None:
        self._split, self._matters = split, matters
        self._default_words, self._plain_words = default_words, default_words and exactly
        self._cells = _CELLS

    def __call__(self, old: bytes, new: bytes) -> Emphasis:
        if self._plain_words and are_unrelated(old, new):
            return NO_EMPHASIS
        if (found := self._spans(old, new)) is not None:
            return mark_lines(old, new, found, self._matters, self._spans)
        return self._line_by_line(old.split(b"\n"), new.split(b"\n"))

    def of_tokens(
        self, old: Tokens, new: Tokens, ids: tuple[Ids, Ids], to_spans: Callable[[list[Change]], list[Span]]
    ) -> Emphasis:
        """For a block that is split already. If it is all comment or past the budget, words are compared."""
        if is_comment(old.data + new.data) or (changes := self._changes(ids)) is None:
            return self(old.data, new.data)
        # Words would cut otherwise than these tokens do, so no two lines are compared again.
        return mark_lines(old.data, new.data, to_spans(changes), self._matters, lambda old, new: None)

    def _line_by_line(self, old: list[bytes], new: list[bytes]) -> Emphasis:
        """For a block too changed to compare at once, as when every row of a table gains a column."""
        if not len(old) == len(new) > 2:
            return NO_EMPHASIS
        result = Emphasis({}, {}, [])
        for line, (before, after) in enumerate(zip(old, new, strict=True)):
            removed, added = before + b"\n", after + b"\n"
            found = self._spans(removed, added)
            single = NO_EMPHASIS if found is None else mark_line(removed, added, found, self._matters)
            if single.pairs and (before or after):
                result.pairs.append((line, line))
            for text, marks, own in (before, result.old, single.old), (after, result.new, single.new):
                if own:
                    marks[line] = own[0]
                elif not single.pairs and text.strip():
                    marks[line] = [(len(text) - len(text.lstrip()), len(text))]
        return result if len(result.pairs) >= REWRITE_SHARE * len(old) else NO_EMPHASIS

    def _spans(self, old_text: bytes, new_text: bytes) -> list[Span] | None:
        old, new, numbers = self._split(old_text, new_text)
        ids = Sides(*numbers)
        if old_text.count(b"\n") + new_text.count(b"\n") > 2:
            ids = with_leaders_unmatched(old, new, ids)
        if (changes := self._changes(ids)) is None:
            return None
        found = word_spans(old, new, ids, changes)
        if self._plain_words and len(found) > 1:
            found = _join_compounds(old_text, found)
        return narrow_unspaced(old_text, new_text, found) if self._default_words else found

    def _changes(self, ids: tuple[Ids, Ids]) -> list[Change] | None:
        """The tokens that differ, or None if the budget does not cover finding them."""
        cells = max(0, min(self._cells, _CELLS_PER_BLOCK))
        [runs] = solve(*ids, [whole(*ids)], limit=_FREE_DISTANCE, cells=cells)
        if runs is None:
            self._cells -= cells
            return None
        self._cells -= count_changed(runs) * min(map(len, ids))
        return tighten(*ids, runs)


def _join_compounds(old: bytes, found: list[Span]) -> list[Span]:
    """Replaced words with one `.` or `-` between them are one change, as in a version or a UUID."""
    joined = [found[0]]
    for span in found[1:]:
        i1, i2, j1, j2, _ = joined[-1]
        if (
            span.old_start == i2 + 1
            and old[i2] in b".-"
            and old[i2 - 1 : i2 + 2 : 2].isalnum()
            and (i1 < i2 and j1 < j2 and span.old_start < span.old_end and span.new_start < span.new_end)
        ):
            joined[-1] = Span(i1, span.old_end, j1, span.new_end)
        else:
            joined.append(span)
    return joined
