"""What marked_hunks.py gives, for `-g code` and `--ignore-layout`."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from ses_diff.comparison.code_pair import CodePair
from ses_diff.comparison.layout_pair import LayoutPair
from ses_diff.comparison.text_pair import TextPair
from ses_diff.engine.runs import Range
from ses_diff.shape.alignment import Alignment
from ses_diff.shape.code.code_spans import code_spans
from ses_diff.shape.lines.hunks import Hunk
from ses_diff.shape.words.emphasis import Emphasis, Emphasiser, Marks
from ses_diff.shape.words.ignored_spans import is_ignored_span
from ses_diff.shape.words.passages import Piece, passages
from ses_diff.shape.words.spans import Span
from ses_diff.tokenizers.code import CodeTokens


def code_emphasis(texts: TextPair, by_word: Emphasiser, change: Range, old: bytes, new: bytes) -> Emphasis:
    """`old` and `new` are the change's lines, with the moved ones left blank."""
    whole_old, whole_new = texts.lines.old.raw(*change[:2]), texts.lines.new.raw(*change[2:])
    if isinstance(texts, LayoutPair):
        found = texts.block(change).emphasis()
    else:
        assert isinstance(texts, CodePair)
        before, after = _excerpts(texts, change, _padded(old, whole_old), _padded(new, whole_new))
        ids = texts.ids(before, after)
        found = by_word.of_tokens(before, after, ids, partial(code_spans, before, after, ids))
    return Emphasis(_unmoved(found.old, old, whole_old), _unmoved(found.new, new, whole_new), found.pairs)


def code_passages(texts: TextPair) -> Iterator[tuple[Hunk, list[Piece]]]:
    if isinstance(texts, LayoutPair):
        return _layout_passages(texts)
    assert isinstance(texts, CodePair)
    if texts.options.ignore.active:
        found = [span for change in texts.changes for span in _spans_not_ignored(texts, change)]
    else:
        found = code_spans(*texts.code, texts.tokens.ids, texts.tokens.changes)
    old, new = texts.lines.old, texts.lines.new
    return passages(old, new, found, lambda changes: texts.grouped(changes, old, new))


def _spans_not_ignored(texts: CodePair, change: Range) -> list[Span]:
    """What is ignored is defined on lines, so tokens are compared within the changed ones."""
    lines, ignore = texts.lines, texts.options.ignore
    old, new = _excerpts(texts, change, lines.old.raw(*change[:2]), lines.new.raw(*change[2:]))
    inside = Alignment(old, new, texts.ids(old, new), texts.options.minimal)
    every = code_spans(old, new, inside.ids, inside.changes)
    wanted = [span for span in every if not is_ignored_span(old.data, new.data, span[:4], ignore)] or every
    i, j = lines.old.bounds[change[0]], lines.new.bounds[change[2]]
    return [Span(i + a, i + b, j + c, j + d, rewrap) for a, b, c, d, rewrap in wanted]


def _excerpts(texts: CodePair, change: Range, old: bytes, new: bytes) -> tuple[CodeTokens, CodeTokens]:
    """The tokens of a change's lines, as they were cut from the whole texts."""
    i, j = texts.lines.old.bounds[change[0]], texts.lines.new.bounds[change[2]]
    return texts.code[0].excerpt(i, old), texts.code[1].excerpt(j, new)


def _layout_passages(texts: LayoutPair) -> Iterator[tuple[Hunk, list[Piece]]]:
    """Each hunk as the new text, with the real changes marked in it."""
    old, new = texts.lines.old, texts.lines.new
    for hunk in texts.hunks:
        pieces: list[Piece] = []
        done = new.bounds[hunk.new_start]
        for change in hunk.changes:
            i, j = old.bounds[change[0]], new.bounds[change[2]]
            for i1, i2, j1, j2, _ in texts.block(change).spans():
                pieces += (
                    ("kept", new.data[done : j + j1]),
                    ("removed", old.data[i + i1 : i + i2]),
                    ("added", new.data[j + j1 : j + j2]),
                )
                done = j + j2
        pieces.append(("kept", new.data[done : new.bounds[hunk.new_end]]))
        yield hunk, [piece for piece in pieces if piece[1]]


def _padded(blanked: bytes, whole: bytes) -> bytes:
    """`blanked` with spaces in its blank lines, so that its offsets are those of `whole`."""
    if len(blanked) == len(whole):
        return blanked
    pairs = zip(blanked.split(b"\n"), whole.split(b"\n"), strict=False)
    return b"\n".join([line.ljust(len(full)) for line, full in pairs])


def _unmoved(marks: dict[int, Marks], blanked: bytes, whole: bytes) -> dict[int, Marks]:
    if len(blanked) == len(whole):
        return marks
    lines = blanked.split(b"\n")
    return {line: spans for line, spans in marks.items() if lines[line]}
