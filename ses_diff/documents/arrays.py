"""Plans the edits of one JSON array: the engine's script, with moves, and similar elements paired."""

from __future__ import annotations

from array import array
from collections import Counter, defaultdict, deque
from collections.abc import Hashable, Iterator
from itertools import zip_longest
from typing import NamedTuple

from ses_diff.documents.value_ids import ValueIds
from ses_diff.documents.values import Value
from ses_diff.engine.budget import SMALL, Budget, align
from ses_diff.engine.runs import Ids, join_touching
from ses_diff.model.changes import Change
from ses_diff.shape.tighten import tighten

_MAX_FEATURES = 64


class ArrayStep(NamedTuple):
    """One edit, at old index `i` and new index `j`."""

    i: int
    j: int
    has_old: bool  # Whether old[i] takes part: it is removed, moved away or replaced.
    has_new: bool  # Whether new[j] takes part: it is added, moved here or the replacement.


class ArrayPlan(NamedTuple):
    steps: list[ArrayStep]  # In order. Kept elements have none.
    moves: dict[int, int]  # From a new index to the old one.
    minimal: bool


def plan_array(old: list[Value], new: list[Value], value_ids: ValueIds, budget: Budget) -> ArrayPlan:
    """Tries the shortest script and the one that keeps the most: with moves, either may need fewer edits."""
    ids = value_ids.of_all(old), value_ids.of_all(new)
    runs, minimal = align(*ids, budget)
    candidates = [tighten(*ids, runs, SMALL), join_touching(runs)]
    _, moves, changes = min(((*_moves(old, ids, c), c) for c in candidates), key=lambda found: found[0])
    leaving = set(moves.values())
    steps = []
    for i1, i2, j1, j2 in changes:
        removed = [i for i in range(i1, i2) if i not in leaving]
        added = [j for j in range(j1, j2) if j not in moves]
        i, j = i1, j1
        for a, b in [*_pairs([old[k] for k in removed], [new[k] for k in added]), (None, None)]:
            next_i, next_j = (i2, j2) if a is None or b is None else (removed[a], added[b])
            steps += [ArrayStep(k, j, True, False) for k in range(i, next_i)]
            steps += [ArrayStep(next_i, k, False, True) for k in range(j, next_j)]
            steps += [ArrayStep(next_i, next_j, True, True)] if a is not None else []
            i, j = next_i + 1, next_j + 1
    return ArrayPlan(steps, moves, minimal)


def _moves(old: list[Value], ids: tuple[Ids, Ids], changes: list[Change]) -> tuple[int, dict[int, int]]:
    """Which removed and added elements become moves, as new index to old, and how many edits that leaves."""
    sources: defaultdict[int, deque[tuple[int, int]]] = defaultdict(deque)
    for index, (i1, i2, _, _) in enumerate(changes):
        for i in range(i1, i2):
            sources[ids[0][i]].append((i, index))
    # A change costs its longer side, since the rest pairs up as substitutions.
    removed, added = [i2 - i1 for i1, i2, _, _ in changes], [j2 - j1 for _, _, j1, j2 in changes]
    moves = {}
    for to, (_, _, j1, j2) in enumerate(changes):
        for j in range(j1, j2):
            if not (waiting := sources.get(ids[1][j])):
                continue
            i, source = waiting[0]
            # Turning one object or array into another takes many edits, so these always move.
            if removed[source] > added[source] or added[to] > removed[to] or isinstance(old[i], list | dict):
                moves[j] = waiting.popleft()[0]
                removed[source] -= 1
                added[to] -= 1
    return len(moves) + sum(map(max, removed, added)), moves


def _pairs(old: list[Value], new: list[Value]) -> Iterator[tuple[int, int]]:
    """Which old element becomes which new one: first by `_anchors`, and between those by position."""
    anchors = _anchors(old, new) if old and new and len(old) + len(new) > 2 else []
    i = j = 0
    for a, b in anchors:
        yield from zip(range(i, a), range(j, b), strict=False)
        yield a, b
        i, j = a + 1, b + 1
    yield from zip(range(i, len(old)), range(j, len(new)), strict=False)


def _anchors(old: list[Value], new: list[Value]) -> Iterator[tuple[int, int]]:
    """Pairs, in order, of elements that share a feature which no other has, such as `"id": 7`."""
    old_owners, new_owners = _unique_features(old), _unique_features(new)
    votes = Counter((i, new_owners[feature]) for feature, i in old_owners.items() if feature in new_owners)
    if not votes:
        return
    # Each old element takes the index of the new one that it is most like.
    partners, indices = array("I", range(len(new), len(new) + len(old))), array("I", range(len(new)))
    for (i, j), _ in reversed(votes.most_common()):
        partners[i] = j
    done = 0
    for i1, i2, _, _ in [
        *tighten(partners, indices, align(partners, indices, SMALL)[0], SMALL),
        (len(old),) * 4,
    ]:
        yield from ((i, partners[i]) for i in range(done, i1))
        done = i2


def _unique_features(values: list[Value]) -> dict[Hashable, int]:
    """Each feature that only one of the values has, with that value's index."""
    owners: dict[Hashable, int] = {}
    for index, value in enumerate(values):
        for feature in _features(value):
            if owners.setdefault(feature, index) != index:
                owners[feature] = -1
    return {feature: index for feature, index in owners.items() if index >= 0}


def _features(value: Value) -> Iterator[Hashable]:
    """The outermost scalars inside a value, each with its key."""
    members: list[tuple[str | None, Value]] = [(None, value)] if isinstance(value, list | dict) else []
    for key, member in members:
        if not isinstance(member, list | dict):
            yield key, member
        elif len(members) < _MAX_FEATURES:
            members += member.items() if isinstance(member, dict) else zip_longest((), member, fillvalue=key)
