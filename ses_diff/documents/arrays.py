"""Plans the edits of one JSON array: the engine's script, with moves, and like elements paired."""

from __future__ import annotations

from array import array
from collections import Counter, defaultdict, deque
from collections.abc import Hashable, Iterator
from itertools import zip_longest
from typing import NamedTuple

from ses_diff.documents.value_ids import ValueIds
from ses_diff.documents.values import Value
from ses_diff.engine.budget import SMALL, Budget, align
from ses_diff.engine.runs import Ids, Range, join_touching
from ses_diff.shape.tighten import tighten

_MOST_TRAITS = 64


class Step(NamedTuple):
    """What happens at old index `i` and new index `j`. A side that takes no part gives its place."""

    i: int
    j: int
    takes: bool  # An old element.
    gives: bool  # A new element.


class Plan(NamedTuple):
    steps: list[Step]  # In order. Kept elements have none.
    moves: dict[int, int]  # From a new index to the old one.
    minimal: bool


def plan(old: list[Value], new: list[Value], numbers: ValueIds, budget: Budget) -> Plan:
    """With a move costing one, either the shortest script or the one that keeps the most may win."""
    ids = numbers.of_all(old), numbers.of_all(new)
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
            steps += [Step(k, j, True, False) for k in range(i, next_i)]
            steps += [Step(next_i, k, False, True) for k in range(j, next_j)]
            steps += [Step(next_i, next_j, True, True)] if a is not None else []
            i, j = next_i + 1, next_j + 1
    return Plan(steps, moves, minimal)


def _moves(old: list[Value], ids: tuple[Ids, Ids], changes: list[Range]) -> tuple[int, dict[int, int]]:
    """The number of edits, and the moves that make it no higher."""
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
    """Which elements become which, in order: those with a trait of their own in common, then by place."""
    anchors = _anchors(old, new) if old and new and len(old) + len(new) > 2 else []
    i = j = 0
    for a, b in anchors:
        yield from zip(range(i, a), range(j, b), strict=False)
        yield a, b
        i, j = a + 1, b + 1
    yield from zip(range(i, len(old)), range(j, len(new)), strict=False)


def _anchors(old: list[Value], new: list[Value]) -> Iterator[tuple[int, int]]:
    old_owners, new_owners = _sole_owners(old), _sole_owners(new)
    votes = Counter((i, new_owners[trait]) for trait, i in old_owners.items() if trait in new_owners)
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


def _sole_owners(values: list[Value]) -> dict[Hashable, int]:
    owners: dict[Hashable, int] = {}
    for index, value in enumerate(values):
        for trait in _traits(value):
            if owners.setdefault(trait, index) != index:
                owners[trait] = -1
    return {trait: index for trait, index in owners.items() if index >= 0}


def _traits(value: Value) -> Iterator[Hashable]:
    """The outermost scalars inside a value, each with its key."""
    members: list[tuple[str | None, Value]] = [(None, value)] if isinstance(value, list | dict) else []
    for key, member in members:
        if not isinstance(member, list | dict):
            yield key, member
        elif len(members) < _MOST_TRAITS:
            members += member.items() if isinstance(member, dict) else zip_longest((), member, fillvalue=key)
