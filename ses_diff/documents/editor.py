"""Carries out the operations of RFC 6902 on a value.

>>> from ses_diff.documents.operations import read_patch
>>> edited(["a", "b", "c"], read_patch(b'[{"op": "move", "from": "/0", "path": "/2"}]', "patch"))
['b', 'c', 'a']
"""

from __future__ import annotations

from ses_diff.documents.long_array import BLOCK, Blocks
from ses_diff.documents.operations import APPEND, Operation, Patch, Pointer, excerpt, is_index, spell
from ses_diff.documents.values import MAX_DEPTH, Value, depth, levels
from ses_diff.errors import DiffError

MAX_COPIED = 5_000_000  # Values. Each copy can double a document, so forty would fill any memory.

_Array = list[Value] | Blocks


class Unfit(Exception):
    """An operation does not fit the value. The caller knows the file's name, and makes the message."""

    def __init__(self, number: int, path: Pointer, cause: str) -> None:
        super().__init__(cause)
        self.number, self.path = number, path


def edited(value: Value, patch: Patch, tree: bool = False) -> Value:
    """The result of the patch, made from `value` in place. A `tree` maps the names of files to values."""
    editor = _Editor(value, patch, tree)
    for operation in patch.operations:
        editor.run(operation)
    return editor.settled(editor.root)


def copied(value: Value) -> Value:
    """New arrays and objects around the same strings and numbers."""
    if not isinstance(value, (list, dict)):
        return value
    result = value.copy()
    for level in levels(result):
        for parent in level:
            for key, child in parent.items() if isinstance(parent, dict) else enumerate(parent):
                if isinstance(child, (list, dict)):
                    parent[key] = child.copy()  # type: ignore[index]
    return result


class _Editor:
    def __init__(self, root: Value, patch: Patch, tree: bool) -> None:
        self.root, self._patch, self._tree = root, patch, tree
        self._blocks: dict[int, Blocks] = {}  # By the id of the array, which is stale meanwhile.
        self._copied = self._number = 0

    def run(self, operation: Operation) -> None:
        self._number, op, path, value, source = operation
        absent = self._patch.absent.get(self._number)
        if absent is not None and self._exists(absent):
            raise Unfit(self._number, path, f"{spell(absent)} exists already")
        if op == "test":
            self._expect(path, self._get(path), value)
        elif op == "add":
            self._add(path, self._shallow_enough(path, copied(value)))
        elif op == "remove":
            self._remove(path)
        elif op == "replace":
            self._replace(path, self._shallow_enough(path, copied(value)))
        elif op == "copy":
            self._add(path, self._shallow_enough(path, self._copy(source)))
        elif op == "uncopy":
            self._expect(path, self._remove(path), self.settled(self._get(source)))
        elif source == path:
            self._get(path)
        else:
            value = self._remove(source)
            self._add(path, self._shallow_enough(path, value) if len(path) > len(source) else value)

    def settled(self, value: Value) -> Value:
        """`value`, fit to be read as a whole."""
        if self._blocks and isinstance(value, (list, dict)):
            for level in levels(value):
                for container in level:
                    if id(container) in self._blocks:
                        self._blocks.pop(id(container)).write_back()
                if not self._blocks:
                    break
        return value

    def _expect(self, path: Pointer, found: Value, expected: Value) -> None:
        if self.settled(found) != expected:
            raise Unfit(self._number, path, f"{spell(path)} is {excerpt(found)}, not {excerpt(expected)}")

    def _exists(self, path: Pointer) -> bool:
        try:
            self._get(path)
        except Unfit:
            return False
        return True

    def _get(self, path: Pointer) -> Value:
        value = self.root
        for level in range(len(path)):
            parent = self._container(value, path, level)
            if isinstance(parent, dict):
                value = parent[self._key(parent, path, level)]
            else:
                value = parent[self._index(parent, path, level)]
        return value

    def _add(self, path: Pointer, value: Value) -> None:
        if not path:
            self.root = value
            return
        parent = self._parent(path)
        if not isinstance(parent, dict):
            parent.insert(self._index(parent, path, len(path) - 1, adding=True), value)
        elif path[-1] in parent and (self._patch.undoes or (self._tree and len(path) == 1)):
            raise Unfit(self._number, path, f"{spell(path)} exists already")
        else:
            parent[path[-1]] = value

    def _remove(self, path: Pointer) -> Value:
        parent = self._parent(path)
        if isinstance(parent, dict):
            return parent.pop(self._key(parent, path, len(path) - 1))
        return parent.pop(self._index(parent, path, len(path) - 1))

    def _replace(self, path: Pointer, value: Value) -> None:
        if not path:
            self.root = value
            return
        parent = self._parent(path)
        if isinstance(parent, dict):
            parent[self._key(parent, path, len(path) - 1)] = value
        else:
            parent[self._index(parent, path, len(path) - 1)] = value

    def _copy(self, source: Pointer) -> Value:
        value = self.settled(self._get(source))
        self._copied += sum(sum(map(len, level)) for level in levels(value))
        if self._copied > MAX_COPIED:
            raise self._trouble(f"the patch copies more than the limit of {MAX_COPIED:,} values")
        return copied(value)

    def _shallow_enough(self, path: Pointer, value: Value) -> Value:
        inside = depth(self.settled(value)) if isinstance(value, (list, dict)) else 0
        if len(path) + inside > MAX_DEPTH + self._tree:
            raise self._trouble(f"the result would be nested deeper than the limit of {MAX_DEPTH} levels")
        return value

    def _parent(self, path: Pointer) -> dict[str, Value] | _Array:
        """What holds the end of `path`, ready to be changed."""
        parent = self._container(self._get(path[:-1]), path, len(path) - 1)
        if isinstance(parent, list) and len(parent) > 2 * BLOCK:
            return self._blocks.setdefault(id(parent), Blocks(parent))
        return parent

    def _container(self, value: Value, path: Pointer, level: int) -> dict[str, Value] | _Array:
        if not isinstance(value, (list, dict)):
            cause = f"{spell(path[:level])} is {excerpt(value)}, so it has no {excerpt(path[level])}"
            raise Unfit(self._number, path, cause)
        return self._blocks.get(id(value), value)

    def _key(self, members: dict[str, Value], path: Pointer, level: int) -> str:
        if path[level] not in members:
            raise Unfit(self._number, path, f"{spell(path[: level + 1])} does not exist")
        return path[level]

    def _index(self, items: _Array, path: Pointer, level: int, adding: bool = False) -> int:
        step, last = path[level], len(items) - 1 + adding
        if is_index(step):
            if len(step) < 20 and int(step) <= last:
                return int(step)
        elif step != APPEND:
            cause = f"{spell(path[:level])} is an array, and {excerpt(step)} is not an index"
            raise Unfit(self._number, path, cause)
        elif last >= 0 and (adding or self._patch.undoes):
            return last
        cause = f"{spell(path[: level + 1])} is past the end of an array of length {len(items)}"
        raise Unfit(self._number, path, cause)

    def _trouble(self, cause: str) -> DiffError:
        return DiffError(f"{self._patch.place(self._number)}: {cause}")
