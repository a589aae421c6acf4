"""A pair's hunks with moved lines and changed words marked. Views need this, and patches do not."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from ses_diff.comparison.marked_moves import changed_lines, ignoring_nothing, moved_lines, record_move
from ses_diff.comparison.text_pair import TextPair
from ses_diff.model.changes import Hunk
from ses_diff.shape.alignment import Alignment
from ses_diff.shape.blocks import Block, BlockBuilder, Emphasise
from ses_diff.shape.lines.move_ends import MovedLines
from ses_diff.shape.lines.moves import find_moves
from ses_diff.shape.words.emphasis import Emphasiser
from ses_diff.shape.words.passages import Piece, passages, split_at_line_ends
from ses_diff.shape.words.spans import Span, shifted, spans, word_spans
from ses_diff.shape.words.unspaced import narrow_unspaced
from ses_diff.tokenizers import CODE, Ids, Tokens, tokenize
from ses_diff.tokenizers.ignore import is_ignored_span


def hunk_blocks(texts: TextPair) -> Iterator[tuple[Hunk, list[Block]]]:
    """Each hunk as blocks of lines, with moved lines and changed words marked."""
    old, new = texts.lines.old, texts.lines.new
    blocks = BlockBuilder(old, new, moves_of(texts), _emphasise(texts), texts.counterparts)
    for hunk in texts.hunks:
        yield hunk, blocks.of(hunk)


def moves_of(texts: TextPair) -> tuple[MovedLines, MovedLines]:
    """The old and the new moved lines. A pair that `link_moves` has not seen is searched by itself."""
    if texts.moves is None:
        emphasise = emphasiser(ignoring_nothing(texts))
        for move in find_moves([changed_lines(texts)]):
            record_move(move, texts, texts, emphasise)
    return moved_lines(texts)


def _emphasise(texts: TextPair) -> Emphasise:
    by_word = emphasiser(texts)
    if texts.options.granularity != CODE:
        return lambda _, old, new: by_word(old, new)
    from ses_diff.comparison.marked_code import code_emphasis  # It loads syntax/.

    return partial(code_emphasis, texts, by_word)


def emphasiser(texts: TextPair) -> Emphasiser:
    """What finds the changed words within changed lines. Each call gives a new work budget."""
    options = texts.options
    return Emphasiser(
        partial(_emphasis_tokens, texts),
        partial(_is_significant, texts),
        default_words=options.granularity in ("line", "word", CODE) and options.word_regex is None,
        exactly=not options.ignore.active,
    )


def hunk_passages(texts: TextPair) -> Iterator[tuple[Hunk, list[Piece]]]:
    """Each hunk as running text, in kept, removed and added pieces."""
    if texts.hunks_are_given:
        from ses_diff.comparison.from_diff.given_passages import given_passages  # Only --from-diff needs it.

        return given_passages(texts)
    if texts.options.granularity == CODE:
        from ses_diff.comparison.marked_code import code_passages  # It loads syntax/.

        return code_passages(texts)
    old, new = tokenize(texts.old, "line"), tokenize(texts.new, "line")
    found = _changed_spans(texts)
    if texts.options.granularity in ("word", "char"):  # A sentence or a paragraph is replaced in one piece.
        found = split_at_line_ends(texts.old, texts.new, found)
    if texts.options.granularity == "word" and texts.options.word_regex is None:
        found = narrow_unspaced(texts.old, texts.new, found)
    return passages(old, new, found, lambda changes: texts.grouped(changes, old, new))


def _changed_spans(texts: TextPair) -> list[Span]:
    """The byte ranges that differ, at the granularity that was asked for."""
    by_line = texts.options.granularity == "line"
    if not by_line and not texts.options.ignore.active:
        tokens = texts.aligned(texts.options.granularity, texts.new)
        return word_spans(tokens.old, tokens.new, tokens.ids, tokens.changes, merge_rewraps=True)
    # What is ignored is defined on lines, so finer tokens are compared within the changed ones.
    blocks = spans(texts.lines.old, texts.lines.new, texts.changes)
    if by_line:
        return blocks
    found = []
    for i1, i2, j1, j2, _ in blocks:
        old, new = texts.old[i1:i2], texts.new[j1:j2]
        inside = Alignment(*texts.tokenized(old, new, texts.options.granularity), texts.options.minimal)
        every = word_spans(inside.old, inside.new, inside.ids, inside.changes)
        found += shifted([span for span in every if _is_significant(texts, old, new, span)] or every, i1, j1)
    return found


def _is_significant(texts: TextPair, old: bytes, new: bytes, span: Span) -> bool:
    """False for a change that the ignore options cover, such as one of spacing under -w."""
    if not texts.options.ignore.active:
        return True
    return not is_ignored_span(old, new, span.change, texts.options.ignore)


def _emphasis_tokens(texts: TextPair, old: bytes, new: bytes) -> tuple[Tokens, Tokens, tuple[Ids, Ids]]:
    """Code tokens need the whole text. Where there is only a block, as in the pager, words stand in."""
    granularity = texts.options.granularity
    return texts.tokenized(old, new, "word" if granularity in ("line", CODE) else granularity)
