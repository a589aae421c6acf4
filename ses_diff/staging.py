"""Changes to files that happen together or not at all.

    with Staging() as staging:
        staging.remove("stale.txt")
        staging.write("notes/new.txt", b"whole")
        staging.open("report.html").write(b"streamed")

New content waits in temporary files, and nothing is in place until the block ends without an
exception. Each step then notes how to undo itself before it acts, so a fault or Ctrl-C at any point
puts everything back. An OSError names the caller's path, never a temporary one.
"""

from __future__ import annotations

import errno
import os
import stat
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import BinaryIO

from ses_diff import exit_hooks

_BUFFER = 1 << 16
_Step = Callable[[], object]
_DESCRIPTORS = {"/dev/stdout": 1, "/dev/stderr": 2}

_unfinished: set[Staging] = set()


class Staging:
    """Steps run in the order given, so remove what is in the way of a path before writing it."""

    def __init__(self) -> None:
        self._streams: list[tuple[str, BinaryIO]] = []
        self._steps: list[tuple[str, _Step]] = []
        self._removed: set[str] = set()
        self._set_aside: set[str] = set()
        # Each of these is run from its end, and can be run twice.
        self._undo: list[_Step] = []
        self._sweep: list[_Step] = []
        self._prune: list[_Step] = []
        self._remaining = self._undo

    def __enter__(self) -> Staging:
        _unfinished.add(self)
        return self

    def __exit__(self, fault: type[BaseException] | None, *_: object) -> None:
        try:
            if fault is None:
                for path, step in [*((path, file.close) for path, file in self._streams), *self._steps]:
                    with _blamed_on(path):
                        step()
                self._remaining = self._prune + self._sweep
        finally:
            _see_through(self._remaining)
            _unfinished.discard(self)

    def open(self, path: str) -> BinaryIO:
        """A stream to a path that a user named. As with a shell's `>`, a symlink is followed, the
        folder must exist, and a device or a pipe is written at once. Closing it is optional.
        """
        with _blamed_on(path):
            descriptor = _descriptor(path)
            if descriptor is not None or (os.path.exists(path) and not os.path.isfile(path)):
                file: BinaryIO = open(path if descriptor is None else os.dup(descriptor), "wb")  # noqa: SIM115
                self._undo.append(file.close)
            else:
                target = os.path.realpath(path)
                temporary = _temporary(os.path.dirname(target))
                file = self._create(temporary, target, None)
                self._steps.append((path, partial(self._place, temporary, target)))
        self._streams.append((path, file))
        return file

    def write(
        self, path: str, data: bytes, *, like: str | None = None, executable: bool | None = None
    ) -> None:
        """Replaces the entry itself, even a symlink, and makes its folders. The permissions are those
        that `like` has now, by default the file that is replaced.
        """
        with _blamed_on(path):
            folder = self._nearest_folder(path)
            temporary = _temporary(folder)
            replaced = path if folder == os.path.dirname(os.path.abspath(path)) else None
            with self._create(temporary, like or replaced, executable) as file:
                file.write(data)
        self._steps.append((path, partial(self._place, temporary, os.path.abspath(path))))

    def symlink(self, path: str, target: str) -> None:
        with _blamed_on(path):
            temporary = _temporary(self._nearest_folder(path))
            self._undo.append(partial(os.unlink, temporary))
            os.symlink(target, temporary)
        self._steps.append((path, partial(self._place, temporary, os.path.abspath(path))))

    def folder(self, path: str) -> None:
        self._steps.append((path, partial(self._make_folders, os.path.abspath(path))))

    def set_executable(self, path: str, executable: bool) -> None:
        self._steps.append((path, partial(self._change_mode, path, executable)))

    def remove(self, path: str, *, prune_below: str | None = None) -> None:
        """A file, a symlink or an empty folder; and the folders that it empties, below `prune_below`."""
        whole = os.path.abspath(path)
        self._removed.add(whole)
        self._steps.append((path, partial(self._move_aside, whole)))
        if prune_below is not None:
            self._prune.append(partial(_prune, whole, os.path.abspath(prune_below)))

    def _nearest_folder(self, path: str) -> str:
        """The deepest folder above `path` that exists now and will stay."""
        folder = os.path.dirname(os.path.abspath(path))
        above = [folder]
        while (folder := os.path.dirname(folder)) != above[-1]:
            above.append(folder)
        while above and above[-1] not in self._removed and os.path.isdir(above[-1]):
            folder = above.pop()
        return folder

    def _create(self, temporary: str, like: str | None, executable: bool | None) -> BinaryIO:
        self._undo.append(partial(os.unlink, temporary))
        file = open(temporary, "xb", buffering=_BUFFER)  # noqa: SIM115
        self._undo.append(file.close)
        fresh = os.fstat(file.fileno())
        model = os.lstat(like) if like and os.path.isfile(like) and not os.path.islink(like) else fresh
        if sys.platform != "win32" and (model.st_uid, model.st_gid) != (fresh.st_uid, fresh.st_gid):
            with suppress(OSError):  # Only root may give a file away.
                os.chown(temporary, model.st_uid, model.st_gid)
        if (permissions := _permissions(model, executable)) != stat.S_IMODE(fresh.st_mode):
            os.chmod(temporary, permissions)
        return file

    def _place(self, temporary: str, path: str) -> None:
        self._make_folders(os.path.dirname(path))
        if os.path.isdir(path) and not os.path.islink(path):
            self._move_aside(path)
        if not os.path.lexists(path):
            self._undo.append(partial(os.unlink, path))
        elif len(self._steps) > 1:  # A lone replacement is all or nothing by itself.
            self._keep_copy(path)
        os.replace(temporary, path)

    def _keep_copy(self, path: str) -> None:
        """The file stays in place meanwhile, so that nobody finds it missing."""
        kept = _temporary(os.path.dirname(path))
        self._undo.append(partial(os.unlink, kept))
        try:
            os.link(path, kept, follow_symlinks=False)
        except (OSError, NotImplementedError):
            from shutil import copy2

            copy2(path, kept, follow_symlinks=False)
        self._undo[-1] = partial(_put_back, kept, path)
        self._sweep.append(partial(os.unlink, kept))

    def _move_aside(self, path: str) -> None:
        kept = _temporary(os.path.dirname(path))
        if os.path.isdir(path) and not os.path.islink(path):
            if not self._is_emptied(path):
                raise OSError(errno.ENOTEMPTY, os.strerror(errno.ENOTEMPTY))
            from shutil import rmtree

            self._sweep.append(partial(rmtree, kept))
        else:
            self._sweep.append(partial(os.unlink, kept))
        self._undo.append(partial(os.rename, kept, path))
        self._set_aside.add(kept)
        os.rename(path, kept)

    def _is_emptied(self, folder: str) -> bool:
        return all(
            entry.path in self._set_aside
            or (entry.is_dir(follow_symlinks=False) and self._is_emptied(entry.path))
            for entry in list(os.scandir(folder))
        )

    def _make_folders(self, folder: str) -> None:
        missing = []
        while not os.path.isdir(folder) and folder not in missing:
            missing.append(folder)
            folder = os.path.dirname(folder)
        for folder in reversed(missing):
            self._undo.append(partial(os.rmdir, folder))
            os.mkdir(folder)

    def _change_mode(self, path: str, executable: bool) -> None:
        before = os.stat(path)
        self._undo.append(partial(os.chmod, path, stat.S_IMODE(before.st_mode)))
        os.chmod(path, _permissions(before, executable))


def _finish_interrupted() -> None:
    """A signal can fall between a block's end and its clean-up, so a command runs this before it exits."""
    while _unfinished:
        _see_through(_unfinished.pop()._remaining)


exit_hooks.register(_finish_interrupted)


def _descriptor(path: str) -> int | None:
    """/dev/stdout may lead to a log, which must be written on and not replaced."""
    number = path.removeprefix("/dev/fd/")
    if number != path and number.isdecimal() and len(number) < 9:
        return int(number)
    return _DESCRIPTORS.get(path)


def _temporary(folder: str) -> str:
    return os.path.join(folder, f".ses-diff-{os.urandom(6).hex()}")


def _permissions(model: os.stat_result, executable: bool | None) -> int:
    """Whoever may read an executable may run it."""
    permissions = stat.S_IMODE(model.st_mode)
    if executable is None or executable == bool(permissions & stat.S_IXUSR):
        return permissions
    return permissions | (permissions & 0o444) >> 2 if executable else permissions & ~0o111


def _put_back(kept: str, path: str) -> None:
    os.replace(kept, path)
    os.unlink(kept)  # A rename leaves both names alone if they are still one file.


def _prune(path: str, root: str) -> None:
    while (path := os.path.dirname(path)).startswith(os.path.join(root, "")) and path != root:
        os.rmdir(path)


def _see_through(steps: list[_Step]) -> None:
    """A step that fails does not stop the rest, and Ctrl-C waits for the end."""
    interrupted = False
    while steps:
        try:
            with suppress(OSError):
                steps[-1]()
            steps.pop()
        except KeyboardInterrupt:
            interrupted = True
    if interrupted:
        raise KeyboardInterrupt


@contextmanager
def _blamed_on(path: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), path) from error
