"""The lines of a text of which only some stretches are known."""

from __future__ import annotations

from bisect import bisect_right
from itertools import accumulate
from typing import cast

from ses_diff.tokenizers import Tokens, tokenize
from ses_diff.tokenizers.tokens import Offsets


def sparse_lines(data: bytes, stretches: list[tuple[int, int]]) -> Tokens:
    r"""`data` is the known lines, and `stretches` has the index and the length of each run of them.

    Lines keep their indices in the whole text. An unknown one is empty, which no real line is.

    >>> lines = sparse_lines(b"a\nb\nc\n", [(4, 2), (10**15, 1)])
    >>> lines[3], lines[4], lines[10**15], len(lines)
    ('', 'a\n', 'c\n', 1000000000000001)
    """
    return Tokens(data, cast(Offsets, _SparseBounds(tokenize(data, "line").bounds, stretches)))


class _SparseBounds:
    def __init__(self, known: Offsets, stretches: list[tuple[int, int]]) -> None:
        self._known = known
        self._starts = [0, *(start for start, _ in stretches)]
        self._counts = [0, *(count for _, count in stretches)]
        self._known_before = list(accumulate(self._counts, initial=0))

    def __len__(self) -> int:
        return self._starts[-1] + self._counts[-1] + 1

    def __getitem__(self, index: int | slice) -> int | list[int]:
        if isinstance(index, slice):
            return [self._offset(each) for each in range(*index.indices(len(self)))]
        return self._offset(index if index >= 0 else index + len(self))

    def _offset(self, index: int) -> int:
        run = bisect_right(self._starts, index) - 1
        return self._known[self._known_before[run] + min(index - self._starts[run], self._counts[run])]
