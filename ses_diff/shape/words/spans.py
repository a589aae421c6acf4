"""Turns changes between tokens into the spans of text to mark, without the spacing that they share."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ses_diff.engine.runs import Ids, join_touching
from ses_diff.model.changes import Change, Sides
from ses_diff.tokenizers import Tokens, tokenize

_MAX_SHIFT = 200
_NEWLINE = ord("\n")

_MAX_KEPT_BETWEEN = 32
_MAX_SLIDE = 4

_MAX_LINEAR_SCAN = 8
_TO_SPACES = bytes.maketrans(b"\t\n\v\f\r", b"     ")

has_word = re.compile(rb"[\w\x80-\xff]").search


class Span(NamedTuple):
    """Byte offsets of old text, and of the new text that replaces it."""

    old_start: int
    old_end: int
    new_start: int
    new_end: int
    rewrap: bool = False  # A space became a line break, or the reverse.

    @property
    def change(self) -> Change:
        return Change(self.old_start, self.old_end, self.new_start, self.new_end)


def shifted(found: Iterable[Span], old_start: int, new_start: int) -> list[Span]:
    """The spans of two excerpts, as offsets into the texts in which the excerpts start at these bytes."""
    return [
        Span(old_start + i1, old_start + i2, new_start + j1, new_start + j2, rewrap)
        for i1, i2, j1, j2, rewrap in found
    ]


def word_spans(
    old: Tokens, new: Tokens, ids: Sides[Ids], changes: list[Change], merge_rewraps: bool = False
) -> list[Span]:
    """As `spans`, for tokens finer than lines, where chance matches are common."""
    joined = coalesce(*ids, prefer_words(old, ids, changes))
    return spans(old, new, slide_to_spacing(old, new, ids, joined), merge_rewraps)


def spans(old: Tokens, new: Tokens, changes: list[Change], merge_rewraps: bool = False) -> list[Span]:
    """The byte ranges that differ. Outside them the texts are the same, apart from what is ignored.

    With `merge_rewraps`, one span may cover a run of re-wrapped lines, which is quicker.
    """
    if old.ends is None:
        return [Span(old.bounds[a], old.bounds[b], new.bounds[c], new.bounds[d]) for a, b, c, d in changes]
    found: list[Span] = []
    rewrapped: list[Change] = []
    for stretch in join_touching(
        _changed_byte_ranges(old, new, changes, rewrapped if merge_rewraps else None)
    ):
        i1, i2, j1, j2 = stretch
        removed, added = old.data[i1:i2], new.data[j1:j2]
        if not (removed and added) or (removed.strip() == removed and _NEWLINE not in removed):
            if removed != added:  # The common case, in which there is no spacing to split off.
                found.append(Span(i1, i2, j1, j2))
            continue
        for piece in _split_at_shared_breaks(old.data, new.data, stretch):
            _split_spacing(old.data, new.data, piece, found)
    if rewrapped:
        found = sorted(found + [Span(*stretch, True) for stretch in rewrapped])
    return _snap_to_lines(old.data, new.data, found)


def split_rewraps(old: bytes, new: bytes, found: list[Span]) -> list[Span]:
    """Split each span that covers a run of re-wrapped lines into one span for each moved line break."""
    split = []
    for span in found:
        i1, i2, j1, j2, rewrap = span
        if not rewrap or i2 - i1 != j2 - j1 or old[i1:i2].isspace():
            split.append(span)
        else:
            moved = [k for k in range(i2 - i1) if old[i1 + k] != new[j1 + k]]
            split += [Span(i1 + k, i1 + k + 1, j1 + k, j1 + k + 1, True) for k in moved]
    return split


def _changed_byte_ranges(
    old: Tokens, new: Tokens, changes: list[Change], rewrapped: list[Change] | None = None
) -> Iterator[Change]:
    """The byte ranges of the changed tokens, and of changed spacing after or inside kept tokens."""
    assert old.ends is not None and new.ends is not None
    for (i1, i2, j1, j2), kept in with_respacing(old, new, changes, rewrapped):
        old_start, new_start = old.bounds[i1], new.bounds[j1]
        if not kept:
            old_end, new_end = old.bounds[i2], new.bounds[j2]
            if i1 < i2 and j1 < j2:
                old_word, new_word = old.ends[i2 - 1], new.ends[j2 - 1]
                if old.data[old_word:old_end] == new.data[new_word:new_end]:
                    old_end, new_end = old_word, new_word
            yield Change(old_start, old_end, new_start, new_end)
        elif not old.rewraps:
            yield Change(old.ends[i1], old.bounds[i2], new.ends[j1], new.bounds[j2])
        else:
            old_words, new_words = tokenize(old.raw(i1, i2), "word"), tokenize(new.raw(j1, j2), "word")
            if len(old_words) != len(new_words):
                yield Change(old_start, old.bounds[i2], new_start, new.bounds[j2])
                continue
            for inner in _changed_byte_ranges(old_words, new_words, []):
                yield inner.shifted(old_start, new_start)


def _split_at_shared_breaks(old: bytes, new: bytes, stretch: Change) -> list[Change]:
    """A change that runs over the same paragraph breaks on both sides is one change in each paragraph."""
    i1, i2, j1, j2 = stretch
    line_end = old.find(_NEWLINE, i1, i2) + 1
    if not line_end or j1 == j2:
        return [stretch]
    if not old[i1:line_end].isspace() and new.startswith(old[i1:line_end], j1, j2):
        i1, j1 = line_end, j1 + line_end - i1  # Text that a word regex skips counts as spacing.
    removed, added = old[i1:i2].split(b"\n\n"), new[j1:j2].split(b"\n\n")
    if len(removed) != len(added) or not all(map(bytes.strip, removed + added)):
        return [Change(i1, i2, j1, j2)]
    pieces = []
    for before, after in zip(removed, added, strict=True):
        pieces.append(Change(i1, i1 + len(before), j1, j1 + len(after)))
        i1, j1 = i1 + len(before) + 2, j1 + len(after) + 2
    return pieces


def _split_spacing(old: bytes, new: bytes, stretch: Change, found: list[Span]) -> None:
    """Append `stretch` to `found` as up to three spans: leading white space, text, trailing white space.

    White space is split off only at an end where both sides have some. Equal parts are left out.
    """
    i1, i2, j1, j2 = stretch
    removed, added = old[i1:i2], new[j1:j2]
    old_tail, new_tail = i1 + len(removed.rstrip()), j1 + len(added.rstrip())
    if old_tail == i2 or new_tail == j2:
        old_tail, new_tail = i2, j2
    old_body, new_body = min(old_tail, i2 - len(removed.lstrip())), min(new_tail, j2 - len(added.lstrip()))
    if old_body == i1 or new_body == j1:
        old_body, new_body = i1, j1
    else:
        _add_spacing(old, new, i1, old_body, j1, new_body, found)
    if old[old_body:old_tail] != new[new_body:new_tail]:
        found.append(Span(old_body, old_tail, new_body, new_tail))
    if old_tail < i2:
        _add_spacing(old, new, old_tail, i2, new_tail, j2, found)


def spacing_spans(old: bytes, new: bytes, spacing: Change) -> list[Span]:
    """The span, if any, for white space that became other white space."""
    found: list[Span] = []
    _add_spacing(old, new, *spacing, found)
    return found


def _add_spacing(old: bytes, new: bytes, i1: int, i2: int, j1: int, j2: int, found: list[Span]) -> None:
    """Append the span for white space old[i1:i2] that became new[j1:j2], without what both share.

    If one side has a single line break between two words, and the other has none, the span is a re-wrap.
    """
    removed, added = old[i1:i2], new[j1:j2]
    if removed == added:
        return
    is_between_words = i1 and j1 and i2 < len(old) and j2 < len(new)
    if removed.count(_NEWLINE) + added.count(_NEWLINE) == 1 and is_between_words:
        found.append(Span(i1, i2, j1, j2, True))
        return
    while i1 < i2 and j1 < j2 and old[i1] == new[j1]:
        i1, j1 = i1 + 1, j1 + 1
    while i1 < i2 and j1 < j2 and old[i2 - 1] == new[j2 - 1]:
        i2, j2 = i2 - 1, j2 - 1
    if found and found[-1].old_end == i1 and not found[-1].rewrap:
        i1, _, j1, _, _ = found.pop()
    found.append(Span(i1, i2, j1, j2))


def _snap_to_lines(old: bytes, new: bytes, found: list[Span]) -> list[Span]:
    r"""Slide each pure insertion or deletion so that it covers whole lines, where the text allows.

    Indentation is stored with the last word of the line before, so an added line is first found as "b\n
    " rather than "  b\n".
    """
    for index, (i1, i2, j1, j2, _) in enumerate(found):
        if i1 < i2 and j1 < j2:
            continue
        data, start, end = (old, i1, i2) if j1 == j2 else (new, j1, j2)
        room_before = i1 - (found[index - 1].old_end if index else 0)
        room_after = (found[index + 1].old_start if index + 1 < len(found) else len(old)) - i2
        if shift := _shift_to_line_start(data, start, end, room_before, room_after):
            found[index] = Span(i1 + shift, i2 + shift, j1 + shift, j2 + shift)
    return found


def _shift_to_line_start(data: bytes, start: int, end: int, room_before: int, room_after: int) -> int:
    """How far data[start:end] can slide to begin a line, with the same result: negative for back, or 0.

    The two rooms are the distances to the neighbouring spans.
    """
    if data.find(_NEWLINE, start, end) < 0:
        return 0
    back = start - data.rfind(_NEWLINE, max(0, start - _MAX_SHIFT), start) - 1
    if back <= min(room_before, _MAX_SHIFT) and data.endswith(b"\n" + data[start - back : start], 0, end):
        return -back
    ahead = data.find(_NEWLINE, start, end) + 1 - start
    return ahead if ahead <= room_after and data[start : start + ahead] == data[end : end + ahead] else 0


def coalesce(old: Ids, new: Ids, changes: list[Change]) -> list[Change]:
    """Join two changes where the tokens kept between them can be kept before or after both instead.

    A few kept tokens between two changes may be a chance match with a copy inside them. If the same
    tokens also stand at either end of the two changes, keeping those instead leaves one change.
    """
    joined: list[Change] = []
    for change in changes:
        while joined and (kept := change.old_start - joined[-1].old_end) <= _MAX_KEPT_BETWEEN:
            i1, i2, j1, j2 = joined[-1].through(change)
            if old[i1 : i1 + kept] == new[j1 : j1 + kept]:
                change = Change(i1 + kept, i2, j1 + kept, j2)
            elif old[i2 - kept : i2] == new[j2 - kept : j2]:
                change = Change(i1, i2 - kept, j1, j2 - kept)
            else:
                break
            joined.pop()
        joined.append(change)
    return joined


def prefer_words(tokens: Tokens, ids: Sides[Ids], changes: list[Change]) -> list[Change]:
    """Where one lone character is kept between two changes, keep a word that both hold instead."""
    if tokens.ends is None or len(changes) < 2:
        return changes
    (old, new), starts, ends = ids, tokens.bounds, tokens.ends
    result = [changes[0]]
    for change in changes[1:]:
        (i1, kept, j1, _), (after, i2, _, j2) = result[-1], change
        if after - kept == ends[kept] - starts[kept] == 1 and i2 - i1 + j2 - j1 <= 2 * _MAX_KEPT_BETWEEN:
            added = new[j1:j2].tolist()
            size, i = max((ends[i] - starts[i], -i) for i in range(i1, i2) if old[i] in added)
            if size > 1:
                i, j = -i, j1 + added.index(old[-i])
                halves = Change(i1, i, j1, j), Change(i + 1, i2, j + 1, j2)
                result[-1:] = [half for half in halves if half.old or half.new]
                continue
        result.append(change)
    return result


def slide_to_spacing(old: Tokens, new: Tokens, ids: Sides[Ids], changes: list[Change]) -> list[Change]:
    """Added or removed words that can slide go where white space bounds them: `a, [b, ]c` for `a[, b], c`."""
    if old.ends is None or new.ends is None:
        return changes
    slid = list(changes)
    for index, (i1, i2, j1, j2) in enumerate(changes):
        if i1 < i2 and j1 < j2:
            continue
        side, tokens, start, end = (ids.new, new, j1, j2) if i1 == i2 else (ids.old, old, i1, i2)
        # The canonical script puts a block as early as it can go.
        room = changes[index + 1].old_start - i2 - 1 if index + 1 < len(changes) else len(side) - end
        best = shift = 0
        while shift < room and shift < _MAX_SLIDE and side[start + shift] == side[end + shift]:
            shift += 1
            points = _edge_points(tokens, start + shift, end + shift)
            if points > _edge_points(tokens, start + best, end + best):
                best = shift
        if best:
            slid[index] = changes[index].shifted(best, best)
    return slid


def _edge_points(tokens: Tokens, *edges: int) -> int:
    """Two points for each token index that follows white space, and three if it starts a sentence."""
    assert tokens.ends is not None
    points = 0
    for edge in edges:
        if not edge:
            points += 3
        elif (end := tokens.ends[edge - 1]) < tokens.bounds[edge]:
            points += 3 if tokens.data[end - 1 : end] == b"." else 2
    return points


def with_respacing(
    old: Tokens, new: Tokens, changes: list[Change], rewrapped: list[Change] | None = None
) -> Iterator[tuple[Change, bool]]:
    """In order: (change, False) for each change, and (token, True) for each kept token with new spacing.

    The engine does not compare the white space after a token, so changes to it are found here.
    If `rewrapped` is a list, text in which only the line breaks moved is appended to it as one range of
    byte offsets, and its tokens are not yielded.
    """
    i = j = 0
    for change in [*changes, None]:
        end = change.old_start if change else len(old)
        if old.ends is not None and (
            old.data[old.bounds[i] : old.bounds[end]] != new.data[new.bounds[j] : new.bounds[j + end - i]]
        ):
            for k, m in _respaced(old, new, i, end, j, rewrapped):
                yield Change(k, k + 1, m, m + 1), True
        if change:
            yield change, False
            i, j = change.old_end, change.new_end


def _respaced(
    old: Tokens, new: Tokens, i: int, end: int, j: int, rewrapped: list[Change] | None
) -> Iterator[tuple[int, int]]:
    """Among the kept tokens from (i, j) up to old index `end`, the pairs whose bytes differ."""
    old_data, old_bounds, new_data, new_bounds = old.data, old.bounds, new.data, new.bounds
    shift = j - i
    stretches = [(i, end)]
    while stretches:
        i, end = stretches.pop()
        i1, j1 = old_bounds[i], new_bounds[i + shift]
        if old_data[i1 : old_bounds[end]] == new_data[j1 : new_bounds[end + shift]]:
            continue
        if end - i == 1:
            yield i, i + shift
        elif rewrapped is not None and (
            # The last token's spacing may belong with the change after it.
            moved := _moved_breaks(
                old_data[i1 : old_bounds[end - 1]], new_data[j1 : new_bounds[end + shift - 1]]
            )
        ):
            rewrapped.append(Change(*moved, *moved).shifted(i1, j1))
            stretches.append((end - 1, end))
        elif end - i > _MAX_LINEAR_SCAN:
            stretches += ((i + end) // 2, end), (i, (i + end) // 2)
        else:
            for k in range(i, end):
                j = k + shift
                if old_data[old_bounds[k] : old_bounds[k + 1]] != new_data[new_bounds[j] : new_bounds[j + 1]]:
                    yield k, j


def _moved_breaks(old: bytes, new: bytes) -> tuple[int, int] | None:
    r"""The range from the first line break to the last, if the texts differ only in where lines break.

    Every break must be a single space on the other side. Otherwise the result is None.

    >>> _moved_breaks(b"a b\nc d e", b"a b c d\ne")
    (3, 8)
    """
    if old.replace(b"\n", b" ") != new.replace(b"\n", b" ") or b"  " in old.translate(_TO_SPACES):
        return None
    at = -1
    while (at := old.find(b"\n", at + 1)) >= 0:
        if new[at] == old[at]:
            return None
    firsts = [at for at in (old.find(b"\n"), new.find(b"\n")) if at >= 0]
    return (min(firsts), max(old.rfind(b"\n"), new.rfind(b"\n")) + 1) if firsts else None
