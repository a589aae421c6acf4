"""Finds the guard that keeps the patch of a JSON document from fitting its own result.

>>> first_difference({"a": ["x", "y"]}, {"a": ["x", "x", "y"]})
Guard(path='/a/1', present=True, value='y')
>>> first_difference({"a": ["x"]}, {"a": ["x", "x"]})
Guard(path='/a/1', present=False, value=None)
"""

from __future__ import annotations

from typing import NamedTuple

from ses_diff.documents.edits import JsonEdit
from ses_diff.documents.values import Value, escape_key


class Guard(NamedTuple):
    """What a document holds at a pointer."""

    path: str
    present: bool
    value: Value = None


def guard_of(edit: JsonEdit) -> Guard | None:
    """An insertion before another item has none."""
    if edit.op != "add":
        return Guard(edit.source or edit.path, True, edit.old)
    return Guard(edit.path, False) if edit.vacant else None


def missing_guard(old: Value, new: Value, edits: list[JsonEdit]) -> Guard | None:
    """One that holds for `old` and not for `new`, unless the edits' own guards are sure to refuse `new`."""
    for number, guard in enumerate(map(guard_of, edits)):
        # Earlier edits may shift the items of an array, but never the members of an object.
        is_fixed = guard and (number == 0 or not any(map(str.isdigit, guard.path.split("/"))))
        if guard and is_fixed and _look_up(new, guard.path) != guard:
            return None
    return first_difference(old, new)


def first_difference(old: Value, new: Value) -> Guard:
    """What `old` holds at a place where the unequal `new` does not."""
    path = ""
    while isinstance(old, (list, dict)) and isinstance(new, type(old)):
        ours, theirs = _children(old), _children(new)
        step = next((step for step in ours if step not in theirs or ours[step] != theirs[step]), None)
        if step is None:
            return Guard(f"{path}/{next(step for step in theirs if step not in ours)}", False)
        path, old, new = f"{path}/{step}", ours[step], theirs.get(step)
    return Guard(path, True, old)


def _look_up(value: Value, path: str) -> Guard:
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
    """By their step in a pointer."""
    if isinstance(value, dict):
        return {escape_key(key): child for key, child in value.items()}
    return {str(index): child for index, child in enumerate(value)} if isinstance(value, list) else {}
