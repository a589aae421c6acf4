r"""Puts the edits of both sides into one text, if they are clearly apart.

>>> combine(b"y = f(a, 1)\n", b"x = f(a, 1)\n", b"x = f(a, 2)\n").text
b'y = f(a, 2)\n'
>>> combine(b"range(n+1)\n", b"range(n)\n", b"range(1+n)\n") is None
True
"""

from __future__ import annotations

import re
from bisect import bisect_left
from itertools import pairwise
from typing import NamedTuple

from ses_diff.merging.words.distance import (
    are_apart,
    are_in_one_number,
    changes_indentation,
    is_spacing,
    may_fix_one_fault_twice,
    starts_line,
)
from ses_diff.merging.words.records import extend_one_call, mixes_one_record
from ses_diff.merging.words.side_edits import SideEdit, apply_edits, side_edits, words_in

_LARGEST_CONFLICT = 1 << 18  # Bytes a side, which is about as many tokens as the small work budget covers.
_TRAILING_SPACE = re.compile(rb"(?m)[ \t]\r?$")
_LINE_END = re.compile(rb"\r?\n")


class Combined(NamedTuple):
    text: bytes
    # Edits of white space alone, in text that the other side replaced. `text` is right if they are layout.
    overridden: list[SideEdit]


def combine(ours: bytes, base: bytes, theirs: bytes, above: bytes = b"") -> Combined | None:
    """`above` is the base's text just before the conflict. Swapping the sides gives the same result."""
    if max(map(len, (ours, base, theirs))) > _LARGEST_CONFLICT:
        return None
    our_edits, their_edits = side_edits(base, ours), side_edits(base, theirs)
    if our_edits is None or their_edits is None:
        return None
    if found := _combine_edits(above, base, our_edits, their_edits):
        return found
    holders = [side for side, other in ((ours, theirs), (theirs, ours)) if _builds_on(side, other, base)]
    return Combined(holders[0], []) if len(holders) == 1 else None


def _combine_edits(
    above: bytes, base: bytes, ours: list[SideEdit], theirs: list[SideEdit]
) -> Combined | None:
    """An edit that both sides made is made once. None unless all the others are apart."""
    shared = set(ours) & set(theirs)
    overridden = {*_overridden(base, ours, theirs), *_overridden(base, theirs, ours)} - shared
    own = [[edit for edit in edits if edit not in shared] for edits in (ours, theirs)]
    if _disturbs_indentation(base, *own) or _disturbs_indentation(base, *own[::-1]):
        return None
    own = [[edit for edit in edits if edit not in overridden] for edits in own]
    if may_fix_one_fault_twice(base, *own) or _deletes_next_to_other(base, *own):
        return None
    worded = [[edit for edit in edits if not is_spacing(base, edit)] for edits in own]
    if mixes_one_record(base, *worded) or extend_one_call(above, base, *worded):
        return None
    edits = sorted([*shared, *own[0], *own[1]])
    if not _are_all_apart(base, *own) or any(
        (first in shared) != (second in shared) and are_in_one_number(base, first, second)
        for first, second in pairwise(edits)
    ):
        return None
    text = apply_edits(base, edits)
    if not _TRAILING_SPACE.search(text):  # Then an edit that only strips trailing space has been made.
        overridden = {edit for edit in overridden if not _strips_line_end(base, edit)}
    return Combined(text, sorted(overridden))


def _strips_line_end(base: bytes, edit: SideEdit) -> bool:
    removed = base[edit.start : edit.end]
    return not edit.text and not removed.strip(b" \t") and bool(_LINE_END.match(base, edit.end))


def _in_order(ours: list[SideEdit], theirs: list[SideEdit]) -> list[tuple[SideEdit, int]]:
    """Each edit with the number of its side."""
    return sorted((edit, side) for side, found in enumerate((ours, theirs)) for edit in found)


def _deletes_next_to_other(base: bytes, ours: list[SideEdit], theirs: list[SideEdit]) -> bool:
    """The other side wrote its edit with the deleted words in sight, and may be counting on them."""
    edits = [pair for pair in _in_order(ours, theirs) if not is_spacing(base, pair[0])]
    return any(
        not edit.text.strip() and words_in(base[edit.start : edit.end])
        for (first, side), (second, next_side) in pairwise(edits)
        if side != next_side
        for edit in (first, second)
    )


def _are_all_apart(base: bytes, ours: list[SideEdit], theirs: list[SideEdit]) -> bool:
    """An edit of white space must not hide how near two other edits are, so they are also judged alone."""
    edits = _in_order(ours, theirs)
    return all(
        side == next_side or are_apart(base, edit, next_edit)
        for row in (edits, [pair for pair in edits if not is_spacing(base, pair[0])])
        for (edit, side), (next_edit, next_side) in pairwise(row)
    )


def _overridden(base: bytes, edits: list[SideEdit], others: list[SideEdit]) -> list[SideEdit]:
    """The edits of white space that lie in text which the other side replaced or deleted."""
    replacing = [other for other in others if other.start < other.end and not is_spacing(base, other)]
    ends = [other.end for other in replacing]
    found = []
    for edit in edits:
        index = bisect_left(ends, edit.start + 1)
        if index < len(ends) and is_spacing(base, edit):
            other = replacing[index]
            # More indentation is inserted just before a line, and goes where the line goes.
            indents_it = edit.end == other.start and b"\n" not in edit.text and edit.start == edit.end
            takes_line = starts_line(base, other.start) and b"\n" in base[other.start : other.end]
            if other.start < edit.end or (indents_it and takes_line):
                found.append(edit)
    return found


def _disturbs_indentation(base: bytes, edits: list[SideEdit], others: list[SideEdit]) -> bool:
    """Where one side shifts lines, the right depth of lines that the other adds or shifts is unknown."""
    return any(changes_indentation(base, edit) for edit in edits) and any(
        (b"\n" in other.text and other.text.strip()) or changes_indentation(base, other) for other in others
    )


def _builds_on(side: bytes, other: bytes, base: bytes) -> bool:
    """Whether `side` is `other` with more edits, all apart from those that made `other`.

    That is what a cherry-pick leaves, once one branch has gone on.
    """
    if other.split() == base.split():
        return False
    undoing, going_on = side_edits(other, base), side_edits(other, side)
    return undoing is not None and going_on is not None and _are_all_apart(other, undoing, going_on)
