"""The text that a patch from `--ignore-layout -u` produces: the old layout, with only the real changes made.

New lines among old ones can mean something else: four spaces among two, or half of a comment. So each result
is checked. If it fails, the new lines take the old indentation, and then the region at fault grows.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from enum import IntEnum
from typing import NamedTuple

from ses_diff.model.changes import Change
from ses_diff.shape.code.changed_lines import (
    Region,
    TokenLines,
    differing_lines,
    is_shared_break,
    lines_of,
    regions,
)
from ses_diff.tokenizers import Tokens

# Each check reads the whole text. Past either limit, all the regions grow at once.
_MOST_CHECKS, _MOST_CHECKED_BYTES = 60, 4 << 20

# Given a text, None if it means what the new one does. Else the index of the first new token that it gets
# wrong, or -1 if that cannot be told.
FindFault = Callable[[bytes], int | None]


class Replacements(NamedTuple):
    lines: list[Change]
    indents: dict[int, tuple[int, bytes]]  # By new line: how many bytes open it, and what takes their place.

    def apply(self, old: Tokens, new: Tokens) -> bytes:
        pieces: list[bytes] = []
        done = 0
        for i1, i2, j1, j2 in self.lines:
            pieces.append(old.raw(done, i1))
            for line in range(j1, j2):
                dropped, indent = self.indents.get(line, (0, b""))
                pieces.append(indent + new.raw(line, line + 1)[dropped:])
            done = i2
        *pieces, last = [*filter(None, [*pieces, old.raw(done, len(old))])] or [b""]
        # A last line with no newline may now have lines below it.
        return b"".join([piece if piece.endswith(b"\n") else piece + b"\n" for piece in pieces] + [last])


class _Extent(IntEnum):
    """How much is replaced around a change. From BLOCK on, new lines keep their own indentation."""

    DIFFERING_LINES = 0
    REGION = 1
    NEAREST_LINES = 2
    NEAR_LINES = 3
    FURTHER_LINES = 4
    BLOCK = 5
    TOP_LEVEL = 6


# The old lines that each of those adds, above and below.
_ADDED_LINES = {_Extent.REGION: 0, _Extent.NEAREST_LINES: 1, _Extent.NEAR_LINES: 3, _Extent.FURTHER_LINES: 8}


_Plan = list[tuple[Region, _Extent]]


def replacements(
    old: TokenLines, new: TokenLines, changes: list[Change], find_fault: FindFault
) -> Replacements:
    """As few lines as we can find whose replacement has no fault. `changes` are of tokens."""
    plan = [(region, _Extent.DIFFERING_LINES) for region in regions(old, new, changes)]
    found = _replacements(old, new, plan, {})
    text = found.apply(old.lines, new.lines)
    if (fault := find_fault(text)) is None:
        return found
    indents = _old_indents(old, new, changes)
    checks_left = min(_MOST_CHECKS, _MOST_CHECKED_BYTES // (len(text) + 1))
    while True:
        found, previous = _replacements(old, new, plan, indents), text
        text, checks_left = found.apply(old.lines, new.lines), checks_left - 1
        if text != previous and (fault := find_fault(text)) is None:
            return found
        growing = [index for index, (_, extent) in enumerate(plan) if extent < _Extent.TOP_LEVEL]
        if not growing:
            return Replacements([Change(0, len(old.lines), 0, len(new.lines))], {})
        if fault >= 0 and checks_left > 0:
            distances = [max(r.tokens.new_start - fault, fault - r.tokens.new_end) for r, _ in plan]
            growing = [min(growing, key=distances.__getitem__)]
        reached = len(plan)
        for index in reversed(growing):
            if index < reached:  # Otherwise a region below has taken it in.
                reached = _grow(old, new, plan, index)


def _replacements(old: TokenLines, new: TokenLines, plan: _Plan, indents: dict[bytes, bytes]) -> Replacements:
    found = Replacements([], {})
    for region, extent in plan:
        narrow = extent == _Extent.DIFFERING_LINES
        lines = differing_lines(old, new, region) if narrow else [lines_of(old, new, region)]
        found.lines.extend(lines)
        for line in (line for change in lines for line in change.new):
            if indents and extent < _Extent.BLOCK and (indent := new.margin(line)):
                known = next(indent[:size] for size in range(len(indent), -1, -1) if indent[:size] in indents)
                found.indents[line] = len(known), indents[known]
    return found


def _old_indents(old: TokenLines, new: TokenLines, changes: list[Change]) -> dict[bytes, bytes]:
    """For each indentation of the new text, the one that its lines most often had in the old."""
    votes: Counter[tuple[bytes, bytes]] = Counter()
    i = j = 0
    for i1, i2, _, j2 in [*changes, Change(len(old.tokens), 0, 0, 0)]:
        for k in range(i, i1):
            if is_shared_break(old, new, k, k - i + j):
                votes[new.indentation(k - i + j), old.indentation(k)] += 1
        i, j = i2, j2
    return dict(pair for pair, _ in reversed(votes.most_common())) | {b"": b""}


def _grow(old: TokenLines, new: TokenLines, plan: _Plan, index: int) -> int:
    """Gives a region the next extent, and joins it with those that it reaches. Returns its new index."""
    (i1, i2, j1, j2), extent = plan[index][0].tokens, _Extent(plan[index][1] + 1)
    start, end, depth = old.line_of(i1), old.line_after(i2), len(old.indentation(i1))

    def is_edge(i: int, j: int, above: bool) -> bool:
        if not is_shared_break(old, new, i, j):
            return False
        if extent < _Extent.BLOCK:
            return (start - old.line_of(i) if above else old.line_after(i) - end) >= _ADDED_LINES[extent]
        if not old.indentation(i) and not new.indentation(j):
            return True
        # A block starts below a line that is indented less, and ends above one.
        outside = max(i - 1, 0) if above else i
        return extent < _Extent.TOP_LEVEL and len(old.indentation(outside)) < depth

    first = last = index
    while True:
        if first and i1 == plan[first - 1][0].tokens.old_end:
            first -= 1
            i1, _, j1, _ = plan[first][0].tokens
        elif not i1 or is_edge(i1, j1, above=True):
            break
        else:
            i1, j1 = i1 - 1, j1 - 1
    while True:
        if last + 1 < len(plan) and i2 == plan[last + 1][0].tokens.old_start:
            last += 1
            _, i2, _, j2 = plan[last][0].tokens
        elif i2 == len(old.tokens) or is_edge(i2, j2, above=False):
            break
        else:
            i2, j2 = i2 + 1, j2 + 1
    widest = max(extent, *(each for _, each in plan[first : last + 1]))
    plan[first : last + 1] = [(Region(Change(i1, i2, j1, j2), []), widest)]
    return first
