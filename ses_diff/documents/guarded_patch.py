"""Writes a document's edits as RFC 6902 operations, with guards.

A guard states what the document holds before an edit, so that the patch is refused by any other document,
and above all by its own result: it can be neither applied nor reversed twice.

>>> first_difference({"a": ["x", "y"]}, {"a": ["x", "x", "y"]})
Guard(path='/a/1', present=True, value='y')
>>> first_difference({"a": ["x"]}, {"a": ["x", "x"]})
Guard(path='/a/1', present=False, value=None)
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import chain, islice
from typing import NamedTuple

from ses_diff.documents.edits import JsonEdit
from ses_diff.documents.values import Value, escape_key

OperationObject = dict[str, object]  # An operation as it is written: {"op": ..., "path": ...}.


class Guard(NamedTuple):
    """What a document holds at a pointer."""

    path: str
    present: bool
    value: Value = None


def patch_operations(old: Value, new: Value, edits: Sequence[JsonEdit]) -> Iterator[OperationObject]:
    """The patch that makes `edits`, which turn `old` into a different `new`."""
    changes = [edit for edit in edits if edit.op != "test"]
    operations = chain.from_iterable(map(_guarded_operations, edits))
    yield from with_guard(_missing_guard(old, new, map(_guard_before, changes)), operations)
    # The last operation is the reverse patch's first.
    if guard := _missing_guard(new, old, map(_guard_after, reversed(changes))):
        yield _as_test(guard, new)


def _as_test(guard: Guard, document: Value) -> OperationObject:
    """No operation tests for nothing, so "absent" rides on a test of the first value beside that place."""
    if guard.present:
        return {"op": "test", "path": guard.path, "value": guard.value}
    path, _, value = _look_up(document, guard.path.rpartition("/")[0])
    while children := _children(value):
        step, value = next(iter(children.items()))
        path += f"/{step}"
    return {"op": "test", "path": path, "value": value, "absent": guard.path}


def with_guard(guard: Guard | None, operations: Iterator[OperationObject]) -> Iterator[OperationObject]:
    """Puts `guard` first: as a `test`, or as "absent" on the first operation if nothing may be there."""
    if guard and guard.present:
        yield {"op": "test", "path": guard.path, "value": guard.value}
    elif guard:
        yield from (first | {"absent": guard.path} for first in islice(operations, 1))
    yield from operations


def _guarded_operations(edit: JsonEdit) -> Iterator[OperationObject]:
    """A `test` of the old value, if there is one, and then the edit."""
    op, path, old, new, source, vacant, absent = edit
    if op != "add":
        yield {"op": "test", "path": source or path, "value": old, **({"absent": absent} if absent else {})}
    if op == "move":
        yield {"op": op, "from": source, "path": path}
    elif op == "remove":
        yield {"op": op, "path": path}
    elif op != "test":
        yield {"op": op, "path": path, "value": new, **({"absent": path} if vacant else {})}


def _guard_before(edit: JsonEdit) -> Guard | None:
    """What the edit's own operations check. An insertion before another item checks nothing."""
    if edit.op != "add":
        return Guard(edit.source or edit.path, True, edit.old)
    return Guard(edit.path, False) if edit.vacant else None


def _guard_after(edit: JsonEdit) -> Guard | None:
    """What the edit's reverse checks. Putting an item back into an array checks nothing."""
    if edit.op == "remove":
        return None if edit.path.rpartition("/")[2].isdigit() else Guard(edit.path, False)
    return Guard(edit.path, True, edit.old if edit.op == "move" else edit.new)


def _missing_guard(old: Value, new: Value, guards: Iterator[Guard | None]) -> Guard | None:
    """A guard that `old` passes and `new` fails, or None if `new` is sure to fail the edits' own guards."""
    for number, guard in enumerate(guards):
        # Earlier edits may shift the items of an array, but never the members of an object.
        is_fixed = guard and (number == 0 or not any(map(str.isdigit, guard.path.split("/"))))
        if guard and is_fixed and _look_up(new, guard.path) != guard:
            return None
    return first_difference(old, new)


def first_difference(old: Value, new: Value) -> Guard:
    """What `old` holds at a place where the unequal `new` does not."""
    path = ""
    while isinstance(old, (list, dict)) and isinstance(new, type(old)):
        old_children, new_children = _children(old), _children(new)
        step = next(
            (
                step
                for step in old_children
                if step not in new_children or old_children[step] != new_children[step]
            ),
            None,
        )
        if step is None:
            return Guard(f"{path}/{next(step for step in new_children if step not in old_children)}", False)
        path, old, new = f"{path}/{step}", old_children[step], new_children.get(step)
    return Guard(path, True, old)


def _look_up(value: Value, path: str) -> Guard:
    """What `value` holds at the JSON Pointer `path`."""
    for step in path.split("/")[1:]:
        key = step.replace("~1", "/").replace("~0", "~")
        if isinstance(value, dict) and key in value:
            value = value[key]
        elif isinstance(value, list) and key.isdecimal() and int(key) < len(value):
            value = value[int(key)]
        else:
            return Guard(path, False)
    return Guard(path, True, value)


def _children(value: Value) -> dict[str, Value]:
    """The members or items of a value, keyed by their step in a JSON Pointer."""
    if isinstance(value, dict):
        return {escape_key(key): child for key, child in value.items()}
    return {str(index): child for index, child in enumerate(value)} if isinstance(value, list) else {}
