"""The grammar of git's binary patch.

Below `GIT binary patch` come a hunk from old to new and one from new to old. Each opens with `literal SIZE`
or `delta SIZE`, holds SIZE bytes, deflated and in base 85, and ends with an empty line.
"""

from __future__ import annotations

import re
import zlib
from base64 import b85decode, b85encode
from collections.abc import Callable, Iterator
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


# git's delta: the sizes of the old and the new file, then instructions that build the new one.
#
# An instruction's first byte is 1 to 127 to insert that many bytes, which follow it. With the top bit set it
# copies from the old file, and its low seven bits say which bytes of the offset (four) and of the length
# (three) follow. The others are zero.

LARGEST_BASE = 1 << 32  # An offset has four bytes.
_COPY = 0x80
_LONGEST_INSERT, _LONGEST_COPY = 0x7F, 0xFFFFFF
_UNSTATED_LENGTH = 0x10000  # What a copy's length of zero stands for.
_KEY = 16  # Bytes. A shorter match saves too little.
_MOST_KEYS = 1 << 18
_LONGEST_COMPARISON = 1 << 16


def make_delta(old: bytes, new: bytes) -> bytes:
    """The delta from `old`, which must be under LARGEST_BASE bytes, to `new`.

    >>> old = bytes(range(200))
    >>> delta = make_delta(old, old[100:] + b"!" + old[:100])
    >>> len(delta), apply_delta(old, delta) == old[100:] + b"!" + old[:100]
    (11, True)
    """
    pieces, done = [_size_bytes(len(old)), _size_bytes(len(new))], 0
    for old_start, new_start, length in _matches(old, new):
        pieces += _inserts(new[done:new_start])
        pieces += _copies(old_start, length)
        done = new_start + length
    return b"".join([*pieces, *_inserts(new[done:])])


def result_size(delta: bytes) -> int:
    """The size that the delta states for the new file. Raises ValueError if it states none."""
    return _read_size(delta, _read_size(delta, 0)[1])[0]


def apply_delta(old: bytes, delta: bytes) -> bytes:
    """Raises ValueError if the delta is damaged. The result never grows beyond `result_size`."""
    old_size, at = _read_size(delta, 0)
    new_size, at = _read_size(delta, at)
    if old_size != len(old):
        raise ValueError(f"its delta is for a file of {old_size} bytes")
    new, base = bytearray(), memoryview(old)
    while at < len(delta):
        if delta[at] & _COPY:
            offset, length, at = _read_copy(delta, at)
            piece = base[offset : offset + length]
        else:
            length = delta[at]
            piece, at = memoryview(delta)[at + 1 : at + 1 + length], at + 1 + length
        if not length or len(piece) != length or len(new) + length > new_size:
            raise ValueError("its delta has an instruction that is out of range")
        new += piece
    if len(new) != new_size:
        raise ValueError("its delta is cut short")
    return bytes(new)


def _matches(old: bytes, new: bytes) -> Iterator[tuple[int, int, int]]:
    """Runs that both files hold, as (old start, new start, length), in the order of `new`.

    `old` is indexed at every `step` bytes, so `step` look-ups in a row find any long run that covers them.
    """
    step = max(_KEY, len(old) // _MOST_KEYS)
    index = {old[start : start + _KEY]: start for start in reversed(range(0, len(old) - _KEY + 1, step))}
    at = done = shift = 0
    while at <= len(new) - _KEY:
        for start in range(at, min(at + step, len(new) - _KEY + 1)):
            key = new[start : start + _KEY]
            # After bytes that were overwritten, the last run goes on. The index may not hold that place.
            found = start + shift if old.startswith(key, start + shift) else index.get(key)
            if found is not None:
                before, after = _extend(old, new, found, start, done)
                yield found - before, start - before, before + after
                at = done = start + after
                shift = found - start
                break
        else:
            # Hurry through unrelated data. A run that is entered late is extended back to its start.
            at += step + min((at - done) // 16, 64 * step)


def _extend(old: bytes, new: bytes, i: int, j: int, done: int) -> tuple[int, int]:
    """How many bytes are equal before `old[i]` and `new[j]`, back to `new[done]`, and how many from there."""
    before = _reach(lambda a, b: old[i - b : i - a] == new[j - b : j - a], min(i, j - done))
    after = _reach(lambda a, b: old[i + a : i + b] == new[j + a : j + b], min(len(old) - i, len(new) - j))
    return before, after


def _reach(is_equal: Callable[[int, int], bool], most: int) -> int:
    """The length of the equal stretch from 0, in strides that double while they hold, and then halve."""
    length, stride = 0, _KEY
    while length + stride <= most and is_equal(length, length + stride):
        length, stride = length + stride, min(2 * stride, _LONGEST_COMPARISON)
    while stride := stride // 2:
        if length + stride <= most and is_equal(length, length + stride):
            length += stride
    return length


def _inserts(data: bytes) -> Iterator[bytes]:
    for start in range(0, len(data), _LONGEST_INSERT):
        piece = data[start : start + _LONGEST_INSERT]
        yield bytes([len(piece)]) + piece


def _copies(offset: int, length: int) -> Iterator[bytes]:
    for done in range(0, length, _LONGEST_COPY):
        fields = (offset + done | min(length - done, _LONGEST_COPY) << 32).to_bytes(7, "little")
        present = sum(1 << bit for bit, byte in enumerate(fields) if byte)
        yield bytes([_COPY | present]) + fields.replace(b"\0", b"")


def _read_copy(delta: bytes, at: int) -> tuple[int, int, int]:
    """The offset, the length, and where the next instruction starts."""
    places = [8 * bit for bit in range(7) if delta[at] >> bit & 1]
    end = at + 1 + len(places)
    if end > len(delta):
        raise ValueError("its delta is cut short")
    fields = sum(byte << place for byte, place in zip(delta[at + 1 : end], places, strict=True))
    return fields % LARGEST_BASE, fields >> 32 or _UNSTATED_LENGTH, end


def _size_bytes(size: int) -> bytes:
    """Seven bits a byte, the lowest first. The top bit says that more follow."""
    return bytes([size]) if size < 0x80 else bytes([size & 0x7F | 0x80]) + _size_bytes(size >> 7)


def _read_size(delta: bytes, at: int) -> tuple[int, int]:
    size = 0
    for count, byte in enumerate(delta[at : at + 9]):
        size |= (byte & 0x7F) << 7 * count
        if byte < 0x80:
            return size, at + count + 1
    raise ValueError("its delta states no size")
