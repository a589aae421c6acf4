"""The edits that turn one JSON document into another, each valid after those before it."""

from __future__ import annotations

from bisect import bisect_left, insort
from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from ses_diff.documents.arrays import ArrayPlan, plan_array
from ses_diff.documents.context_guards import array_guards
from ses_diff.documents.value_ids import ValueIds
from ses_diff.documents.values import Value, escape_key
from ses_diff.engine.budget import Budget
from ses_diff.model.changes import Sides


class JsonEdit(NamedTuple):
    op: Literal["add", "remove", "replace", "move", "test"]
    path: str
    old: Value = None  # What is removed, replaced, moved or tested.
    new: Value = None
    source: str = ""  # Of a move.
    vacant: bool = False  # Of an add: nothing is at its path, so it makes a member or appends an item.
    absent: str = ""  # Of a test: the pointer past the array's end, if the array may not have grown.


class ValueEdits(NamedTuple):
    """The edits between two documents. Each list holds its document, or nothing for an absent file."""

    documents: Sides[list[Value]]
    edits: Sequence[JsonEdit] = ()
    minimal: bool = True


class JsonEdits:
    def __init__(self, old: Value, new: Value, budget: Budget) -> None:
        self._budget, self._value_ids = budget, ValueIds()
        self.edits: list[JsonEdit] = []
        self.minimal = True  # Whether every array's script is proven shortest.
        # Replacing an object with an object, or an array with an array, is broken into the edits inside
        # it. `pending` is a stack, since documents nest deeper than Python can recurse.
        pending = [iter([JsonEdit("replace", "", old, new)] if old != new else [])]
        while pending:
            edit = next(pending[-1], None)
            if edit is None:
                pending.pop()
            elif isinstance(edit.old, dict) and isinstance(edit.new, dict):
                pending.append(self._in_object(edit.path, edit.old, edit.new))
            elif isinstance(edit.old, list) and isinstance(edit.new, list):
                pending.append(self._in_array(edit.path, edit.old, edit.new))
            else:
                self.edits.append(edit)

    def _in_object(self, path: str, old: dict[str, Value], new: dict[str, Value]) -> Iterator[JsonEdit]:
        """A key that is removed, and one that is added with an equal value, make a move."""
        added = [key for key in new if key not in old]
        renames: defaultdict[int, deque[str]] = defaultdict(deque)
        for key in added if len(old) + len(added) > len(new) else ():
            renames[self._value_ids.of(new[key])].append(key)
        renamed = set()
        for key, value in old.items():
            if key in new:
                if value != new[key]:
                    yield JsonEdit("replace", f"{path}/{escape_key(key)}", value, new[key])
            elif renames and (names := renames[self._value_ids.of(value)]):
                renamed.add(name := names.popleft())
                yield JsonEdit(
                    "move", f"{path}/{escape_key(name)}", value, source=f"{path}/{escape_key(key)}"
                )
            else:
                yield JsonEdit("remove", f"{path}/{escape_key(key)}", value)
        for key in added:
            if key not in renamed:
                yield JsonEdit("add", f"{path}/{escape_key(key)}", new=new[key], vacant=True)

    def _in_array(self, path: str, old: list[Value], new: list[Value]) -> Iterator[JsonEdit]:
        """Tests come first, then moves. The rest runs left to right, so its indices are the new array's."""
        found = plan_array(old, new, self._value_ids, self._budget)
        self.minimal &= found.minimal
        for pointer, value, is_last in array_guards(old, new, found.steps, self._value_ids):
            yield JsonEdit("test", path + pointer, value, absent=f"{path}/{len(old)}" if is_last else "")
        for i, source, target in _moves(found):
            yield JsonEdit("move", f"{path}/{target}", old[i], source=f"{path}/{source}")
        leaving = set(found.moves.values())
        length = len(old)
        for i, j, has_old, has_new in found.steps:
            if has_old and has_new:
                if old[i] != new[j]:
                    yield JsonEdit("replace", f"{path}/{j}", old[i], new[j])
            elif has_old and i not in leaving:
                yield JsonEdit("remove", f"{path}/{j}", old[i])
                length -= 1
            elif has_new and j not in found.moves:
                yield JsonEdit("add", f"{path}/{j}", new=new[j], vacant=j == length)
                length += 1


def _moves(found: ArrayPlan) -> Iterator[tuple[int, int, int]]:
    """Each moved element's old index, where it stands when its turn comes, and where it goes."""
    step_of = {step.i: number for number, step in enumerate(found.steps) if step.has_old}
    left: list[int] = []  # The steps whose element has moved away so far.
    arrived: list[int] = []  # The steps whose element has moved in.

    def place(number: int) -> int:
        return found.steps[number].i - bisect_left(left, number) + bisect_left(arrived, number)

    for number, step in enumerate(found.steps):
        if step.has_new and (i := found.moves.get(step.j)) is not None:
            source = place(step_of[i])
            insort(left, step_of[i])
            if source != (target := place(number)):
                yield i, source, target
            arrived.append(number)
