r"""A char is an extended grapheme cluster (Unicode Standard Annex 29).

>>> [len(char) for char in split("ne\u0301\r\n".encode())]
[1, 2, 2]
"""

from __future__ import annotations

from array import array
from collections.abc import Iterator

from ses_diff import native
from ses_diff.tokenizers.tokens import Offsets, Tokens, decode, stretches


def split(data: bytes) -> Tokens:
    if data.isascii():
        return Tokens(data, _split_ascii(data, 0, len(data)))
    bounds = array("q", [0])
    for start, stop, is_ascii in stretches(data, _is_boundary):
        if is_ascii:
            bounds.frombytes(memoryview(_split_ascii(data, start, stop))[1:].cast("B"))
        else:
            bounds.extend(_grapheme_stops(data, start, stop))
    return Tokens(data, bounds)


def _is_boundary(before: int, after: int) -> bool:
    """Whether a character starts between these two ASCII bytes. Only CR LF stays together."""
    return before != 0x0D or after != 0x0A


def _split_ascii(data: bytes, start: int, stop: int) -> Offsets:
    if native.kernels is not None:
        return memoryview(native.kernels.split_ascii_chars(data, start, stop)).cast("q")
    bounds = array("q")
    while (crlf := data.find(b"\r\n", start, stop)) >= 0:
        bounds.extend(range(start, crlf + 1))
        start = crlf + 2
    bounds.extend(range(start, stop + 1))
    return bounds


def _grapheme_stops(data: bytes, start: int, stop: int) -> Iterator[int]:
    """The byte offset at which each grapheme cluster of data[start:stop] ends."""
    import regex

    for match in regex.finditer(r"\X", decode(data[start:stop])):
        start += len(match[0].encode("utf-8", "surrogateescape"))
        yield start
