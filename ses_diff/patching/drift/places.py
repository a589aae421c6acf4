"""Finds a place for each of a file's hunks, in their order."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Sequence
from itertools import pairwise

from ses_diff.patching.drift.hunk_lines import HunkLines, Place
from ses_diff.patching.drift.search import NOT_FOUND, HunkSearch
from ses_diff.patching.drift.similar_lines import LineIndex

_ROUNDS = 4
OUT_OF_ORDER = "the part of the file that is like it is out of order with another hunk's"


def find_places(index: LineIndex, hunks: Sequence[HunkLines]) -> list[Place | str]:
    """The place of each hunk, or why it has none. Each place that is found narrows the search for others."""
    if index.is_unrelated([line for hunk in hunks for line in (*hunk.old, *hunk.new)]):
        return [NOT_FOUND] * len(hunks)
    searches = [HunkSearch(index, hunk) for hunk in hunks]
    places: list[Place | str] = [NOT_FOUND] * len(hunks)
    for _ in range(_ROUNDS):
        placed = {number: place for number, place in enumerate(places) if isinstance(place, Place)}
        numbers = list(placed)
        for number in (number for number in range(len(hunks)) if number not in placed):
            after = bisect_left(numbers, number)
            first, last, offsets = 0, len(index.lines), [] if after else [0]
            for other in numbers[max(after - 1, 0) : after + 1]:
                if other < number:
                    first = placed[other].matched.start
                    offsets.append(placed[other].stop - hunks[other].start - len(hunks[other].old))
                else:
                    last = placed[other].matched.stop
                    offsets.append(placed[other].start - hunks[other].start)
            places[number] = searches[number].place(range(first, last), offsets)
        if sum(isinstance(place, Place) for place in places) in (len(placed), len(hunks)):
            break
    starts = [
        (number, place.matched.start) for number, place in enumerate(places) if isinstance(place, Place)
    ]
    for (number, start), (following, next_start) in pairwise(starts):
        if next_start <= start:
            places[number] = places[following] = OUT_OF_ORDER
    return places
