"""Puts an added or removed block where a person would.

A block that starts with the line that follows it can be shown one line lower at no cost, and
likewise upwards. Of all such places, the best is the one whose two edges cut the text least.
"""

from __future__ import annotations

from ses_diff.engine.runs import Ids
from ses_diff.model.changes import Change, Sides
from ses_diff.shape.lines.cuts import Cuts
from ses_diff.shape.lines.realign import MOST_CHANGES, realign, words
from ses_diff.tokenizers import Tokens

_REACH = 200  # The furthest that a block slides, each way.
_SHORT_GAP = 8  # The most kept lines that are matched again inside a change.
_MOST_CUTS = 4  # The most copies of those lines that are tried.
_WORK = 200_000  # The most positions that are scored for one pair of texts. After that, blocks stay put.


def slide(old: Tokens, new: Tokens, ids: Sides[Ids], changes: list[Change]) -> list[Change]:
    """The same edit in as many lines. Changes that can meet are joined, and replacements do not slide."""
    changes, loose = _gather(old, new, ids, realign(old, new, ids, changes))
    old_cuts, new_cuts = Cuts(old), Cuts(new)
    work = _WORK
    for index in loose:
        i1, i2, j1, j2 = changes[index]
        side, cuts, start, end = (ids.new, new_cuts, j1, j2) if i1 == i2 else (ids.old, old_cuts, i1, i2)
        above = i1 - changes[index - 1].old_end - 1 if index else i1
        below = changes[index + 1].old_start - i2 - 1 if index + 1 < len(changes) else len(side) - end
        up, down = _room_above(side, start, end, above), _room_below(side, start, end, below)
        work -= up + down
        if work < 0:
            break
        if (up or down) and (shift := cuts.best_shift(start, end, up, down)):
            changes[index] = changes[index].shifted(shift, shift)
    return changes


def _gather(
    old_lines: Tokens, new_lines: Tokens, ids: Sides[Ids], changes: list[Change]
) -> tuple[list[Change], list[int]]:
    """Join the changes that can slide together. Also lists, by index, those that may still slide."""
    old, new = ids
    old_length, new_length = len(old), len(new)
    gathered: list[Change] = []
    loose: list[int] = []
    after_loose = False
    short_gap = _SHORT_GAP if len(changes) <= MOST_CHANGES else 0
    near = -1  # A change that starts up to this old line is a short gap below the last one.
    for change in changes:
        i1, i2, j1, j2 = change
        if i1 <= near and (i1 == i2 or j1 == j2):
            a1, a2, b1, b2 = gathered[-1]
            moved = 0
            if i1 == i2 and a2 - a1 < b2 - b1:
                moved = _surplus(new, new_lines, (b1, b2), j1 - b2, old_lines, (a1, a2))
                gathered[-1], j1 = Change(a1, a2, b1, b2 - moved), j1 - moved
            elif j1 == j2 and b2 - b1 < a2 - a1:
                moved = _surplus(old, old_lines, (a1, a2), i1 - a2, new_lines, (b1, b2))
                gathered[-1], i1 = Change(a1, a2 - moved, b1, b2), i1 - moved
            change = Change(i1, i2, j1, j2)
            if moved and not after_loose and (a1 == a2 or b1 == b2):  # Its new last line may let it slide.
                loose.append(len(gathered) - 1)
                after_loose = True
        if i1 == i2:
            slides = (j1 and new[j1 - 1] == new[j2 - 1]) or (j2 < new_length and new[j1] == new[j2])
        elif j1 == j2:
            slides = (i1 and old[i1 - 1] == old[i2 - 1]) or (i2 < old_length and old[i1] == old[i2])
        else:
            slides = False
        if slides or after_loose:
            while gathered and (joined := _join(ids, gathered[-1], change)):
                gathered.pop()
                if loose and loose[-1] == len(gathered):
                    loose.pop()
                change = joined
                slides = not (change.old and change.new)
            if slides:
                loose.append(len(gathered))
            after_loose = bool(slides)
        gathered.append(change)
        near = change.old_end + short_gap
    return gathered, loose


def _surplus(
    ids: Ids, lines: Tokens, long: tuple[int, int], gap: int, other: Tokens, short: tuple[int, int]
) -> int:
    """How many lines a change's longer side should hand to the block `gap` kept lines below it.

    The engine may match a kept `}` or blank line with one deep inside an added block, which splits
    the block and glues its top to the change above. An earlier copy of the kept lines does as well.
    """
    start, end = long
    if not gap or end - start > _REACH:
        return 0
    kept = ids[end : end + gap]
    first = ids[end]
    copies = [at for at in range(start + 1, end) if ids[at] == first and ids[at : at + gap] == kept]
    if not copies:
        return 0
    even = start + short[1] - short[0]
    edited = _words(other, *short)
    for cut in sorted([end, *copies], key=lambda at: abs(at - even))[:_MOST_CUTS]:
        # An edited line must stay beside its other version, or its emphasis is lost.
        staying = edited & _words(lines, start, cut)
        if len((edited & _words(lines, cut, end)) - staying) <= len(staying):
            return end - cut
    return 0


def _words(lines: Tokens, start: int, end: int) -> set[bytes]:
    return words(lines.data[lines.bounds[start] : lines.bounds[end]])


def _join(ids: Sides[Ids], upper: Change, lower: Change) -> Change | None:
    """The two as one change, if between them they can slide across the kept lines."""
    gap = lower.old_start - upper.old_end
    if gap > _REACH:
        return None
    i1, i2, j1, j2 = upper
    down = _room_below(ids.new, j1, j2, gap) if i1 == i2 else 0
    if j1 == j2:
        down = _room_below(ids.old, i1, i2, gap)
    up = gap - down
    i1, i2, j1, j2 = lower
    room = _room_above(ids.new, j1, j2, up) if i1 == i2 else 0
    if j1 == j2:
        room = _room_above(ids.old, i1, i2, up)
    return upper.shifted(down, down).through(lower.shifted(-up, -up)) if room == up else None


def _room_above(side: Ids, start: int, end: int, most: int) -> int:
    steps = 0
    while steps < most and steps < _REACH and side[start - steps - 1] == side[end - steps - 1]:
        steps += 1
    return steps


def _room_below(side: Ids, start: int, end: int, most: int) -> int:
    steps = 0
    while steps < most and steps < _REACH and side[start + steps] == side[end + steps]:
        steps += 1
    return steps
