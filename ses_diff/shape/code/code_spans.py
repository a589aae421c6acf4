"""The spans to mark between code tokens: brackets in pairs, and single words inside strings and comments."""

from __future__ import annotations

import re
from array import array
from collections.abc import Iterable, Iterator

from ses_diff.engine.runs import Ids
from ses_diff.model.changes import Change, Sides
from ses_diff.shape.alignment import Alignment
from ses_diff.shape.code.brackets import pair_brackets
from ses_diff.shape.code.slide_tokens import slide_tokens
from ses_diff.shape.words.spans import Span, shifted, spans, word_spans
from ses_diff.shape.words.unspaced import narrow_unspaced
from ses_diff.tokenizers import Tokens, intern_tokens, tokenize
from ses_diff.tokenizers.code import CodeTokens

_MARGIN = 64  # Bytes of kept text on either side of a change, in which its edges may move.


def parts_around(old: bytes, found: list[Span]) -> list[Change]:
    """The byte ranges worth cutting into code tokens: the spans that differ by word, with a margin.

    A part starts and ends with a line, unless the line is long.
    """
    joined: list[Change] = []
    for i1, i2, j1, j2, _ in found:
        if joined and i1 - joined[-1].old_end <= 2 * _MARGIN:
            i1, _, j1, _ = joined.pop()
        joined.append(Change(i1, i2, j1, j2))
    parts = []
    for i1, i2, j1, j2 in joined:
        above, below = old[max(i1 - _MARGIN, 0) : i1], old[i2 : i2 + _MARGIN]
        before = len(above) - (i1 > _MARGIN and _first_edge(above))
        after = len(below) - (i2 + _MARGIN < len(old) and max(_first_edge(below[::-1]) - 1, 0))
        parts.append(Change(i1 - before, i2 + after, j1 - before, j2 + after))
    return parts


def _first_edge(text: bytes) -> int:
    """The offset after the first newline, or else after the first other ASCII byte that is in no word."""
    edge = re.search(rb"\n", text) or re.search(rb"[^\w\x80-\xff]", text)
    return edge.end() if edge else 0


def code_spans(old: CodeTokens, new: CodeTokens, ids: tuple[Ids, Ids], changes: list[Change]) -> list[Span]:
    """Outside them the texts are the same, apart from what is ignored."""
    found = narrowed(old, new, spans(old, new, readable_changes(old, new, Sides(*ids), changes)))
    return narrow_unspaced(old.data, new.data, list(found))


def readable_changes(
    old: CodeTokens, new: CodeTokens, ids: Sides[Ids], changes: list[Change]
) -> list[Change]:
    return pair_brackets(old, new, slide_tokens(old, new, ids, changes))


def narrowed(old: CodeTokens, new: CodeTokens, found: Iterable[Span]) -> Iterator[Span]:
    """Where a span has a string or a comment on both sides, the words that differ take its place."""
    for span in found:
        i1, i2, j1, j2, _ = span
        if not (_has_words(old, i1, i2) and _has_words(new, j1, j2)):
            yield span
            continue
        (before, old_code), (after, new_code) = _into_words(old, i1, i2), _into_words(new, j1, j2)
        old_ids, new_ids = (array("I", side) for side in intern_tokens(before, after))
        # The code in the span is changed already. Matching it again could part a pair of brackets.
        unused = len(before) + len(after)
        for side, code, unmatched in (old_ids, old_code, unused), (new_ids, new_code, unused + 1):
            for index in code:
                side[index] = unmatched
        words = Alignment(before, after, (old_ids, new_ids), minimal=False)
        yield from shifted(word_spans(before, after, words.ids, words.changes), i1, j1)


def _has_words(tokens: CodeTokens, start: int, end: int) -> bool:
    return start < end and any(tokens.has_words[index] for index in tokens.overlapping(start, end))


def _into_words(tokens: CodeTokens, start: int, end: int) -> tuple[Tokens, list[int]]:
    """The words of a span, and the indices of those that lie in no string or comment."""
    words = tokenize(tokens.data[start:end], "word")
    around = tokens.overlapping(start, end)
    code, index = [], around.start
    for number, offset in enumerate(words.bounds[:-1]):
        while index + 1 < around.stop and tokens.bounds[index + 1] <= start + offset:
            index += 1
        if not tokens.has_words[index]:
            code.append(number)
    return words, code
