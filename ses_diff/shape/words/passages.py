"""Lays spans out as running text in hunks, for the inline view."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Sequence
from typing import Literal

from ses_diff.model.changes import Change, Hunk
from ses_diff.shape.words.spans import Span, split_rewraps
from ses_diff.tokenizers import Tokens

Piece = tuple[Literal["kept", "removed", "added"], bytes]


def passages(
    old: Tokens, new: Tokens, spans: list[Span], group: Callable[[list[Change]], list[Hunk]]
) -> Iterator[tuple[Hunk, list[Piece]]]:
    """Each hunk with its text. `old` and `new` are the lines of the texts that `spans` point into.

    `group` puts changed lines into hunks.
    """
    clusters = _clusters(old, new, spans)
    remaining = iter(clusters)
    for hunk in group([lines for lines, _ in clusters]):
        shown: list[Span] = []
        for _, (_, marked) in zip(hunk.changes, remaining, strict=False):
            # Moved line breaks would hide the edit that caused them, so they are marked only if alone.
            shown += [span for span in marked if not span.rewrap] or split_rewraps(old.data, new.data, marked)
        yield hunk, hunk_pieces(old, new, hunk, shown)


def hunk_pieces(old: Tokens, new: Tokens, hunk: Hunk, spans: list[Span]) -> list[Piece]:
    """The hunk's new text, cut at `spans`, with each span's old text before its new."""
    pieces: list[Piece] = []
    done = new.bounds[hunk.new_start]
    for i1, i2, j1, j2, _ in spans:
        pieces += ("kept", new.data[done:j1]), ("removed", old.data[i1:i2]), ("added", new.data[j1:j2])
        done = j2
    pieces.append(("kept", new.data[done : new.bounds[hunk.new_end]]))
    return [piece for piece in pieces if piece[1]]


def _clusters(old: Tokens, new: Tokens, spans: list[Span]) -> list[tuple[Change, list[Span]]]:
    """Runs of changed lines with no kept line between them, and the spans in each."""
    old_starts, new_starts = _line_starts(old, len(spans)), _line_starts(new, len(spans))
    old_length, new_length = len(old), len(new)
    clusters: list[tuple[Change, list[Span]]] = []
    for span in spans:
        i1, i2, j1, j2, _ = span
        old_first, new_first = bisect_right(old_starts, i1) - 1, bisect_right(new_starts, j1) - 1
        old_end, new_end = bisect_right(old_starts, i2), bisect_right(new_starts, j2)
        if old_starts[old_end - 1] == i2 and new_starts[new_end - 1] == j2:
            old_end, new_end = bisect_left(old_starts, i2), bisect_left(new_starts, j2)
        marked: list[Span] = []
        if clusters and old_first <= clusters[-1][0].old_end:
            (old_first, _, new_first, _), marked = clusters.pop()
        marked.append(span)
        clusters.append(
            (Change(old_first, min(old_end, old_length), new_first, min(new_end, new_length)), marked)
        )
    return clusters


def _line_starts(lines: Tokens, searches: int) -> Sequence[int]:
    """The offset at which each line starts, with the end of the text if a newline precedes it."""
    starts = memoryview(lines.bounds)[: None if lines.data[-1:] in (b"", b"\n") else -1]
    return starts.tolist() if len(starts) < 20 * searches else starts  # A list is quicker to search.
