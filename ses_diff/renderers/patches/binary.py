"""git's binary patch, which `--binary` writes in place of `Binary files differ`."""

from __future__ import annotations

import zlib
from collections.abc import Iterator

from ses_diff.sources.diffs.binary_patch import LARGEST_BASE, BinaryHunk, format_binary_hunk, make_delta
from ses_diff.sources.diffs.headers import BINARY_PATCH

_CHUNK_SIZE = 1 << 16


def binary_patch(old: bytes, new: bytes) -> Iterator[bytes]:
    yield BINARY_PATCH + b"\n"
    yield from format_binary_hunk(_smaller_hunk(old, new))
    yield from format_binary_hunk(_smaller_hunk(new, old))


def _smaller_hunk(old: bytes, new: bytes) -> BinaryHunk:
    """The delta, or the new file itself if that deflates to no more."""
    if not new or not 0 < len(old) < LARGEST_BASE:
        return BinaryHunk(False, len(new), zlib.compress(new))
    delta = make_delta(old, new)
    if len(delta) >= len(new):
        return BinaryHunk(False, len(new), zlib.compress(new))
    deflated = zlib.compress(delta)
    literal = _deflate_within(new, len(deflated))
    return BinaryHunk(False, len(new), literal) if literal else BinaryHunk(True, len(delta), deflated)


def _deflate_within(data: bytes, limit: int) -> bytes | None:
    """Gives up once it passes `limit` bytes, so that a small change does not deflate all of a large file."""
    stream, deflated = zlib.compressobj(), bytearray()
    for start in range(0, len(data), _CHUNK_SIZE):
        deflated += stream.compress(data[start : start + _CHUNK_SIZE])
        if len(deflated) > limit:
            return None
    deflated += stream.flush()
    return bytes(deflated) if len(deflated) <= limit else None
