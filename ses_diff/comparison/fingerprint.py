"""A name for one file's change, by which a review remembers that it was read."""

from __future__ import annotations

from collections.abc import Iterator
from hashlib import sha256

from ses_diff.comparison import compare
from ses_diff.model.changes import SIDES
from ses_diff.model.file_diff import FileDiff
from ses_diff.model.options import FOR_PATCH, DiffOptions

_DIGITS = 24
_SHORTEST_BLOB_NAME = 7  # git makes its abbreviations longer as a repository grows.


def fingerprint(diff: FileDiff) -> str:
    """A hash of the paths, the status, the modes, and the removed and added lines as they are stored.

    Line numbers and context are left out, so it survives a rebase. So are the options: what a view
    ignores still counts. It is empty if the change is unknown, as in a bare `Binary files differ`.
    """
    old, new, read = diff.old, diff.new, diff.read_from
    if read and read.binary and not read.new.short_name:
        return ""
    modes = (old.mode, new.mode) if old.mode != new.mode else ()
    digest = sha256(ascii((old.path, diff.path, old.absent, new.absent, modes)).encode())
    for piece in _removed_and_added(diff):
        digest.update(b"%d:" % len(piece))
        digest.update(piece)
    return digest.hexdigest()[:_DIGITS]


def _removed_and_added(diff: FileDiff) -> Iterator[bytes]:
    read = diff.read_from
    if read and read.binary:
        yield from (side.short_name[:_SHORTEST_BLOB_NAME].encode() for side in (read.old, read.new))
    elif read:
        for hunk in read.hunks:
            for change in hunk.changes:
                within = change.shifted(-hunk.old_start, -hunk.new_start)
                for side in SIDES:
                    yield b"".join(hunk.lines.on(side)[within.on(side).start : within.on(side).stop])
    elif diff.old.data != diff.new.data:
        plain = compare(diff.old, diff.new, DiffOptions(), FOR_PATCH)
        if plain.binary:
            yield from (diff.old.data, diff.new.data)
        else:
            yield from (text.raw(change) for change in plain.changes for text in plain.texts)
