"""A long array while it is edited, so that an insertion moves a block of items and not all of them."""

from __future__ import annotations

from itertools import chain

from ses_diff.documents.values import Value

BLOCK = 4096


class LongArray:
    """Stands in for `array` until `write_back`. A search for an index starts at the last block used."""

    def __init__(self, array: list[Value]) -> None:
        self._array, self._length = array, len(array)
        self._blocks = [array[start : start + BLOCK] for start in range(0, len(array), BLOCK)]
        self._current = self._start = 0

    def __len__(self) -> int:
        return self._length

    def __getitem__(self, index: int) -> Value:
        return self._seek(index)[index - self._start]

    def __setitem__(self, index: int, value: Value) -> None:
        self._seek(index)[index - self._start] = value

    def insert(self, index: int, value: Value) -> None:
        block = self._seek(index)
        block.insert(index - self._start, value)
        self._length += 1
        if len(block) > 2 * BLOCK:
            self._blocks[self._current : self._current + 1] = block[:BLOCK], block[BLOCK:]

    def pop(self, index: int) -> Value:
        block = self._seek(index)
        value = block.pop(index - self._start)
        self._length -= 1
        if not block and self._current + 1 < len(self._blocks):
            del self._blocks[self._current]
        return value

    def write_back(self) -> None:
        self._array[:] = chain.from_iterable(self._blocks)

    def _seek(self, index: int) -> list[Value]:
        """The block that holds `index`. Afterwards `_start` is the index of that block's first item."""
        blocks, current, start = self._blocks, self._current, self._start
        while index < start:
            current -= 1
            start -= len(blocks[current])
        while index >= start + len(blocks[current]) and current + 1 < len(blocks):
            start += len(blocks[current])
            current += 1
        self._current, self._start = current, start
        return blocks[current]
