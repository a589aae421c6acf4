"""Lays spans out as running text in hunks, for the inline view."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Sequence
from typing import Literal

from ses_diff.model.changes import Change, Hunk
from ses_diff.shape.words.spans import Span, split_rewraps
from ses_diff.tokenizers import Tokens

Piece = tuple[Literal["kept", "removed", "added"], bytes]

_MAX_WORD_BYTES = 40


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


def split_at_line_ends(old: bytes, new: bytes, found: list[Span]) -> list[Span]:
    r"""Keeps each change on its own line, where both sides have a line end within it.

    >>> [span.change.old for span in split_at_line_ends(b"x a\nb y", b"x c\nd y", [Span(2, 5, 2, 5)])]
    [range(2, 3), range(4, 5)]
    """
    crossing = [
        index
        for index, (i1, i2, _, _, rewrap) in enumerate(found)
        if not rewrap and old.find(b"\n", i1, i2) >= 0
    ]
    result: list[Span] = []
    done = 0
    for index in crossing:
        if index < done:
            continue
        first = last = index
        if index > done and _swap_a_line_end(old, new, found[index - 1], found[index]):
            first -= 1
        elif index + 1 < len(found) and _swap_a_line_end(old, new, found[index], found[index + 1]):
            last += 1
        span = Span(found[first].old_start, found[last].old_end, found[first].new_start, found[last].new_end)
        limit = found[last + 1].old_start if last + 1 < len(found) else len(old)
        result += found[done:first]
        result += _split(old, new, span, limit)
        done = last + 1
    return result + found[done:]


def _swap_a_line_end(old: bytes, new: bytes, first: Span, second: Span) -> bool:
    """Whether one change removes a line end and the other adds it, only to keep one word between them."""
    if first.rewrap or second.rewrap or second.old_start - first.old_end > _MAX_WORD_BYTES:
        return False
    if len(old[first.old_end : second.old_start].split()) != 1:
        return False
    removed = [old.count(b"\n", span.old_start, span.old_end) for span in (first, second)]
    added = [new.count(b"\n", span.new_start, span.new_end) for span in (first, second)]
    between = old.count(b"\n", first.old_end, second.old_start)
    return not between and sorted(removed) == [0, 1] and added == removed[::-1]


def _split(old: bytes, new: bytes, span: Span, limit: int) -> Iterator[Span]:
    """`limit` is the old offset at which the next span starts."""
    i1, i2, j1, j2, _ = span
    removed, added = old[i1:i2].split(b"\n"), new[j1:j2].split(b"\n")
    if len(added) == 1 or old[i1:i2].isspace() or new[j1:j2].isspace():
        yield span
    elif len(removed) == len(added):
        for before, after in zip(removed, added, strict=True):
            yield from _within_line(before, after, i1, j1)
            i1, j1 = i1 + len(before) + 1, j1 + len(after) + 1
    else:
        # The lines do not pair off. The ends of the span stay on their lines, with whole lines between.
        if old[i1 - 1 : i1].strip(b"\n") or new[j1 - 1 : j1].strip(b"\n"):
            yield from _within_line(removed[0], added[0], i1, j1)
            i1, j1 = i1 + len(removed[0]) + 1, j1 + len(added[0]) + 1
        if i2 < limit and removed[-1] and added[-1] and old[i2 : i2 + 1] == new[j2 : j2 + 1] == b"\n":
            yield Span(i1, i2 + 1, j1, j2 + 1)
        else:
            i, j = i2 - len(removed[-1]), j2 - len(added[-1])
            yield Span(i1, i, j1, j)
            yield from _within_line(removed[-1], added[-1], i, j)


def _within_line(removed: bytes, added: bytes, i: int, j: int) -> Iterator[Span]:
    """The span for texts at offsets `i` and `j`, without the white space that they share at either end."""
    if removed == added:
        return
    start, end, shorter = 0, 0, min(len(removed), len(added))
    while start < shorter and removed[start] == added[start] and removed[start] in b" \t":
        start += 1
    while start + end < shorter and removed[~end] == added[~end] and removed[~end] in b" \t\r":
        end += 1
    yield Span(i + start, i + len(removed) - end, j + start, j + len(added) - end)
