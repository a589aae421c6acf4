"""Finds the lines of a file that equal or resemble a hunk's, and weighs each as evidence of its place."""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from heapq import nlargest
from itertools import chain, groupby
from math import log2
from typing import NamedTuple

from ses_diff.merging.words.side_edits import words_in

# These stand before the first line and after the last. No real line equals them.
FILE_START, FILE_END = b"\n<", b"\n>"

_EDGE_WEIGHT = 3.0
_RESPACED = 0.9  # How alike two lines are that differ only in white space. Equal lines have 1.
_REWORDED = 0.8  # The most for two that differ in more.
_LEAST_SHARED = 0.5  # The part of their words that two lines must share.
_COMMON_WORD = 200  # Lines. A word in more of them does not lead to a similar line by itself.
_COMMON_LINE = 300  # Copies. A line with more is matched only near the likeliest places.
_LIKELY_PLACES = 8
_NEAR_COPIES = 8  # Above and below each of those.
_MOST_MATCHES = 1 << 17  # For one side of a hunk. Past this, each line keeps only its best and nearest.
_LONG_PATCH = 2000  # Lines. Seeking each line of a longer one by its words takes seconds.
_LEAST_EQUAL = 0.02  # The part of a long patch's different lines that must stand in the file.


class LineIndex:
    def __init__(self, lines: list[bytes]) -> None:
        self.lines = [FILE_START, *lines, FILE_END]
        self._by_text: dict[bytes, list[int]] = defaultdict(list)
        for number, line in enumerate(self.lines):
            self._by_text[_unspaced(line)].append(number)

    def copies(self, line: bytes) -> list[int]:
        """The lines that equal it, white space aside."""
        return self._by_text.get(_unspaced(line), [])

    def is_unrelated(self, lines: list[bytes]) -> bool:
        """Whether a long patch has so few lines in the file that it is not worth a search."""
        different = set(lines)
        found = sum(bool(self.copies(line)) for line in different)
        return len(different) > _LONG_PATCH and found < _LEAST_EQUAL * len(different)

    def weight(self, line: bytes) -> float:
        """From 0.5 for a bracket or a blank line to 3 for a long line, and less the more often it stands."""
        if line in (FILE_START, FILE_END):
            return _EDGE_WEIGHT
        if not (letters := sum(map(len, words_in(line)))):
            return 0.5
        return (1 + min(letters / 10, 2)) / (1 + log2(len(self.copies(line)) or 1) / 4)

    def matches(self, lines: list[bytes], weights: list[float], start: int) -> list[Match]:
        """Sorted. `lines` is one side of a hunk, which says that it lies at `start`."""
        rows: list[list[Match]] = []
        most = max(_MOST_MATCHES // max(len(lines), 1), 2)
        common = {i for i, line in enumerate(lines) if len(self.copies(line)) > _COMMON_LINE}

        def row(i: int, found: Iterable[tuple[int, float]], shift: int) -> list[Match]:
            best = sorted(found, key=lambda pair: (-pair[1], abs(pair[0] - i - shift)))[:most]
            return [Match(i, j, weights[i] * likeness) for j, likeness in best]

        for i, line in enumerate(lines):
            if i not in common:
                rows.append(row(i, [*self._equal(line, self.copies(line)), *self._reworded(line)], start))
        votes: dict[int, float] = defaultdict(float)
        for i, j, weight in chain.from_iterable(rows) if common else ():
            votes[j - i] += weight
        shifts = [*nlargest(_LIKELY_PLACES, votes, key=votes.__getitem__), start]
        for i in common:
            copies = self.copies(lines[i])
            middles = [bisect_left(copies, i + shift) for shift in shifts]
            near = {j for at in middles for j in copies[max(at - _NEAR_COPIES, 0) : at + _NEAR_COPIES]}
            rows.append(row(i, self._equal(lines[i], near), shifts[0]))
        return sorted(chain.from_iterable(rows))

    def _equal(self, line: bytes, copies: Iterable[int]) -> Iterator[tuple[int, float]]:
        return ((number, 1.0 if self.lines[number] == line else _RESPACED) for number in copies)

    def _reworded(self, line: bytes) -> Iterator[tuple[int, float]]:
        """The number of each other line that has many of its words, and how alike the two are."""
        copies = self.copies(line)
        words = frozenset(words_in(line))
        rare = (numbers for word in words if len(numbers := self._by_word.get(word, ())) <= _COMMON_WORD)
        for number in {number for numbers in rare for number in numbers}.difference(copies):
            shared = 2 * len(words & self._words[number]) / (len(words) + len(self._words[number]))
            if shared >= _LEAST_SHARED:
                yield number, _REWORDED * shared

    @cached_property
    def _words(self) -> list[frozenset[bytes]]:
        return [frozenset(words_in(line)) for line in self.lines]

    @cached_property
    def _by_word(self) -> dict[bytes, list[int]]:
        found = defaultdict(list)
        for number, words in enumerate(self._words):
            for word in words:
                found[word].append(number)
        return found


def _unspaced(line: bytes) -> bytes:
    return line if line in (FILE_START, FILE_END) else b"".join(line.split())


# A chain is a run of matching lines, in order, between a hunk and a whole file. A shortest script would not
# do here: it gives one alignment, and a safe merge must know how good the next is.

_GAP = 1.0  # The cost of a place where the file has more or fewer lines than the hunk.
_GAP_LINE = 0.04  # And of each of the file's lines there.

ShiftCost = Callable[[int], float]  # Of starting a chain where the file's line less the hunk's is that much.


class Match(NamedTuple):
    hunk_line: int
    line: int  # In the file.
    weight: float


class Chain(NamedTuple):
    score: float
    matches: list[Match]


def best_chain(matches: Sequence[Match], shift_cost: ShiftCost) -> Chain:
    """`matches` is sorted.

    >>> chain = best_chain([Match(0, 3, 2.0), Match(0, 40, 2.0), Match(1, 41, 2.0)], lambda shift: 0.0)
    >>> chain.score, [match.line for match in chain.matches]
    (4.0, [40, 41])
    """
    scores, parents = _scores_up_to(matches, shift_cost)
    index = max(range(len(scores)), key=scores.__getitem__, default=-1)
    chain = Chain(scores[index] if scores else 0.0, [])
    while index >= 0:
        chain.matches.append(matches[index])
        index = parents[index]
    chain.matches.reverse()
    return chain


def scores_through(matches: Sequence[Match], shift_cost: ShiftCost) -> list[float]:
    """For each match, the score of the best chain that holds it."""
    mirrored = [Match(-i, -j, weight) for i, j, weight in reversed(matches)]
    above, below = _scores_up_to(matches, shift_cost)[0], _scores_up_to(mirrored, lambda _: 0.0)[0]
    return [a + b - match.weight for a, b, match in zip(above, reversed(below), matches, strict=True)]


def _scores_up_to(matches: Sequence[Match], shift_cost: ShiftCost) -> tuple[list[float], list[int]]:
    """The score of the best chain that ends at each match, and the index of the match before it, or -1."""
    scores: list[float] = []
    parents: list[int] = []
    by_shift: dict[int, tuple[float, int]] = {}
    # The chains that a gap may follow. Both lists rise: a chain that ends later and is no better is dropped.
    ends: list[int] = []
    offers: list[tuple[float, int]] = []
    for _, row in groupby(matches, lambda match: match.hunk_line):
        first = len(scores)
        for i, j, weight in row:
            best = -shift_cost(j - i), -1
            best = max(best, by_shift.get(j - i, best))
            if before := bisect_left(ends, j):
                offer, parent = offers[before - 1]
                best = max(best, (offer - _GAP_LINE * (j - 1) - _GAP, parent))
            scores.append(best[0] + weight)
            parents.append(best[1])
        for index in range(first, len(scores)):
            i, j, _ = matches[index]
            by_shift[j - i] = scores[index], index
            offer = scores[index] + _GAP_LINE * j
            start = stop = bisect_left(ends, j)
            while stop < len(ends) and offers[stop][0] <= offer:
                stop += 1
            if not start or offers[start - 1][0] < offer:
                ends[start:stop], offers[start:stop] = [j], [(offer, index)]
    return scores, parents
