"""The grammar of git's binary patch.

Below `GIT binary patch` come a hunk from old to new and one from new to old. Each opens with `literal SIZE`
or `delta SIZE`, holds SIZE bytes, deflated and in base 85, and ends with an empty line.
"""

from __future__ import annotations

import re
import zlib
from base64 import b85decode, b85encode
from collections.abc import Iterator
from string import ascii_lowercase, ascii_uppercase
from typing import NamedTuple

_OPENING = re.compile(rb"(literal|delta) (\d{1,18})")
_LENGTHS = (ascii_uppercase + ascii_lowercase).encode()  # A line's first letter: 1 to 52 bytes follow.
_LINE_BYTES = len(_LENGTHS)
_LINE_DIGITS = _LINE_BYTES // 4 * 5
_BLOCK_BYTES = _LINE_BYTES * 1024


class BinaryHunk(NamedTuple):
    is_delta: bool  # It holds instructions that build the file from the other side's, and not the file.
    size: int  # Once inflated.
    deflated: bytes

    def inflate(self) -> bytes:
        """Raises ValueError if the data is damaged. It stops at the stated size, whatever the data holds."""
        stream = zlib.decompressobj()
        try:
            data = stream.decompress(self.deflated, self.size + 1)
        except zlib.error:
            raise ValueError("its data does not inflate") from None
        if len(data) <= self.size and not stream.eof:
            raise ValueError("its data is cut short")
        if len(data) != self.size or stream.unused_data:
            raise ValueError(f"its data is not of the stated {self.size} bytes")
        return data


def format_binary_hunk(hunk: BinaryHunk) -> Iterator[bytes]:
    r"""The hunk's lines, several at a time.

    >>> b"".join(format_binary_hunk(BinaryHunk(False, 0, zlib.compress(b"", 1))))
    b'literal 0\nHcmV?d00001\n\n'
    """
    yield b"%b %d\n" % (b"delta" if hunk.is_delta else b"literal", hunk.size)
    for start in range(0, len(hunk.deflated), _BLOCK_BYTES):
        block = hunk.deflated[start : start + _BLOCK_BYTES]
        digits = b85encode(block, pad=True)
        lengths = (min(len(block) - done, _LINE_BYTES) for done in range(0, len(block), _LINE_BYTES))
        yield b"".join(
            b"%c%b\n" % (_LENGTHS[length - 1], digits[row * _LINE_DIGITS : (row + 1) * _LINE_DIGITS])
            for row, length in enumerate(lengths)
        )
    yield b"\n"


def parse_binary_opening(line: bytes) -> BinaryHunk | None:
    """The hunk that the line opens, without its data. None if it opens none."""
    found = _OPENING.fullmatch(line)
    return BinaryHunk(found[1] == b"delta", int(found[2]), b"") if found else None


def decode_binary_line(line: bytes) -> bytes:
    """The deflated bytes that one line holds. Raises ValueError if it is damaged."""
    length = _LENGTHS.find(line[:1]) + 1
    if not length or len(line) - 1 != (length + 3) // 4 * 5:
        raise ValueError("the line is not of its stated length")
    try:
        return b85decode(line[1:])[:length]
    except ValueError:
        raise ValueError("the line is not in base 85") from None
