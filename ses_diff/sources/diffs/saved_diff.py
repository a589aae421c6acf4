"""Reads a diff that was saved with a BOM, or in UTF-16 or UTF-32, as PowerShell's `>` saves one."""

from __future__ import annotations

import codecs
from collections.abc import Iterable, Iterator
from itertools import chain

from ses_diff.sources.decoding.wide import BOMS, WITH_BOM, decode_wide

_SAMPLE = 256  # Bytes that decide the encoding.


def without_wide_encoding(pieces: Iterable[bytes]) -> Iterator[bytes]:
    r"""The pieces with no BOM, and in UTF-8 if they came wide. An empty piece, a pause, stays one.

    >>> b"".join(without_wide_encoding([b"\xff", b"\xfe+\0\xe9", b"\0\n\0"])).decode()
    '+é\n'
    """
    pieces, start = iter(pieces), b""
    for piece in pieces:
        start += piece
        if len(start) >= _SAMPLE or not _may_be_wide(start):
            break
    # The shorter sample serves where the longer one ends inside a surrogate pair.
    size = min(len(start), _SAMPLE) // 2 * 2
    found = _may_be_wide(start) and (decode_wide(start[:size], None) or decode_wide(start[: size - 2], None))
    if not found:
        yield start.removeprefix(codecs.BOM_UTF8)
        yield from pieces
        return
    codec = found[1].removesuffix(WITH_BOM)
    decoder = codecs.getincrementaldecoder(codec)("backslashreplace")
    for piece in chain([start.removeprefix(BOMS[codec])], pieces):
        if (text := decoder.decode(piece)) or not piece:
            yield text.encode()
    yield decoder.decode(b"", final=True).encode()


def _may_be_wide(start: bytes) -> bool:
    """True too while there is too little to tell, or only a part of UTF-8's BOM."""
    return len(start) < 3 or start.startswith(tuple(BOMS.values())) or 0 in start[:2]
