"""The inline view's running text for hunks that were given. Words are compared within each change."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, cast

from ses_diff.comparison.text_pair import TextPair
from ses_diff.model.changes import Change, Hunk
from ses_diff.shape.alignment import Alignment
from ses_diff.shape.words.passages import Piece, hunk_pieces
from ses_diff.shape.words.spans import Span, shifted, spans, word_spans
from ses_diff.tokenizers import CODE

if TYPE_CHECKING:
    from ses_diff.comparison.code_pair import CodePair


def given_passages(texts: TextPair) -> Iterator[tuple[Hunk, list[Piece]]]:
    old, new = texts.lines.old, texts.lines.new
    for hunk in texts.hunks:
        shown: list[Span] = []
        for block in spans(old, new, hunk.changes):
            found = _spans_in(texts, block.change) or [block]
            # Moved line breaks would hide the edit that caused them, so they are marked only if alone.
            shown += [span for span in found if not span.rewrap] or found
        yield hunk, hunk_pieces(old, new, hunk, shown)


def _spans_in(texts: TextPair, block: Change) -> list[Span]:
    """Empty if the block, which is given as byte offsets, is to be marked whole."""
    i1, i2, j1, j2 = block
    granularity = texts.options.granularity
    if granularity == "line" or i1 == i2 or j1 == j2:
        return []
    if granularity == CODE:
        from ses_diff.comparison.marked_code import spans_within  # It loads syntax/.

        return spans_within(cast("CodePair", texts), block)
    inside = Alignment(
        *texts.tokenized(texts.old[i1:i2], texts.new[j1:j2], granularity), texts.options.minimal
    )
    return shifted(word_spans(inside.old, inside.new, inside.ids, inside.changes), i1, j1)
