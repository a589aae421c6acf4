"""Chooses between two equally short ways to show changes that lie close together.

The engine counts a substitution as one edit, so it likes to set any removed line against an added one.
To do so it may keep a `}` or a blank line from deep inside an added block, which tears the block apart.
A search without substitution leaves such blocks whole. Its answer is shown unless it would part edited
lines from their other versions.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

from ses_diff.engine.exact import solve
from ses_diff.engine.runs import Ids, join_touching
from ses_diff.model.changes import Change, Sides
from ses_diff.shape.tighten import count_changed
from ses_diff.tokenizers import Tokens

MOST_CHANGES = 500  # In a larger diff, to be quick, no kept line is matched again.
_MAX_GAP = 20  # The most kept lines between two changes of a group.
_LARGEST_GROUP = 2048  # In lines, on either side.
_MOST_COMPARISONS = 50_000  # Of an old line with a new one, for one pair of texts.
_COMPARED_BYTES = 200  # From the start of a line.
_SIMILAR = 0.6  # Two versions of a line have more than this share of their words in common.

_PUNCTUATION = b"!\"#$%&'()*+,-./:;<=>?@[\\]^`{|}~"
_WITHOUT_PUNCTUATION = bytes.maketrans(_PUNCTUATION, b" " * len(_PUNCTUATION))

# One side's runs of changed lines in a group: each one's length, by the number of kept lines above it.
_Blocks = dict[int, int]


def realign(old: Tokens, new: Tokens, ids: Sides[Ids], changes: list[Change]) -> list[Change]:
    """The same edit in as many lines, keeping other lines where that reads better."""
    if not 1 < len(changes) <= MOST_CHANGES:
        return changes
    realigned: list[Change] = []
    comparisons, done = _MOST_COMPARISONS, 0
    for start, end, other in _alternatives(ids, changes):
        realigned += changes[done:start]
        done = end
        for first, second in _stretches(changes[start:end], other):
            better = False
            if first != second and count_changed(first) == count_changed(second):
                needed = sum(len(change.old) * len(change.new) for change in first + second)
                if needed <= comparisons:
                    comparisons -= needed
                    paired = _count_paired(old, new, first)
                    better = not paired or _count_paired(old, new, second) >= paired
            realigned += second if better else first
    return realigned + changes[done:]


def words(text: bytes) -> set[bytes]:
    return set(text.translate(_WITHOUT_PUNCTUATION).split())


def _alternatives(ids: Sides[Ids], changes: list[Change]) -> Iterator[tuple[int, int, list[Change]]]:
    """Each group of nearby changes, by its indices, for which the other search gives other changes."""
    cuts = [at for at in range(1, len(changes)) if changes[at].old_start - changes[at - 1].old_end > _MAX_GAP]
    groups: dict[Change, tuple[int, int]] = {}
    for start, end in pairwise([0, *cuts, len(changes)]):
        if end - start > 1:
            within = changes[start].through(changes[end - 1])
            if max(len(within.old), len(within.new)) <= _LARGEST_GROUP:
                groups[within] = start, end
    for within, runs in zip(groups, solve(*ids, list(groups), substitutes=False), strict=True):
        start, end = groups[within]
        group = changes[start:end]
        if (other := _compact(ids, within, join_touching(runs or group))) != group:
            yield start, end, other


def _compact(ids: Sides[Ids], within: Change, changes: list[Change]) -> list[Change]:
    """Slide the removed lines, and then the added ones, into as few changes as they will form."""
    i1, i2, j1, j2 = within
    removed: _Blocks = {}
    added: _Blocks = {}
    kept, reached = 0, i1
    for a1, a2, b1, b2 in changes:
        kept, reached = kept + a1 - reached, a2
        if a1 < a2:
            removed[kept] = a2 - a1
        if b1 < b2:
            added[kept] = b2 - b1
    removed = _merge_blocks(ids.old[i1:i2], removed, added)
    added = _merge_blocks(ids.new[j1:j2], added, removed)
    compacted = []
    for kept in sorted(removed.keys() | added.keys()):
        a1, b1 = i1 + kept, j1 + kept
        i1, j1 = i1 + removed.get(kept, 0), j1 + added.get(kept, 0)
        compacted.append(Change(a1, i1 + kept, b1, j1 + kept))
    return compacted


def _merge_blocks(side: Ids, blocks: _Blocks, opposite: _Blocks) -> _Blocks:
    """Merge the blocks that can slide together. Each ends up beside an opposite one if it can, or lowest."""
    waiting = dict(blocks)
    merged: _Blocks = {}
    changed_above = 0
    for kept in blocks:
        if not (size := waiting.pop(kept, 0)):
            continue
        start, size_before, beside = kept + changed_above, 0, None
        while size != size_before:  # A block that has grown may slide further.
            size_before = size
            while kept and side[start - 1] == side[start + size - 1]:
                kept -= 1
                met = merged.pop(kept, 0)
                start, size, changed_above = start - 1 - met, size + met, changed_above - met
            beside = kept if kept in opposite else None
            while start + size < len(side) and side[start] == side[start + size]:
                start, kept = start + 1, kept + 1
                size += waiting.pop(kept, 0)
                if kept in opposite:
                    beside = kept
        merged[kept if beside is None else beside] = size
        changed_above += size
    return merged


def _stretches(first: list[Change], second: list[Change]) -> Iterator[tuple[list[Change], list[Change]]]:
    """Cut two scripts of one edit wherever both keep the same line. Either half of a pair can be used."""
    pair: tuple[list[Change], list[Change]] = [], []
    growth, reached = [0, 0], -1
    for change, script in sorted([(change, 0) for change in first] + [(change, 1) for change in second]):
        i1, i2, j1, j2 = change
        if growth[0] == growth[1] and 0 <= reached < i1:
            yield pair
            pair = [], []
        pair[script].append(change)
        growth[script] += (j2 - j1) - (i2 - i1)
        reached = max(reached, i2)
    yield pair


def _count_paired(old: Tokens, new: Tokens, changes: list[Change]) -> int:
    """How many removed lines have a similar added line in their own change."""
    paired = 0
    for i1, i2, j1, j2 in changes:
        if i1 < i2 and j1 < j2:
            added = _words_by_line(new, j1, j2)
            for line in _words_by_line(old, i1, i2):
                paired += any(2 * len(line & other) > _SIMILAR * (len(line) + len(other)) for other in added)
    return paired


def _words_by_line(lines: Tokens, start: int, end: int) -> list[set[bytes]]:
    data, bounds = lines.data, lines.bounds
    cut = (data[bounds[at] : min(bounds[at + 1], bounds[at] + _COMPARED_BYTES)] for at in range(start, end))
    return [found for found in map(words, cut) if found]
