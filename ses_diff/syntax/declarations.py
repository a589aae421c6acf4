"""Where a declaration lies, and which of many lie around a place."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from typing import NamedTuple

DEEPEST_NESTING = 200  # Levels that one question looks through, which bounds its cost.
_READ = 240  # Bytes of a line that a heading or a pattern can use.


class Declaration(NamedTuple):
    """A function, a type, a section or the like, as offsets in the text."""

    start: int
    name: int
    end: int
    is_named_at_end: bool = False  # As in `typedef struct { ... } name;`. Then `name` is the keyword.


class Nesting:
    def __init__(self, declarations: Iterable[Declaration]) -> None:
        self._declarations = sorted(declarations, key=lambda each: (each.start, -each.end))
        self._starts = [each.start for each in self._declarations]
        self._parents: list[int] = []
        for index, declaration in enumerate(self._declarations):
            parent = index - 1
            while parent >= 0 and self._declarations[parent].end <= declaration.start:
                parent = self._parents[parent]
            self._parents.append(parent)

    def around(self, offset: int) -> Iterator[Declaration]:
        """Innermost first."""
        index = bisect_right(self._starts, offset) - 1
        for _ in range(DEEPEST_NESTING):
            if index < 0:
                return
            if offset < self._declarations[index].end:
                yield self._declarations[index]
            index = self._parents[index]


def line_at(data: bytes, offset: int) -> tuple[int, bytes]:
    """The indentation and the stripped text of the line that starts at `offset`."""
    line = data[offset : offset + _READ].partition(b"\n")[0].removeprefix(b"\xef\xbb\xbf")
    text = line.lstrip()
    return len(line[: len(line) - len(text)].expandtabs()), text.rstrip()


def line_around(data: bytes, offset: int) -> tuple[int, bytes]:
    """As `line_at`, for any offset in the line. A very long line is read from near the offset."""
    earliest = max(offset - _READ, 0)
    return line_at(data, max(data.rfind(b"\n", earliest, offset) + 1, earliest))
