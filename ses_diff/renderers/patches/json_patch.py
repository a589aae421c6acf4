"""`json-patch`: RFC 6902 operations on the array of tokens, or on a JSON document itself.

A `test` operation guards each edit, and holds what a reverse patch needs. What RFC 6902 cannot say is in
extra members, which the RFC tells other appliers to ignore: "absent", "encodings", "incomplete" and "modes".
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import chain

from ses_diff.documents.guards import OperationObject
from ses_diff.documents.values import dumps, escape_key
from ses_diff.model.file_diff import Entry, FileDiff
from ses_diff.model.source import EXECUTABLE, FILE, SUBMODULE, Notice
from ses_diff.renderers.each_file import sentence
from ses_diff.renderers.json_text import array_lines, escape_unsafe
from ses_diff.renderers.view import Chunk, View

_POINTERS = ("from", "path", "absent")


def render_all(entries: Iterable[Entry], view: View) -> Iterator[Chunk]:
    """Files in a tree make one patch, on an object that maps each path to its array or document."""
    remaining = iter(entries)
    first = next(remaining, None)
    if isinstance(first, FileDiff) and not first.new.path:
        if first.binary and first.differs:
            yield sentence("Binary files", first, "differ")
        else:
            yield from array_lines(_encoded_operations(first, view))
        return
    files = chain([first], remaining) if first else ()
    yield from array_lines(chain.from_iterable(_encoded_operations(entry, view) for entry in files))


def _encoded_operations(entry: Entry, view: View) -> Iterator[str]:
    """Each operation as JSON text, without the guards if the view has them off."""
    if isinstance(entry, Notice):
        # A change that the patch lacks. No tree passes this test, so every applier refuses.
        refusal = {"op": "test", "path": "", "value": None, "incomplete": entry.text}
        return iter([] if entry.outcome == "same" else [_as_json(refusal)])
    operations = _patch_in_tree(entry) if entry.new.path else entry.operations()
    if not view.guards:
        operations = (
            {member: value for member, value in step.items() if member != "absent"}
            for step in operations
            if step["op"] != "test" or "encodings" in step
        )
    return map(_as_json, operations)


def _as_json(operation: object) -> str:
    return escape_unsafe(dumps(operation))


def _patch_in_tree(diff: FileDiff) -> Iterator[OperationObject]:
    """One file's operations, with its path at the start of each pointer."""
    if not diff.differs:
        return
    sides = diff.old, diff.new
    old, new = (f"/{escape_key(source.path)}" for source in sides)
    old_mode, new_mode = (0 if source.absent else source.mode or FILE for source in sides)
    is_plain = {old_mode, new_mode} <= {0, FILE} or (old_mode == new_mode == EXECUTABLE)
    modes = {} if is_plain else {"modes": [f"{mode:o}" if mode else None for mode in (old_mode, new_mode)]}
    # ses-patch has no content for a submodule, and so must know each of its operations.
    submodule_modes = modes if SUBMODULE in (old_mode, new_mode) else {}
    is_whole_file = diff.old.absent or diff.new.absent
    if not is_whole_file and (old != new or modes):
        yield {"op": "move", "from": old, "path": new, **modes}
    root = old if diff.new.absent else new
    for step in diff.operations():
        pointers = {member: f"{root}{step[member]}" for member in step if member in _POINTERS}
        yield step | pointers | (modes if is_whole_file and step["op"] != "test" else submodule_modes)
