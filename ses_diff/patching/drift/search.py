"""Finds the one stretch of a file that a hunk is about, or finds that no stretch is clearly the one.

Both sides of the hunk are sought, so that a change which is there already is not made to a similar passage.
"""

from __future__ import annotations

from itertools import pairwise
from math import log2
from typing import NamedTuple

from ses_diff.merging.words.side_edits import words_in
from ses_diff.patching.drift.chains import Chain, Match, ShiftCost, best_chain, scores_through
from ses_diff.patching.drift.hunk_lines import Anchor, HunkLines, Place
from ses_diff.patching.drift.similar_lines import FILE_END, LineIndex

# Scores are in the unit of `LineIndex.weight`.
_PLACE_MARGIN = 2.5  # By which a place must beat every other.
_EXACT_MARGIN = 1.0  # The same for a place where every line matches.
_LINE_MARGIN = 0.7  # By which a kept line's match must beat its others, to bound a change.
_LEAST_FOUND = 0.4  # The part of a side's weight that must be found.
_CHANGED_WEIGHT = 9.0  # The most for a side's removed or added lines together.
_DISTANCE_COST = 0.4  # For each doubling of the distance from where the hunk is expected.

NOT_FOUND = "no part of the file is enough like it"
_AMBIGUOUS = "more than one part of the file is like it"
_NO_CONTEXT = "the file has changed, and the hunk has no context to show where it goes now"


class _Side(NamedTuple):
    lines: list[bytes]
    kept: dict[int, tuple[int, int]]  # As in `HunkLines`, by the index in this side.
    matches: list[Match]
    weight: float  # Of all its lines.
    bonus: float  # Makes up for having no changed lines, so that the two sides' scores can be compared.

    def within(self, bounds: range, but_for: range = range(0)) -> _Side:
        return self._replace(matches=[m for m in self.matches if m.line in bounds and m.line not in but_for])


class HunkSearch:
    def __init__(self, index: LineIndex, hunk: HunkLines) -> None:
        self._index, self._hunk = index, hunk
        weights = [list(map(index.weight, lines)) for lines in (hunk.old, hunk.new)]
        kept_weight = sum(weights[0][i] for i, _ in hunk.kept)
        changed_weight = min(max(map(sum, weights)) - kept_weight, _CHANGED_WEIGHT)
        self._sides = []
        for side, lines in enumerate((hunk.old, hunk.new)):
            kept = {pair[side]: pair for pair in hunk.kept}
            own = sum(weight for i, weight in enumerate(weights[side]) if i not in kept)
            scaled = [w if i in kept else w * changed_weight / own for i, w in enumerate(weights[side])]
            matches = index.matches(lines, scaled, hunk.start)
            self._sides.append(_Side(lines, kept, matches, sum(scaled), 0.0 if own else changed_weight))

    def place(self, bounds: range, offsets: list[int]) -> Place | str:
        """The place, or why there is none. `bounds` and `offsets` come from the neighbouring hunks."""
        expected = [self._hunk.start + offset for offset in offsets]

        def shift_cost(shift: int) -> float:
            return _DISTANCE_COST * log2(1 + min([abs(shift - start) for start in expected]))

        chain, side = _best_side(self._sides, shift_cost)
        if not chain.matches or sum(match.weight for match in chain.matches) < _LEAST_FOUND * side.weight:
            return NOT_FOUND if side.kept else _NO_CONTEXT
        first, last = chain.matches[0], chain.matches[-1]
        if first.line not in bounds or last.line not in bounds:
            return _AMBIGUOUS
        matched = range(first.line, last.line + 1)
        start, stop = first.line - first.hunk_line, last.line - last.hunk_line + len(side.lines)
        is_exact = start >= 0 and self._index.lines[start:stop] == side.lines
        has_context = any(side.lines[i] != FILE_END for i in side.kept)
        if not has_context and not (start in expected or (is_exact and side is self._sides[0])):
            return _NO_CONTEXT
        if not (is_exact and has_context and start in expected):
            rival, _ = _best_side([each.within(bounds, but_for=matched) for each in self._sides], shift_cost)
            if rival.matches and chain.score - rival.score < (_EXACT_MARGIN if is_exact else _PLACE_MARGIN):
                return _AMBIGUOUS
        if is_exact:
            return Place(start, stop, [Anchor(*pair, start + i) for i, pair in side.kept.items()], matched)
        sure = _sure_lines(chain, side.within(bounds), shift_cost)
        beside = sure | _beside_removed_lines(side, sure, self._index.lines)
        if side is self._sides[0] and all(beside[i] < beside[j] for i, j in pairwise(sorted(beside))):
            sure = beside
        return Place(
            start, stop, [Anchor(*pair, sure[i]) for i, pair in side.kept.items() if i in sure], matched
        )


def _best_side(sides: list[_Side], shift_cost: ShiftCost) -> tuple[Chain, _Side]:
    """The chain's score holds the side's bonus."""
    chains = [(best_chain(side.matches, shift_cost), side) for side in sides]
    chain, side = max(chains, key=lambda pair: (bool(pair[0].matches), pair[0].score + pair[1].bonus))
    return chain._replace(score=chain.score + side.bonus), side


def _sure_lines(chain: Chain, side: _Side, shift_cost: ShiftCost) -> dict[int, int]:
    """The file's line for each line in the chain, unless a chain nearly as good has its equal elsewhere."""
    chosen = {match.hunk_line: match for match in chain.matches}
    limit = chain.score - side.bonus - _LINE_MARGIN
    sure = {i: line for i, line, _ in chain.matches}
    for (i, line, weight), score in zip(side.matches, scores_through(side.matches, shift_cost), strict=True):
        if i in sure and score > limit and line != chosen[i].line and weight >= chosen[i].weight:
            del sure[i]
    return sure


def _beside_removed_lines(side: _Side, sure: dict[int, int], lines: list[bytes]) -> dict[int, int]:
    """Removed lines that stand unchanged between their two neighbours show where those neighbours are.

    So a blank line under them is not taken for the one under a passage that was added further down.
    """
    found: dict[int, int] = {}
    for above, below in pairwise(side.kept):
        telling = [i for i in range(above + 1, below) if i in sure and words_in(side.lines[i])]
        if telling and (start := above + sure[telling[0]] - telling[0]) >= 0:
            stop = start + below - above
            if lines[start : stop + 1] == side.lines[above : below + 1]:
                found |= {above: start, below: stop}
    return found
