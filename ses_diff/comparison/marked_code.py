"""What marked_hunks.py gives, for `-g code` and `--ignore-layout`."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, cast

from ses_diff.comparison.code_pair import CodePair
from ses_diff.comparison.text_pair import TextPair
from ses_diff.model.changes import Change, Hunk
from ses_diff.shape.alignment import Alignment
from ses_diff.shape.code.code_spans import code_spans
from ses_diff.shape.words.emphasis import Emphasis, Emphasiser, Marks
from ses_diff.shape.words.passages import Piece, hunk_pieces, passages, split_at_line_ends
from ses_diff.shape.words.spans import Span, shifted, spans
from ses_diff.tokenizers import tokenize
from ses_diff.tokenizers.ignore import is_ignored_span

if TYPE_CHECKING:
    from ses_diff.comparison.layout_pair import LayoutPair


def code_emphasis(texts: TextPair, by_word: Emphasiser, change: Change, old: bytes, new: bytes) -> Emphasis:
    """`old` and `new` are the change's lines, with the moved ones left blank."""
    whole_old, whole_new = texts.lines.old.raw(*change[:2]), texts.lines.new.raw(*change[2:])
    if not isinstance(texts, CodePair):
        found = cast("LayoutPair", texts).block(change).emphasis()
    else:
        i, j = texts.lines.old.bounds[change[0]], texts.lines.new.bounds[change[2]]
        code = texts.code_at(Change(i, i + len(whole_old), j, j + len(whole_new)))
        before, after = (
            code[0].excerpt(i, _padded(old, whole_old)),
            code[1].excerpt(j, _padded(new, whole_new)),
        )
        ids = texts.ids(before, after)
        found = by_word.of_tokens(before, after, ids, partial(code_spans, before, after, ids))
    return Emphasis(_unmoved(found.old, old, whole_old), _unmoved(found.new, new, whole_new), found.pairs)


def code_passages(texts: TextPair) -> Iterator[tuple[Hunk, list[Piece]]]:
    if not isinstance(texts, CodePair):
        return _layout_passages(cast("LayoutPair", texts))
    old, new = tokenize(texts.old, "line"), tokenize(texts.new, "line")
    if texts.options.ignore.active:  # What is ignored is defined on lines.
        parts = [span.change for span in spans(old, new, texts.changes)]
    else:
        parts = texts.changed_parts
    found = [span for part in parts for span in spans_within(texts, part)]
    found = split_at_line_ends(texts.old, texts.new, found)
    return passages(old, new, found, lambda changes: texts.grouped(changes, old, new))


def spans_within(texts: CodePair, part: Change) -> list[Span]:
    """The spans to mark in a part of both texts, given as byte offsets."""
    i1, i2, j1, j2 = part
    code = texts.code_at(part)
    old, new = code[0].excerpt(i1, texts.old[i1:i2]), code[1].excerpt(j1, texts.new[j1:j2])
    inside = Alignment(old, new, texts.ids(old, new), texts.options.minimal)
    found, ignore = code_spans(old, new, inside.ids, inside.changes), texts.options.ignore
    if ignore.active:
        found = [
            span for span in found if not is_ignored_span(old.data, new.data, span.change, ignore)
        ] or found
    return shifted(found, i1, j1)


def _layout_passages(texts: LayoutPair) -> Iterator[tuple[Hunk, list[Piece]]]:
    """Each hunk as the new text, with the real changes marked in it."""
    old, new = texts.lines.old, texts.lines.new
    for hunk in texts.hunks:
        found: list[Span] = []
        for change in hunk.changes:
            found += shifted(texts.block(change).spans(), old.bounds[change[0]], new.bounds[change[2]])
        yield hunk, hunk_pieces(old, new, hunk, found)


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
    return {line: ranges for line, ranges in marks.items() if lines[line]}
