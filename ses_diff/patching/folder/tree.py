"""A folder as it would be after some changes. Nothing is written until `write`."""

from __future__ import annotations

import os
import stat
from collections.abc import Mapping
from typing import NamedTuple

from ses_diff.errors import DiffError, PatchError
from ses_diff.model.source import EXECUTABLE, FILE, SUBMODULE, SYMLINK
from ses_diff.patching.folder.paths import is_safe, safe_path
from ses_diff.sources.files import SIZE_LIMIT, read_file
from ses_diff.staging import Staging


class TreeFile(NamedTuple):
    """A file, a symlink or a submodule, as it is on disk or as it will be."""

    data: bytes  # For a symlink, where it points.
    mode: int = FILE
    origin: str | None = None  # The path of the file whose permissions it keeps.


class Tree:
    """Paths come from `safe_path`. No symlink is ever followed, whether on disk or yet to be made."""

    def __init__(self, root: str, size_limit: int = SIZE_LIMIT) -> None:
        self._root, self._size_limit = os.path.realpath(root), size_limit
        self._changes: dict[str, TreeFile | None] = {}
        self._read: dict[str, TreeFile | None] = {}
        self._disk_modes: dict[str, int] = {}

    def exists(self, name: str) -> bool:
        """Whether the name is safe and something is there. Unlike `get`, it reads and refuses nothing."""
        if not is_safe(name):
            return False
        path = safe_path(name)
        if path in self._changes:
            return self._changes[path] is not None
        return os.path.lexists(self._full(path))

    def get(self, path: str) -> TreeFile | None:
        """The file as it will be after the changes so far. None if it is absent or a folder."""
        self._file_above(path)
        return self._changes[path] if path in self._changes else self.original(path)

    def original(self, path: str) -> TreeFile | None:
        """The file as it is on disk."""
        if path not in self._read:
            mode = self._disk_mode(path)
            if stat.S_ISREG(mode):
                data = read_file(self._full(path), self._size_limit).data
                self._read[path] = TreeFile(data, EXECUTABLE if mode & stat.S_IXUSR else FILE, path)
            elif stat.S_ISLNK(mode):
                self._read[path] = TreeFile(os.fsencode(os.readlink(self._full(path))), SYMLINK)
            elif mode and not stat.S_ISDIR(mode):
                raise DiffError(f"{path}: not a regular file, so it cannot be patched")
        return self._read.get(path)

    @property
    def changes(self) -> Mapping[str, TreeFile | None]:
        """What each changed path will hold. None if it is removed."""
        return self._changes

    def read(self, name: str) -> bytes | None:
        """A regular file's content."""
        entry = self.get(safe_path(name))
        if entry and entry.mode == SYMLINK:
            raise symlink_error(name)
        return entry.data if entry else None

    def set(self, path: str, entry: TreeFile | None) -> None:
        if entry and entry.mode == SYMLINK and (not entry.data or b"\0" in entry.data):
            raise DiffError(f"{path}: the patch gives the symlink no valid target")
        self._changes[path] = entry

    def check_room(self, path: str) -> None:
        """Raises PatchError if a file stands where one of the path's folders must be."""
        if above := self._file_above(path):
            raise PatchError(f"{path}: the file {above} stands where its folder must be; nothing was changed")

    def check(self) -> None:
        """Whether the changes agree on what is a file and what is a folder."""
        for path, entry in self._changes.items():
            if entry:
                self.check_room(path)
                if entry.mode != SUBMODULE and self._holds_files(path):
                    raise PatchError(f"{path}: a folder with files in it is in the way; nothing was changed")

    def write(self) -> None:
        changes = {path: entry for path, entry in self._changes.items() if not self._is_as_on_disk(path)}
        with Staging(self._root) as staging:
            for path, entry in changes.items():
                if not entry or (entry.mode == SUBMODULE and self.original(path)):
                    staging.remove(self._full(path), prune_below=None if entry else self._root)
            # Symlinks come last and deepest first: where letter case is ignored, one could pass for a folder.
            kept = [(path, entry) for path, entry in changes.items() if entry]
            for path, entry in sorted(kept, key=lambda item: (item[1].mode == SYMLINK, -item[0].count("/"))):
                self._stage(staging, path, entry)

    def _stage(self, staging: Staging, path: str, entry: TreeFile) -> None:
        full, executable = self._full(path), entry.mode == EXECUTABLE
        if entry.mode == SUBMODULE:
            staging.folder(full)
        elif entry.mode == SYMLINK:
            staging.symlink(full, os.fsdecode(entry.data))
        elif (before := self.original(path)) and before._replace(mode=entry.mode) == entry:
            staging.set_executable(full, executable)
        else:
            like = entry.origin and self._full(entry.origin)
            staging.write(full, entry.data, like=like, executable=executable)

    def _is_as_on_disk(self, path: str) -> bool:
        """Whether the change to this path needs no writing."""
        entry = self._changes[path]
        if not entry and stat.S_ISDIR(self._disk_mode(path)):  # A submodule's files are not ours to delete.
            return bool(os.listdir(self._full(path)))
        return entry == self.original(path)

    def _file_above(self, path: str) -> str | None:
        """The file, if any, that stands in place of one of the path's folders. A symlink there is refused."""
        for above in folders_above(path):
            entry = self._changes.get(above)
            mode = entry.mode if entry else self._disk_mode(above)
            if not mode or mode == SUBMODULE or stat.S_ISDIR(mode) or (not entry and above in self._changes):
                continue
            if stat.S_ISLNK(mode):
                raise DiffError(f"{path}: refused, since the path leads through the symlink {above}")
            return above
        return None

    def _holds_files(self, path: str) -> bool:
        """Whether `path` is a folder on disk in which something will remain."""
        if not stat.S_ISDIR(self._disk_mode(path)):
            return False
        return any(
            self._holds_files(inner) if stat.S_ISDIR(self._disk_mode(inner)) else inner not in self._changes
            for inner in (f"{path}/{name}" for name in os.listdir(self._full(path)))
        )

    def _disk_mode(self, path: str) -> int:
        """0 if nothing is there, or only beyond a symlink."""
        mode = stat.S_IFDIR
        for step in *folders_above(path), path:
            if not stat.S_ISDIR(mode):
                return 0
            if step not in self._disk_modes:
                try:
                    self._disk_modes[step] = os.lstat(self._full(step)).st_mode
                except FileNotFoundError:
                    self._disk_modes[step] = 0
                except OSError as error:
                    raise DiffError(f"{step}: {error.strerror}") from error
            mode = self._disk_modes[step]
        return mode

    def _full(self, path: str) -> str:
        return os.path.join(self._root, path)


def submodule_note(path: str) -> str:
    return f"{path}: a submodule's commit is not patched; check it out with git"


def symlink_error(path: str) -> DiffError:
    return DiffError(f"{path}: refused, since it is a symlink; name it as TARGET to patch what it points to")


def folders_above(path: str) -> list[str]:
    """The outermost first.

    >>> folders_above("a/b/c")
    ['a', 'a/b']
    """
    return [path[:index] for index, character in enumerate(path) if character == "/"]
