"""Reads files, pipes and standard input, each once."""

from __future__ import annotations

import os
import stat
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from io import BytesIO, FileIO

from ses_diff import native
from ses_diff.errors import DiffError
from ses_diff.sources.source import Pair, Source
from ses_diff.threads import on_both

STDIN = "-"
SIZE_LIMIT = 1 << 31
_CHUNK = 1 << 16
_PAUSE = 0.002  # Seconds.


def read_file(path: str, limit: int = SIZE_LIMIT, *, comparing: bool = False) -> Source:
    """`comparing` says that -q would be a way round the limit."""
    with _opened(path) as file:
        status = os.fstat(file.fileno())
        regular = stat.S_ISREG(status.st_mode)
        data = b""
        if regular:
            check_size(display_name(path), status.st_size, limit, comparing=comparing)
            if native.kernels is not None:
                data = native.kernels.read_bytes(file, status.st_size)
        # A file too may go on past its size: it has grown, or it gave none, as under /proc.
        rest = _gather(_pieces(file, path), limit - len(data))
        if rest is None:
            raise too_large(f"{display_name(path)}: the input is", limit, comparing=comparing)
    return Source(with_slashes(path), data + rest, location=path if regular and path != STDIN else "")


def read_pair(old_path: str, new_path: str, limit: int = SIZE_LIMIT) -> Pair:
    """What may pass the limit is looked at first, before the other side has taken time and memory."""

    def read(path: str) -> Source:
        return read_file(path, limit, comparing=True)

    if old_path == new_path:
        source = read(old_path)
        return source, source
    old_size, new_size = _size(old_path, limit), _size(new_path, limit)
    if old_size is not None and new_size is None:
        new = read(new_path)
        return read(old_path), new
    return on_both(read, old_path, new_path, min(old_size or 0, new_size or 0))


def same_bytes(old_path: str, new_path: str) -> bool:
    """Streams, so it needs no limit."""
    with _opened(old_path) as old_file, _opened(new_path) as new_file:
        if old_path == new_path:
            return True
        old_pieces, new_pieces = _pieces(old_file, old_path), _pieces(new_file, new_path)
        old = new = b""
        while True:
            old, new = old or next(old_pieces, b""), new or next(new_pieces, b"")
            size = min(len(old), len(new))
            if not size or old[:size] != new[:size]:
                return old == new
            old, new = old[size:], new[size:]


def display_name(path: str) -> str:
    return "standard input" if path == STDIN else path


def with_slashes(path: str) -> str:
    """Patches and reports spell a path with `/` on every system."""
    return path.replace(os.sep, "/")


def check_size(name: str, size: int, limit: int, *, comparing: bool = True) -> None:
    if size > limit:
        raise too_large(f"{name}: {_in_units(size)} is", limit, comparing=comparing)


def too_large(subject: str, limit: int, *, comparing: bool = False) -> DiffError:
    advice = ", or use -q to learn only whether the files differ" if comparing else ""
    return DiffError(f"{subject} over the {_in_units(limit)} limit; raise it with --max-input{advice}")


def _size(path: str, limit: int) -> int | None:
    """None for a pipe or a device."""
    if path == STDIN:
        return None
    try:
        status = os.stat(path)
    except OSError as error:
        raise _failure(path, error) from error
    if not stat.S_ISREG(status.st_mode):
        return None
    check_size(path, status.st_size, limit)
    return status.st_size


@contextmanager
def _opened(path: str) -> Iterator[FileIO]:
    if path == STDIN and sys.stdin is None:
        raise DiffError("standard input is closed")
    try:
        with FileIO(0 if path == STDIN else path, closefd=path != STDIN) as file:
            before = os.fstat(file.fileno())
            yield file
            if stat.S_ISREG(before.st_mode) and os.fstat(file.fileno()).st_size < before.st_size:
                cause = "the file shrank while it was being read"
                raise DiffError(f"{display_name(path)}: {cause}; try again when nothing writes to it")
    except OSError as error:
        raise _failure(path, error) from error


def _pieces(file: FileIO, path: str) -> Iterator[bytes]:
    try:
        while (piece := file.read(_CHUNK)) != b"":
            if piece is None:  # Whoever made the pipe has set it not to block.
                time.sleep(_PAUSE)
            else:
                yield piece
    except OSError as error:
        raise _failure(path, error) from error


def _gather(pieces: Iterator[bytes], room: int) -> bytes | None:
    """None if there is more than `room`."""
    size = 0
    with suppress(MemoryError), BytesIO() as gathered:  # It grows in place, and hands over without a copy.
        for piece in pieces:
            if (size := size + len(piece)) > room:
                return None
            gathered.write(piece)
        return gathered.getvalue()
    # More memory would not help an endless input, so read on to learn which the trouble is.
    while size <= min(room, SIZE_LIMIT) and (piece := next(pieces, b"")):
        size += len(piece)
    if size > room:
        return None
    raise MemoryError


def _failure(path: str, error: OSError) -> DiffError:
    return DiffError(f"{display_name(path)}: {error.strerror}")


def _in_units(size: int) -> str:
    """
    >>> _in_units(1 << 31), _in_units(1500), _in_units(7)
    ('2 GiB', '1.46 KiB', '7 B')
    """
    power = min(max(size.bit_length() - 1, 0) // 10, 4)
    return f"{round(size / 1024**power, 2):g} {('B', 'KiB', 'MiB', 'GiB', 'TiB')[power]}"
