"""Marks the words that changed in a text's hunks. Views need this, and patches do not."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from ses_diff.comparison.lines import LineDiff, align_texts, grouped
from ses_diff.model.changes import Change, Hunk
from ses_diff.model.options import DiffOptions
from ses_diff.shape.words.emphasis import Emphasiser
from ses_diff.shape.words.passages import Piece, passages, split_at_line_ends
from ses_diff.shape.words.spans import Span, shifted, spans, word_spans
from ses_diff.shape.words.unspaced import narrow_unspaced
from ses_diff.tokenizers import CODE, Ids, Tokens
from ses_diff.tokenizers.ignore import is_ignored_span


def emphasiser(options: DiffOptions) -> Emphasiser:
    """What finds the changed words within changed lines. Each call gives a new work budget."""
    # Code tokens need the whole text. Where there is only a block, words stand in.
    granularity = "word" if options.granularity in ("line", CODE) else options.granularity

    def split(old: bytes, new: bytes) -> tuple[Tokens, Tokens, tuple[Ids, Ids]]:
        words = align_texts(old, new, granularity, options)
        return words.old, words.new, words.ids

    return Emphasiser(
        split,
        partial(is_significant, options),
        default_words=granularity == "word" and options.word_regex is None,
        exactly=not options.ignore.active,
    )


def is_significant(options: DiffOptions, old: bytes, new: bytes, span: Span) -> bool:
    """False for a change that the ignore options cover, such as one of spacing under -w."""
    return not (options.ignore.active and is_ignored_span(old, new, span.change, options.ignore))


def text_passages(lines: LineDiff) -> Iterator[tuple[Hunk, list[Piece]]]:
    """Each hunk as running text, in kept, removed and added pieces."""
    options, found = lines.options, _changed_spans(lines)
    if options.granularity in ("word", "char"):  # A sentence or a paragraph is replaced in one piece.
        found = split_at_line_ends(lines.old, lines.new, found)
    if options.granularity == "word" and options.word_regex is None:
        found = narrow_unspaced(lines.old, lines.new, found)
    return passages_of(lines, found)


def passages_of(lines: LineDiff, found: list[Span]) -> Iterator[tuple[Hunk, list[Piece]]]:
    old, new = lines.texts
    return passages(old.lines, new.lines, found, lambda changes: grouped(changes, lines.texts, lines.options))


def _changed_spans(lines: LineDiff) -> list[Span]:
    """The byte ranges that differ, at the granularity that was asked for."""
    options = lines.options
    if options.granularity != "line" and not options.ignore.active:
        tokens = lines.aligned(options.granularity)
        return word_spans(tokens.old, tokens.new, tokens.ids, tokens.changes, merge_rewraps=True)
    # What is ignored is defined on lines, so finer tokens are compared within the changed ones.
    blocks = spans(lines.lines.old, lines.lines.new, lines.changes)
    if options.granularity == "line":
        return blocks
    return [span for block in blocks for span in spans_within(lines, block.change)]


def spans_within(lines: LineDiff, block: Change) -> list[Span]:
    """The spans to mark in a part of both texts, given as byte offsets."""
    options = lines.options
    old, new = lines.old[block.old_start : block.old_end], lines.new[block.new_start : block.new_end]
    inside = align_texts(old, new, options.granularity, options)
    every = word_spans(inside.old, inside.new, inside.ids, inside.changes)
    significant = [span for span in every if is_significant(options, old, new, span)]
    return shifted(significant or every, block.old_start, block.new_start)
