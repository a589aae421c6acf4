"""Walks two folders side by side, and reads the files that differ."""

from __future__ import annotations

import os
import stat
from collections.abc import Callable, Iterator
from typing import NamedTuple

from ses_diff.errors import DiffError
from ses_diff.sources.exclusions import Exclusions
from ses_diff.sources.files import SIZE_LIMIT, read_file, same_bytes, with_slashes
from ses_diff.sources.source import (
    EXECUTABLE,
    FILE,
    SYMLINK,
    Notice,
    PairOrNotice,
    Source,
    absent,
    split_type_change,
)

_FOLDER = stat.S_IFDIR
_READABLE = (FILE, EXECUTABLE, SYMLINK)
_SMALL = 1 << 20  # Up to this size, reading a pair whole is cheaper than streaming it first.
_KINDS = {
    stat.S_IFREG: "regular file",
    stat.S_IFDIR: "directory",
    stat.S_IFLNK: "symbolic link",
    stat.S_IFIFO: "fifo",
    stat.S_IFSOCK: "socket",
    stat.S_IFCHR: "character special file",
    stat.S_IFBLK: "block special file",
}


class FolderOptions(NamedTuple):
    recursive: bool = True
    one_sided: bool = False  # A file on one side only is compared with nothing, and not merely named.
    identical: bool = False  # Identical files are handed on too.
    content: bool = True  # If not, a notice says whether two files differ, whatever their size.
    exclude: tuple[str, ...] = ()
    gitignore: bool = False
    rename_threshold: int | None = None  # A percentage. None looks for no renames.
    size_limit: int = SIZE_LIMIT
    reverse: bool = False  # The caller swaps each pair, so the order must suit a patch from new to old.
    follow_absolute_links: bool = False  # Those that lead to regular files.
    prefixes: tuple[str, str] | None = None  # What names start with, in place of the roots.
    # Told of each entry that is left out: by "exclude" or "gitignore", and where it lies on each side.
    on_excluded: Callable[[str, str | None, str | None], None] | None = None


class _Entry(NamedTuple):
    path: str
    location: str
    mode: int  # git's for a file or a link, and otherwise the bare type.
    size: int
    inode: tuple[int, int] | None = None


_Match = tuple[_Entry | None, _Entry | None]


def walk(old_root: str | None, new_root: str | None, options: FolderOptions) -> Iterator[PairOrNotice]:
    """Depth first, with the names of each folder in byte order. A root of None is an empty folder."""
    roots = old_root, new_root
    prefixes = options.prefixes or (old_root or "", new_root or "")
    if not options.reverse:
        return _Trees(roots, prefixes, options).compare()
    found = _Trees(roots[::-1], prefixes[::-1], options).compare()
    return (item if isinstance(item, Notice) else item[::-1] for item in found)


def walk_includes(root: str, file: str, options: FolderOptions) -> bool:
    """Whether a walk of `root` would compare or name `file`, which exists, or a folder that holds it."""
    folder, names = os.path.realpath(file), list[str]()
    while not os.path.samefile(folder, root):
        folder, name = os.path.split(folder)
        if not name:
            return False
        names.insert(0, name)
    if len(names) > 1 and not options.recursive:
        return False
    exclusions = Exclusions(options.exclude, options.gitignore)
    for depth in range(len(names)):
        exclusions = exclusions.entering(0, os.path.join(folder, *names[:depth]), "/".join(names[:depth]))
        if exclusions.exclude("/".join(names[: depth + 1]), depth + 1 < len(names)):
            return False
    return True


def _verdict(old_name: str, new_name: str, same: bool) -> Notice:
    if same:
        return Notice(f"Files {old_name} and {new_name} are identical", "same")
    return Notice(f"Files {old_name} and {new_name} differ", "different")


class _Trees:
    def __init__(
        self, roots: tuple[str | None, str | None], prefixes: tuple[str, str], options: FolderOptions
    ) -> None:
        self._roots, self._prefixes = roots, prefixes
        self._options = options._replace(one_sided=options.one_sided or options.rename_threshold is not None)

    def compare(self) -> Iterator[PairOrNotice]:
        origins = self._renames()
        moved = {entry.path for entry in origins.values()}
        for match in self._matches():
            if isinstance(match, Notice):
                yield match
                continue
            old, new = match
            if old and old.path in moved:
                continue
            try:
                yield from self._compare_files(origins.get(new.path, old) if new else old, new)
            except DiffError as error:
                yield Notice(str(error), "error")

    def _renames(self) -> dict[str, _Entry]:
        """The old file of each new path. It takes a walk of its own, so that the output keeps its order."""
        if self._options.rename_threshold is None:
            return {}
        from ses_diff.sources.renames import UnpairedFiles, find_renames

        deleted: dict[str, _Entry] = {}
        added: dict[str, _Entry] = {}
        for match in self._matches():
            if not isinstance(match, Notice) and not all(match):
                for entry, entries in zip(match, (deleted, added), strict=True):
                    if entry:
                        entries[entry.path] = entry
        old = UnpairedFiles(list(deleted), lambda path: self._source(0, deleted[path]))
        new = UnpairedFiles(list(added), lambda path: self._source(1, added[path]))
        found = find_renames(old, new, self._options.rename_threshold)
        return {new_path: deleted[old_path] for new_path, old_path in found.items()}

    def _matches(self) -> Iterator[_Match | Notice]:
        """Files and links, by path. The stack stands in for recursion, which a deep tree would exhaust."""
        options = self._options
        old_root, new_root = (_Entry("", root, _FOLDER, 0) if root else None for root in self._roots)
        stack = [self._children(old_root, new_root, Exclusions(options.exclude, options.gitignore))]
        while stack:
            step = next(stack[-1], None)
            if step is None:
                stack.pop()
            elif isinstance(step, Notice):
                yield step
            else:
                old, new, exclusions = step
                if any(entry and entry.mode == _FOLDER for entry in (old, new)):
                    stack.append(self._children(old, new, exclusions))
                else:
                    yield old, new

    def _children(
        self, old: _Entry | None, new: _Entry | None, exclusions: Exclusions
    ) -> Iterator[tuple[_Entry | None, _Entry | None, Exclusions] | Notice]:
        folders = old, new
        try:
            names = [set(os.listdir(folder.location)) if folder else set() for folder in folders]
            for side, folder in enumerate(folders):
                if folder:
                    exclusions = exclusions.entering(side, folder.location, folder.path)
        except OSError as error:
            yield _failure(error)  # The other side is left out too, or it would pass for added or deleted.
            return
        for name in sorted(names[0] | names[1], key=os.fsencode):
            try:
                match = (
                    self._entry(old, name) if old and name in names[0] else None,
                    self._entry(new, name) if new and name in names[1] else None,
                )
            except OSError as error:
                yield _failure(error)
                continue
            old_child, new_child = (
                None if entry and exclusions.exclude(entry.path, entry.mode == _FOLDER) else entry
                for entry in match
            )
            if (old_child, new_child) != match:
                self._tell_excluded(match, match[0] if old_child != match[0] else match[1])
            for step in self._steps(old_child, new_child):
                yield step if isinstance(step, Notice) else (*step, exclusions)

    def _tell_excluded(self, match: _Match, excluded: _Entry | None) -> None:
        options = self._options
        if not (options.on_excluded and excluded):
            return
        if not options.recursive and all(entry and entry.mode == _FOLDER for entry in match):
            return  # It would not have been entered anyway.
        by_pattern = Exclusions(options.exclude, False).exclude(excluded.path, excluded.mode == _FOLDER)
        old, new = (entry.location if entry else None for entry in match)
        options.on_excluded("exclude" if by_pattern else "gitignore", old, new)

    def _entry(self, folder: _Entry, name: str) -> _Entry:
        location = os.path.join(folder.location, name)
        status = os.lstat(location)
        follows = self._options.follow_absolute_links and stat.S_ISLNK(status.st_mode)
        if follows and os.path.isabs(os.readlink(location)) and os.path.isfile(location):
            status = os.stat(location)
        mode = stat.S_IFMT(status.st_mode)
        if mode == stat.S_IFREG:
            mode = EXECUTABLE if status.st_mode & stat.S_IXUSR else FILE
        path = f"{folder.path}/{name}" if folder.path else name
        inode = (status.st_dev, status.st_ino) if status.st_ino else None  # Some file systems give none.
        return _Entry(path, location, mode, status.st_size, inode)

    def _steps(self, old: _Entry | None, new: _Entry | None) -> Iterator[_Match | Notice]:
        """What to do about one name: say something, or go on with files alone or folders alone."""
        if not old or not new:
            side, entry = (0, old) if old else (1, new)
            if entry and self._compares_with_nothing(entry):
                yield old, new
            elif entry:
                folder, _, name = entry.path.rpartition("/")
                yield Notice(f"Only in {self._name(side, folder)}: {name}", "different")
            return
        if old.inode and old.inode == new.inode and not self._options.identical:
            return  # Hard links, as between backups.
        if old.mode in _READABLE and new.mode in _READABLE:
            yield old, new
            return
        old_name, new_name = self._name(0, old.path), self._name(1, new.path)
        if old.mode == new.mode == _FOLDER:
            common = Notice(f"Common subdirectories: {old_name} and {new_name}", "same")
            yield (old, new) if self._options.recursive else common
        elif self._compares_with_nothing(old) and self._compares_with_nothing(new):
            yield old, None  # First, since it frees the name.
            yield None, new
        else:
            text = f"File {old_name} is a {_kind(old)} while file {new_name} is a {_kind(new)}"
            yield Notice(text, "different")

    def _compares_with_nothing(self, entry: _Entry) -> bool:
        options = self._options
        return options.one_sided and (
            entry.mode in _READABLE or (entry.mode == _FOLDER and options.recursive)
        )

    def _compare_files(self, old: _Entry | None, new: _Entry | None) -> Iterator[PairOrNotice]:
        options = self._options
        paths = [entry.path for entry in (old, new) if entry]
        old_path, new_path = paths[0], paths[-1]
        old_name, new_name = self._name(0, old_path), self._name(1, new_path)
        same = None  # Until the bytes are read.
        if not (old and new and (old.path, old.mode, old.size) == (new.path, new.mode, new.size)):
            same = False
        elif old.mode == SYMLINK:
            same = _target(old) == _target(new)
        elif not options.content or old.size > min(_SMALL, options.size_limit):
            same = same_bytes(old.location, new.location)
        if same and not options.identical:
            return
        if not options.content or (same and old and old.size > options.size_limit):
            yield _verdict(old_name, new_name, bool(same))
            return
        old_source = self._source(0, old) if old else absent(old_name, old_path)
        new_source = self._source(1, new) if new else absent(new_name, new_path)
        if same is False or options.identical or old_source.data != new_source.data:
            yield from split_type_change(old_source, new_source)

    def _source(self, side: int, entry: _Entry) -> Source:
        limit = self._options.size_limit
        data = (
            _target(entry) if entry.mode == SYMLINK else read_file(entry.location, limit, comparing=True).data
        )
        return Source(
            self._name(side, entry.path), data, path=entry.path, mode=entry.mode, location=entry.location
        )

    def _name(self, side: int, path: str) -> str:
        prefix = self._prefixes[side]
        return with_slashes(os.path.join(prefix, path) if path else prefix or ".")


def _target(link: _Entry) -> bytes:
    try:
        return os.fsencode(os.readlink(link.location))
    except OSError as error:
        raise DiffError(_failure(error).text) from error


def _kind(entry: _Entry) -> str:
    kind = stat.S_IFMT(entry.mode)
    return "regular empty file" if kind == stat.S_IFREG and not entry.size else _KINDS.get(kind, "weird file")


def _failure(error: OSError) -> Notice:
    return Notice(f"{error.filename}: {error.strerror}", "error")
