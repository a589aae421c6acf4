"""Finds blocks that were removed in one place and added in another, in one file or across several.

Runs of equal lines are taken longest first. Each grows across light edits, and is a move if it is then too
large to be chance. Files that no runs connect have no bearing on each other, so each group of connected files
is searched only when its first file is reached, and the first screen does not wait for the others.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from heapq import heapify, heappop, heappush
from itertools import groupby, product
from typing import NamedTuple

from ses_diff.shape.lines.move_candidates import ChangedLines, MoveCandidates, count_letters, is_import

_MAX_SEED_REPEATS = 16  # A line removed more often than this can extend a move, but not start one.
_MIN_SEED_LETTERS = 12  # A smaller run is not grown.
_MIN_LETTERS_CROSSED = 8  # A block that passes less kept text, such as an "else:", is where it was.

# The work budget, in line comparisons. Finding the runs has one, and growing them another.
_WORK_PER_LINE = 8
_MIN_WORK = 100_000
_WORK_PER_RUN = 4

# Any one row is enough for a move: so many lines, with so many letters, of which so many lines are unique,
# that is, removed once and added once. Across files, chance matches are likelier, so more is needed.
_ENOUGH_IN_ONE_FILE = ((1, 20, 1), (2, 20, 0))
_ENOUGH_ACROSS_FILES = ((1, 50, 1), (2, 40, 2), (3, 40, 1), (4, 100, 0))
_ENOUGH_IF_EDITED = ((2, 60, 1), (3, 30, 1), (4, 100, 0))

_MAX_SKIPPED = 4  # Lines in a row, on either side, that have no counterpart.
_MAX_LOSS = 150  # Growth stops once its score has fallen this far below its best.
_SKIP_COST = 4  # For each line with no counterpart, on top of half its letters.
_SIMILAR = 0.55  # The share of two lines' letters that must be in words that they have in common.
_SIMILAR_IN_PLACE = 0.6  # The same, for an edit in place to win over a move.
_MAX_SIMILAR_LENGTH = 1000  # Longer lines, as of minified code, share most of their words by chance.
_SKIPS = sorted(product(range(_MAX_SKIPPED + 1), repeat=2), key=lambda skip: (max(skip), sum(skip)))

Pairs = list[tuple[int, int]]  # Old and new lines that are versions of each other, in order.


class Move(NamedTuple):
    """A moved block. It starts with a changed line, and may take in brackets that the diff kept."""

    old_file: int
    new_file: int
    pairs: Pairs  # Line indices. Blank lines, and those that the move added or dropped, are in no pair.


class _EqualRun(NamedTuple):
    """Equal lines from two positions on. The run that sorts first has the first claim to them."""

    minus_size: int
    distance: int  # 0 in place, 1 within a file, 2 across files.
    j: int
    i: int
    length: int


def find_moves(files: Sequence[ChangedLines]) -> Iterator[list[Move]]:
    """A list for each file in turn. Every move with an end in a file is in its list, or in an earlier one.

    Each list is in the order of the new texts. No line is in two moves.
    """
    changes = [change for file in files for change in file.changes]
    if len(changes) < 2 or not any(c.old for c in changes) or not any(c.new for c in changes):
        yield from ([] for _ in files)
        return
    search = _MoveSearch(files)
    for runs in search.runs_by_group(len(files)):
        yield sorted(search.moves(runs), key=lambda move: (move.new_file, move.pairs[0][1]))


class _MoveSearch:
    def __init__(self, files: Sequence[ChangedLines]) -> None:
        source, target = MoveCandidates(files, "old"), MoveCandidates(files, "new")
        self._source, self._target = source, target
        common = source.distinct & target.distinct
        seeds = {text for text in common if count_letters(text) and not is_import(text)}
        self._removed_at, self._added_at = _positions(source.texts, seeds), _positions(target.texts, seeds)
        self._budget = _MIN_WORK + _WORK_PER_LINE * (len(source.texts) + len(target.texts))
        self._work_for_growing = self._budget

    def runs_by_group(self, file_count: int) -> Iterator[list[_EqualRun]]:
        """For the first file of each group that runs connect, the group's runs. For any other file, none."""
        source, target = self._source, self._target
        runs: list[list[_EqualRun]] = [[] for _ in range(file_count)]  # By the file of the new lines.
        neighbours: list[set[int]] = [set() for _ in range(file_count)]
        for run in self._equal_runs():
            old_file, new_file = source.file_at(run.i), target.file_at(run.j)
            if old_file == new_file or self._may_grow(run):
                runs[new_file].append(run)
                neighbours[old_file].add(new_file)
                neighbours[new_file].add(old_file)
        left = set(range(file_count))
        for first in range(file_count):
            group = [first] if first in left else []
            left.discard(first)
            for file in group:  # It grows as it is read.
                group += neighbours[file] & left
                left -= neighbours[file]
            yield [run for file in group for run in runs[file]]

    def moves(self, runs: list[_EqualRun]) -> Iterator[Move]:
        """Takes the largest run first. One that has lost lines to an earlier move queues again, in parts."""
        source, target = self._source, self._target
        heapify(runs)
        while runs:
            _, distance, j, i, length = run = heappop(runs)
            if 0 in source.free[i : i + length] or 0 in target.free[j : j + length]:
                for part in self._free_parts(run):
                    heappush(runs, part)
                continue
            pairs = [(i + k, j + k) for k in range(length)]
            if not distance:  # Re-indented in place. It takes its lines, or they could be a copy's source.
                self._take(pairs)
                continue
            if not self._may_grow(run):
                continue
            if self._work_for_growing > 0:
                above, work_above = grow(source, target, *pairs[0], -1)
                below, work_below = grow(source, target, *pairs[-1], 1)
                pairs = above[::-1] + pairs + below
                self._work_for_growing -= work_above + work_below
            pairs = self._trimmed(self._trimmed(pairs[::-1], -1)[::-1], 1)
            is_move = pairs and self._is_large_enough(pairs, across_files=distance == 2)
            if is_move and not self._is_edited_in_place(pairs):
                self._take(pairs)
                lines = [(source.lines[a], target.lines[b]) for a, b in pairs]
                yield Move(source.file_at(i), target.file_at(j), lines)

    def _may_grow(self, run: _EqualRun) -> bool:
        return count_letters(b"".join(self._target.texts[run.j : run.j + run.length])) >= _MIN_SEED_LETTERS

    def _equal_runs(self) -> Iterator[_EqualRun]:
        """Each longest run of equal lines that holds a rare one, until the budget is spent."""
        old, new, work = self._source.texts, self._target.texts, self._budget
        reached: dict[int, int] = {}  # For each i - j, the new position at which its last run ended.
        for j, text in enumerate(new):
            seeds = self._removed_at.get(text, [])
            if len(seeds) > _MAX_SEED_REPEATS:
                seeds = _in_file(seeds, self._source, self._target.file_at(j), _MAX_SEED_REPEATS + 1)
            for i in seeds if len(seeds) <= _MAX_SEED_REPEATS else ():
                if reached.get(i - j, 0) > j:
                    continue
                above, below = 0, 1
                while old[i - above - 1] == new[j - above - 1] != b"":
                    above += 1
                while old[i + below] == new[j + below] != b"":
                    below += 1
                reached[i - j] = j + below
                yield self._run(i - above, j - above, above + below)
                work -= _WORK_PER_RUN + above + below
                if work < 0:
                    return

    def _run(self, i: int, j: int, length: int) -> _EqualRun:
        source, target = self._source, self._target
        distance = 2
        if source.file_at(i) == target.file_at(j):
            crossed = abs(source.kept_letters_above(i) - target.kept_letters_above(j))
            distance = int(crossed >= _MIN_LETTERS_CROSSED)
        return _EqualRun(-sum(map(len, target.texts[j : j + length])), distance, j, i, length)

    def _free_parts(self, run: _EqualRun) -> Iterator[_EqualRun]:
        old_free, new_free = self._source.free, self._target.free
        for free, group in groupby(range(run.length), lambda k: old_free[run.i + k] and new_free[run.j + k]):
            if free:
                offsets = list(group)
                yield self._run(run.i + offsets[0], run.j + offsets[0], len(offsets))

    def _trimmed(self, pairs: Pairs, step: int) -> Pairs:
        """Without the first pairs, if they are kept lines or a neighbour's. `step` is -1 if they run upwards.

        A move should not start with the last function's closing brace, nor end with the next one's @Test.
        """
        target = self._target
        for index, (i, j) in enumerate(pairs):
            text = target.texts[j]
            letters, kept = count_letters(text), (i in self._source.kept, j in target.kept)
            if not letters and text[0] in b")]}":
                is_stray = step == 1 or all(kept)
            else:
                stands_apart = target.lines[j] + step != target.lines[j + step]
                is_stray = any(kept) or (stands_apart and letters < _MIN_SEED_LETTERS)
            if not is_stray:
                return pairs[index:]
        return []

    def _take(self, pairs: Pairs) -> None:
        for side, first, last in zip((self._source, self._target), pairs[0], pairs[-1], strict=True):
            side.free[first : last + 1] = bytes(last + 1 - first)

    def _is_large_enough(self, pairs: Pairs, across_files: bool) -> bool:
        """Boilerplate counts for nothing, and an edited line for half of what it keeps."""
        source, target = self._source, self._target
        (i1, j1), (i2, j2) = pairs[0], pairs[-1]
        enough: Sequence[tuple[int, int, int]] = _ENOUGH_ACROSS_FILES if across_files else _ENOUGH_IN_ONE_FILE
        if_edited = _ENOUGH_IF_EDITED if source.texts[i1 : i2 + 1] != target.texts[j1 : j2 + 1] else enough
        lines = letters = unique = 0
        for i, j in pairs:
            text = target.texts[j]
            is_equal = source.texts[i] == text
            size = count_letters(text) if is_equal else shared_letters(source, target, i, j) // 2
            if not size or source.is_boilerplate(i) or target.is_boilerplate(j):
                continue
            lines, letters = lines + 1, letters + size
            unique += is_equal and self._is_unique(text, None if across_files else target.file_at(j))
            if _meets(enough, lines, letters, unique) and _meets(if_edited, lines, letters, unique):
                return True
        return False

    def _is_edited_in_place(self, pairs: Pairs) -> bool:
        """Whether each old line, or each new one, has an edited version where it stands.

        The other end is then a copy. Taken for a move, it would leave that edit unmarked.
        """
        source, target = self._source, self._target
        ends = (source, target, [i for i, _ in pairs]), (target, source, [j for _, j in pairs])
        return any(
            all(_has_version(side, other, k) for k in positions if count_letters(side.texts[k]))
            for side, other, positions in ends
        )

    def _is_unique(self, text: bytes, file: int | None) -> bool:
        removed, added = self._removed_at[text], self._added_at[text]
        if file is not None:
            removed, added = _in_file(removed, self._source, file, 2), _in_file(added, self._target, file, 2)
        return len(removed) == len(added) == 1


def _has_version(side: MoveCandidates, other: MoveCandidates, position: int) -> bool:
    """A line that has an exact copy on this side is that copy's version, and no other line's."""
    return any(
        other.free[k]
        and other.texts[k] not in side.distinct
        and _similarity(side, other, position, k) >= _SIMILAR_IN_PLACE
        for k in side.facing(position, other)
    )


def _meets(rows: Sequence[tuple[int, int, int]], lines: int, letters: int, unique: int) -> bool:
    return any(lines >= row[0] and letters >= row[1] and unique >= row[2] for row in rows)


def _positions(texts: list[bytes], wanted: set[bytes]) -> dict[bytes, list[int]]:
    found: dict[bytes, list[int]] = {}
    for position, text in enumerate(texts):
        if text in wanted:
            found.setdefault(text, []).append(position)
    return found


def _in_file(positions: list[int], side: MoveCandidates, file: int, most: int) -> list[int]:
    """The first `most` of the sorted positions that lie in one file."""
    start, end = (bisect_left(positions, bound) for bound in side.positions_of(file))
    return positions[start : min(end, start + most)]


def grow(source: MoveCandidates, target: MoveCandidates, i: int, j: int, step: int) -> tuple[Pairs, int]:
    """The pairs above (`step` -1) or below (1) the positions i and j, nearest first, and the work done.

    They cross light edits: a changed word, or a few lines added or dropped. Kept letters add to a score,
    and edited ones take from it. The pairs end where the score is highest, so an edit is
    crossed only if what lies beyond it outweighs it.
    """
    pairs: Pairs = []
    score = best = length = work = 0
    while score > best - _MAX_LOSS:
        i, j, work = i + step, j + step, work + 1
        if not (source.free[i] and target.free[j]):
            break
        if source.texts[i] != target.texts[j]:
            work += len(_SKIPS)
            if (skip := _next_pair(source, target, i, j, step)) is None:
                break
            skipped = [source.texts[i + step * k] for k in range(skip[0])]
            skipped += [target.texts[j + step * k] for k in range(skip[1])]
            score -= sum(_SKIP_COST + count_letters(text) // 2 for text in skipped)
            i, j = i + step * skip[0], j + step * skip[1]
        pairs.append((i, j))
        score += _gain(source, target, i, j)
        # Past a blank line, one that is merely similar is more often the head of the next function.
        is_attached = target.lines[j] - step == target.lines[j - step]
        if score > best and (is_attached or source.texts[i] == target.texts[j]):
            best, length = score, len(pairs)
    return pairs[:length], work


def shared_letters(source: MoveCandidates, target: MoveCandidates, i: int, j: int) -> int:
    return sum(map(len, source.words(i) & target.words(j)))


def _gain(source: MoveCandidates, target: MoveCandidates, i: int, j: int) -> int:
    if source.texts[i] == target.texts[j]:
        return 1 + count_letters(source.texts[i])
    # Any two imports look alike, so edited ones are crossed but never lengthen a move.
    return 0 if target.is_boilerplate(j) else shared_letters(source, target, i, j) // 2


def _next_pair(
    source: MoveCandidates, target: MoveCandidates, i: int, j: int, step: int
) -> tuple[int, int] | None:
    """How many old and new lines to skip to reach the likeliest pair nearby."""
    old, new = _free_texts(source, i, step), _free_texts(target, j, step)
    # Two lines that each have an exact copy elsewhere are not versions of each other, however alike they
    # are. Without this, a move in a table would swallow the rows around it.
    old_copied, new_copied = (
        [text in target.distinct for text in old],
        [text in source.distinct for text in new],
    )
    if all(old_copied) and all(new_copied) and set(old).isdisjoint(new):
        return None
    best, found = 0.0, None
    for a, b in _SKIPS:
        if a >= len(old) or b >= len(new):
            continue
        if old[a] == new[b]:
            likeness = 1 if count_letters(old[a]) else _SIMILAR  # Equal brackets are weak evidence.
        elif old_copied[a] and new_copied[b]:
            continue
        else:
            likeness = 0.9 * _similarity(source, target, i + step * a, j + step * b)
        # Of two pairs the nearer wins, unless the further is much more alike.
        if (value := likeness / (1 + 0.35 * (a + b))) > best:
            best, found = value, (a, b)
    return found


def _free_texts(side: MoveCandidates, position: int, step: int) -> list[bytes]:
    texts: list[bytes] = []
    while len(texts) <= _MAX_SKIPPED and side.free[position]:
        texts.append(side.texts[position])
        position += step
    return texts


def _similarity(source: MoveCandidates, target: MoveCandidates, i: int, j: int) -> float:
    """The share of two lines' letters that is in common words, or 0 if it is too small for a pair."""
    is_too_long = max(len(source.texts[i]), len(target.texts[j])) > _MAX_SIMILAR_LENGTH
    if is_too_long or not (shared := shared_letters(source, target, i, j)):
        return 0
    share = 2 * shared / (sum(map(len, source.words(i))) + sum(map(len, target.words(j))))
    return share if share >= _SIMILAR else 0
