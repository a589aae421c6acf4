"""Keeps each change of the inline view on its own line, where both sides have a line end within it."""

from __future__ import annotations

from collections.abc import Iterator

from ses_diff.shape.words.spans import Span

_MAX_WORD_BYTES = 40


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
