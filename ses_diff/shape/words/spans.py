"""Turns changes between tokens into the spans of text to mark, without the spacing that they share."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ses_diff.engine.runs import Ids, join_touching
from ses_diff.model.changes import Change, Sides
from ses_diff.shape.words.coalesce import coalesce, prefer_words, slide_to_spacing
from ses_diff.shape.words.spacing import with_respacing
from ses_diff.tokenizers import Tokens, tokenize

_MAX_SHIFT = 200
_NEWLINE = ord("\n")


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


def split_rewraps(old: bytes, new: bytes, rewraps: list[Span]) -> Iterator[Span]:
    """Split each span that covers a run of re-wrapped lines into one span for each moved line break."""
    for span in rewraps:
        i1, i2, j1, j2, _ = span
        if i2 - i1 != j2 - j1 or old[i1:i2].isspace():
            yield span
            continue
        for k in [k for k in range(i2 - i1) if old[i1 + k] != new[j1 + k]]:
            yield Span(i1 + k, i1 + k + 1, j1 + k, j1 + k + 1, True)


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


def _add_spacing(old: bytes, new: bytes, i1: int, i2: int, j1: int, j2: int, found: list[Span]) -> None:
    """Append the span for white space old[i1:i2] that became new[j1:j2], without what both share.

    If one side has a single line break and the other has none, the span is a re-wrap.
    """
    removed, added = old[i1:i2], new[j1:j2]
    if removed == added:
        return
    if removed.count(_NEWLINE) + added.count(_NEWLINE) == 1 and i2 < len(old) and j2 < len(new):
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
