"""Puts added or removed tokens where a person would: on whole lines, or else between spaces."""

from __future__ import annotations

from ses_diff.engine.runs import Ids
from ses_diff.model.changes import Change, Sides
from ses_diff.shape.words.coalesce import coalesce
from ses_diff.tokenizers.code import CodeTokens

_REACH = 64  # The most tokens that a change slides, each way.
_LINE_BREAK = 4  # What an edge at a line break is worth, where one at a space is worth 1.


def slide_tokens(old: CodeTokens, new: CodeTokens, ids: Sides[Ids], changes: list[Change]) -> list[Change]:
    """The same edit in as many tokens. Changes that can meet are joined."""
    slid = coalesce(*ids, changes)
    for index, change in enumerate(slid):
        i1, i2, j1, j2 = change
        if i1 < i2 and j1 < j2:
            continue
        side, start, end = (ids.new, j1, j2) if i1 == i2 else (ids.old, i1, i2)
        above = i1 - slid[index - 1].old_end - 1 if index else i1
        below = slid[index + 1].old_start - i2 - 1 if index + 1 < len(slid) else len(side) - end
        up = down = 0
        while up < min(above, _REACH) and side[start - up - 1] == side[end - up - 1]:
            up += 1
        while down < min(below, _REACH) and side[start + down] == side[end + down]:
            down += 1
        if up or down:
            places = [change.shifted(by, by) for by in range(down, -up - 1, -1)]
            slid[index] = max(places, key=lambda place: _worth(old, new, place))
    return slid


def _worth(old: CodeTokens, new: CodeTokens, change: Change) -> int:
    return sum(map(_edge_worth, (old, old, new, new), change))


def _edge_worth(tokens: CodeTokens, index: int) -> int:
    """How good a place for an edge lies before this token. A blank line is the best."""
    if index in (0, len(tokens)):
        return _LINE_BREAK + 2
    gap = tokens.data[tokens.ends[index - 1] : tokens.bounds[index]]
    return _LINE_BREAK + min(gap.count(b"\n"), 2) if b"\n" in gap else int(bool(gap))
