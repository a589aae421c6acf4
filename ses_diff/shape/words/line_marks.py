"""Cuts a block's changed spans into marks on each line.

Either a block has no marks, or all that is left plain in it was kept. Kept text is marked only where it
matched by chance, so that a new line is one mark and not many small ones.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from itertools import accumulate, zip_longest
from typing import NamedTuple

from ses_diff.model.changes import SIDES, Change, Side, Sides
from ses_diff.shape.words.comment_leaders import is_led_by, leaders_in, match_leader
from ses_diff.shape.words.related_lines import (
    Shared,
    are_versions,
    line_sizes,
    pair_lines,
    related_lines,
    visible_size,
)
from ses_diff.shape.words.spans import Span, has_word, spacing_spans, split_rewraps

REWRITE_SHARE = 0.2  # With less of its smaller side kept, a block was rewritten, and gets no marks.
_MIN_PHRASE_SIZE = 20  # A kept phrase of this size is no chance match, even between unrelated lines.
_LAYOUT = b" \t\r\n#/*;%>!-"  # A span of only these, as at a comment's line break, does not end a phrase.
_NEWLINE = ord("\n")

Marks = list[tuple[int, int]]  # Byte offsets in a line.
Matters = Callable[[bytes, bytes, Span], bool]  # False for a span that the user ignores.
Compare = Callable[[bytes, bytes], list[Span] | None]


class Emphasis(NamedTuple):
    """The byte ranges to emphasise in a changed block, by line. Lines count from 0 within the block."""

    old: dict[int, Marks]
    new: dict[int, Marks]
    pairs: list[tuple[int, int]]  # Old and new lines that are versions of each other, in order.


NO_EMPHASIS = Emphasis({}, {}, [])


class _KeptText(NamedTuple):
    """Kept text within one old and one new line."""

    lines: tuple[int, int]  # The indices of the two.
    columns: Change
    size: int
    phrase: int  # The number of its phrase, which is a run of kept text that only layout interrupts.


def mark_lines(old: bytes, new: bytes, found: list[Span], matters: Matters, compare: Compare) -> Emphasis:
    """The emphasis of a block whose texts differ in the spans `found`.

    `compare` gives the spans between two lines, for a pair that lost words to a chance match.
    """
    if b"\n" not in old[:-1] and b"\n" not in new[:-1] and old[-1:] == new[-1:] == b"\n":
        return mark_line(old, new, found, matters)
    lines = Sides(old.split(b"\n"), new.split(b"\n"))
    marks, kept = _cut_into_lines(old, new, found, matters)
    shared, related, sizes = _relate(old, new, lines, kept)
    if not related and any(map(any, sizes)):
        return NO_EMPHASIS
    if len(related) < len(shared):
        kept = _mark_chance_matches(lines, marks, kept, related)
        for i, j in _disturbed_pairs(related, shared, kept):
            texts = lines.old[i] + b"\n", lines.new[j] + b"\n"
            if (spans := compare(*texts)) and (alone := mark_line(*texts, spans, matters)).pairs:
                marks.old[i], marks.new[j] = alone.old.get(0, []), alone.new.get(0, [])
    if sum([piece.size for piece in kept]) < REWRITE_SHARE * min(map(sum, sizes)):
        return Emphasis({}, {}, pair_lines(related))
    _mark_indentation(lines, marks, related, matters)
    _unmark_leaders("old", lines, marks.old, kept, new)
    _unmark_leaders("new", lines, marks.new, kept, old)
    old_marks, new_marks = [{line: ranges for line, ranges in side.items() if ranges} for side in marks]
    return Emphasis(old_marks, new_marks, pair_lines(related))


def _relate(
    old: bytes, new: bytes, lines: Sides[list[bytes]], kept: list[_KeptText]
) -> tuple[Shared, Shared, Sides[list[int]]]:
    """What each two lines share, the same for the related ones alone, and each line's size."""
    shared: Shared = defaultdict(int)
    for piece in kept:
        shared[piece.lines] += piece.size
    sizes = Sides(list(map(visible_size, lines.old)), list(map(visible_size, lines.new)))
    related = related_lines(shared, *sizes)
    if len(related) < len(shared):
        sizes = Sides(line_sizes(lines.old, new), line_sizes(lines.new, old))
        related = related_lines(shared, *sizes)
    return shared, related, sizes


def without_chance_matches(
    old: bytes, new: bytes, found: list[Span], matters: Matters, compare: Compare
) -> list[Span]:
    """For running text: the spans, widened over the kept text that `mark_lines` would mark."""
    if not _may_match_by_chance(old, found):
        return found
    found = split_rewraps(old, new, found)
    lines = Sides(old.split(b"\n"), new.split(b"\n"))
    marks, kept = _cut_into_lines(old, new, found, matters)
    shared, related, _ = _relate(old, new, lines, kept)
    if len(related) == len(shared):
        return found
    plain = _mark_chance_matches(lines, marks, kept, related)
    for pair in _disturbed_pairs(related, shared, plain):
        texts = lines.old[pair[0]] + b"\n", lines.new[pair[1]] + b"\n"
        if (spans := compare(*texts)) and mark_line(*texts, spans, matters).pairs:
            plain = [piece for piece in plain if piece.lines != pair]
            plain += [piece._replace(lines=pair) for piece in _cut_into_lines(*texts, spans, matters)[1]]
    starts = lines.map(lambda side: list(accumulate([len(line) + 1 for line in side], initial=0)))

    def place(piece: _KeptText) -> Change:
        return piece.columns.shifted(starts.old[piece.lines[0]], starts.new[piece.lines[1]])

    places = set(map(place, [*plain, *_at_edges_of_facing_lines(lines, kept, related)]))
    widened: list[Span] = []
    i = j = 0
    for i1, i2, j1, j2 in [*sorted(places), Change(len(old), len(old), len(new), len(new))]:
        if old[i:i1].isspace() and new[j:j1].isspace():
            widened += spacing_spans(old, new, Change(i, i1, j, j1))
        elif old[i:i1] != new[j:j1]:
            widened.append(Span(i, i1, j, j1))
        i, j = i2, j2
    return widened


def _at_edges_of_facing_lines(
    lines: Sides[list[bytes]], kept: list[_KeptText], related: Shared
) -> Iterator[_KeptText]:
    """The words with which a line, and the one that took its place, both start or end. That is no chance.

    Two lines face each other if they have no versions, and stand beside related lines or at a block's edge.
    """
    facing = {(i + step, j + step) for i, j in related for step in (-1, 1)}
    if len(lines.old) == len(lines.new):
        last = len(lines.old) - 1 - (not lines.old[-1])
        facing |= {(0, 0), (last, last)}
    has_version = Sides({i for i, _ in related}, {j for _, j in related})
    for piece in kept:
        (i, j), (i1, i2, j1, j2), _, _ = piece
        if (i, j) in facing and i not in has_version.old and j not in has_version.new:
            old, new = lines.old[i], lines.new[j]
            is_at_edge = not (old[:i1] + new[:j1]).strip() or not (old[i2:] + new[j2:]).strip()
            if is_at_edge and has_word(old, i1, i2):
                yield piece


def _may_match_by_chance(old: bytes, found: list[Span]) -> bool:
    """A quick check: whether any kept text is no phrase, and far shorter than the changes beside it."""
    done = before = 0
    for i1, i2, j1, j2, rewrap in [*found, Span(len(old), len(old), 0, 0)]:
        if not rewrap:
            after, kept = max(i2 - i1, j2 - j1), visible_size(old[done:i1].strip())
            if 0 < kept < _MIN_PHRASE_SIZE and 2 * kept < before + after:
                return True
            done, before = i2, after
    return False


def mark_line(old: bytes, new: bytes, found: list[Span], matters: Matters) -> Emphasis:
    """The commonest block by far, one line for another, needs no bookkeeping."""
    old_marks: Marks = []
    new_marks: Marks = []
    changed = []
    for span in found:
        if matters(old, new, span):
            i1, i2, j1, j2, _ = span
            changed.append(removed := old[i1:i2].removesuffix(b"\n"))
            _mark(removed, i1, old_marks)
            _mark(new[j1:j2].removesuffix(b"\n"), j1, new_marks)
    old_size, new_size = visible_size(old) - 1, visible_size(new) - 1
    kept = old_size - visible_size(b"".join(changed))
    if not are_versions(kept, old_size, new_size) and not are_versions(
        kept, *line_sizes([old[:-1]], new), *line_sizes([new[:-1]], old)
    ):
        return NO_EMPHASIS
    return Emphasis({0: old_marks} if old_marks else {}, {0: new_marks} if new_marks else {}, [(0, 0)])


def _cut_into_lines(
    old: bytes, new: bytes, found: list[Span], matters: Matters
) -> tuple[Sides[dict[int, Marks]], list[_KeptText]]:
    """The marks of the spans on each old and new line, and the kept text between them."""
    old_marks: dict[int, Marks] = defaultdict(list)
    new_marks: dict[int, Marks] = defaultdict(list)
    kept: list[_KeptText] = []
    i = j = old_column = new_column = old_done = new_done = phrase = 0
    end = Span(len(old), len(old), len(new), len(new))
    for span in [*found, end]:
        i1, i2, j1, j2, _ = span
        # Under a mask or -i, kept text may differ in length, and even in its number of lines.
        pieces = zip_longest(old[old_done:i1].split(b"\n"), new[new_done:j1].split(b"\n"))
        for index, (before, after) in enumerate(pieces):
            old_start, new_start = old_column, new_column
            if before is not None:
                i, old_start = (i + 1, 0) if index else (i, old_column)
                old_column = old_start + len(before)
            if after is not None:
                j, new_start = (j + 1, 0) if index else (j, new_column)
                new_column = new_start + len(after)
            if before and after and (size := visible_size(before)):
                columns = Change(old_start, old_column, new_start, new_column)
                kept.append(_KeptText((i, j), columns, size, phrase))
        if span is end:
            break
        removed, added, old_done, new_done = old[i1:i2], new[j1:j2], i2, j2
        # White space around a line break that came or went is only layout, so it is not marked.
        layout = removed.count(_NEWLINE) != added.count(_NEWLINE)
        if wanted := matters(old, new, span):
            phrase += bool(removed.strip(_LAYOUT) or added.strip(_LAYOUT))
        elif added and (size := visible_size(removed.partition(b"\n")[0])):
            columns = Change(old_column, old_column, new_column, new_column)
            kept.append(_KeptText((i, j), columns, size, phrase))
        if removed:
            i, old_column = _mark_span(removed, i, old_column, old_marks if wanted else None, layout)
        if added:
            j, new_column = _mark_span(added, j, new_column, new_marks if wanted else None, layout)
    return Sides(old_marks, new_marks), kept


def _mark_span(
    text: bytes, line: int, column: int, marks: dict[int, Marks] | None, layout: bool
) -> tuple[int, int]:
    """Add to `marks` the piece of a span on each line that it crosses, and return its last line and column.

    With `layout`, a piece of only white space is not marked.
    """
    for piece in text.split(b"\n"):
        if piece and marks is not None and not (layout and piece.isspace()):
            _mark(piece, column, marks[line])
        line, end, column = line + 1, column + len(piece), 0
    return line - 1, end


def _mark(piece: bytes, column: int, marks: Marks) -> None:
    """Indentation before a word is not marked."""
    if piece:
        end = column + len(piece)
        marks.append((column or end - len(piece.lstrip() or piece), end))


def _mark_indentation(
    lines: Sides[list[bytes]],
    marks: Sides[dict[int, Marks]],
    related: Shared,
    matters: Matters,
) -> None:
    """Mark a change of indentation on related lines that start together, and on no others.

    The spans alone miss it after an added line, and find it between lines that have nothing in common.
    """
    for texts, side in zip(lines, marks, strict=True):
        for line, ranges in side.items():
            if ranges and texts[line][: ranges[0][1]].isspace() and not texts[line].isspace():
                del ranges[0]
    last_i = last_j = -1
    for i, j in related:
        if i != last_i and j != last_j:
            old, new = lines.old[i], lines.new[j]
            old_end, new_end = len(old) - len(old.lstrip()), len(new) - len(new.lstrip())
            if old[:old_end] != new[:new_end] and (
                _is_marked(marks.old[i], old_end) == _is_marked(marks.new[j], new_end)
            ):
                shorter = min(old_end, new_end)
                start = shorter if old[:shorter] == new[:shorter] else 0
                if matters(old, new, Span(start, old_end, start, new_end)):
                    for ranges, end in (marks.old[i], old_end), (marks.new[j], new_end):
                        if start < end and not (ranges and ranges[0][0] < end):
                            ranges.insert(0, (start, end))
        last_i, last_j = i, j


def _is_marked(marks: Marks, column: int) -> bool:
    return bool(marks) and marks[0][0] <= column < marks[0][1]


def _mark_chance_matches(
    lines: Sides[list[bytes]],
    marks: Sides[dict[int, Marks]],
    kept: list[_KeptText],
    related: Shared,
) -> list[_KeptText]:
    """Mark the scraps that unrelated lines share, and return the kept text that stays plain."""
    phrase_sizes: dict[int, int] = defaultdict(int)
    # The lines on which each phrase lies between related lines. It may run on from there, if re-wrapped.
    anchors = set()
    for (i, j), _, size, phrase in kept:
        phrase_sizes[phrase] += size
        if (i, j) in related:
            anchors |= {("old", i, phrase), ("new", j, phrase)}
    has_version = Sides({i for i, _ in related}, {j for _, j in related})
    plain = []
    touched: set[tuple[Side, int]] = set()
    for piece in kept:
        (i, j), columns, size, phrase = piece
        if (i, j) in related or not columns.old:
            plain.append(piece)
            continue
        is_word = has_word(lines.old[i], columns.old_start, columns.old_end)
        if is_word and (
            ("old", i, phrase) in anchors
            or ("new", j, phrase) in anchors
            or (phrase_sizes[phrase] >= _MIN_PHRASE_SIZE and size > 1)
        ):
            plain.append(piece)
            continue
        for side, line in zip(SIDES, (i, j), strict=True):
            # An edited line's closing bracket may well have gone to the end of a new line.
            if is_word or line not in has_version.on(side):
                marks.on(side)[line].append((columns.on(side).start, columns.on(side).stop))
                touched.add((side, line))
    for side, line in touched:
        marks.on(side)[line] = _joined(lines.on(side)[line], marks.on(side)[line])
    return plain


def _disturbed_pairs(related: Shared, shared: Shared, kept: list[_KeptText]) -> list[tuple[int, int]]:
    """Lines that are versions only of each other, where one of them also had a chance match."""
    real = {piece.lines for piece in kept}
    chance = shared.keys() - real
    old_lost, new_lost = {i for i, _ in chance}, {j for _, j in chance}
    old_lines, new_lines = Counter([i for i, _ in real]), Counter([j for _, j in real])
    return [
        (i, j) for i, j in related if (i in old_lost or j in new_lost) and old_lines[i] == new_lines[j] == 1
    ]


def _joined(line: bytes, marks: Marks) -> Marks:
    """The marks in order, joined where only white space parts them, and without the indentation."""
    indentation = len(line) - len(line.lstrip())
    joined: Marks = []
    for start, end in sorted(marks):
        if joined and not line[joined[-1][1] : start].strip():
            joined[-1] = joined[-1][0], end
        elif end > indentation:
            joined.append((max(start, indentation), end))
    return joined


def _unmark_leaders(
    side: Side,
    lines: Sides[list[bytes]],
    marks: dict[int, Marks],
    kept: list[_KeptText],
    other_side: bytes,
) -> None:
    """Take the marks off comments' leaders, except where a line's text came into a comment or left one."""
    own = lines.on(side)
    marked = [
        (number, match)
        for number, ranges in marks.items()
        if ranges and (match := match_leader(own[number])) and ranges[0][0] < match.end(1)
    ]
    if not marked:
        return
    other_leaders, counterparts = leaders_in(other_side), defaultdict(list)
    for (i, j), columns, _, _ in kept:
        if side == "old":
            counterparts[i].append((lines.new[j], columns.new_start))
        else:
            counterparts[j].append((lines.old[i], columns.old_start))
    for number, match in marked:
        line, ranges, others = own[number], marks[number], counterparts[number]
        if all(is_led_by(match[1], *other) for other in others) if others else match[1] in other_leaders:
            first, last = match.span(1)
            ranges[:] = [
                (start, end) if end <= first or start >= last else (match.end(), end)
                for start, end in ranges
                if end <= first or start >= last or line[match.end() : end].strip()
            ]
