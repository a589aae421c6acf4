"""Divides text into ASCII stretches, which split quickly, and the rest, which need Unicode's tables."""

from __future__ import annotations

from collections.abc import Callable, Iterator

_HIGH_BIT = bytes(128) + b"\1" * 128
# Fewer ASCII bytes than this do not repay the switch to the quick splitter and back.
_LONG_ASCII_RUN = bytes(48)


def stretches(data: bytes, is_boundary: Callable[[int, int], bool]) -> Iterator[tuple[int, int, bool]]:
    """Cover `data` with (start, stop, is ASCII) stretches that can each be split alone.

    `is_boundary` says whether a token always starts between two ASCII bytes, whatever surrounds them.
    """
    high = data.translate(_HIGH_BIT)

    def can_cut(at: int) -> bool:
        """Whether a token surely ends before byte `at`, with ASCII on both sides of the cut."""
        return not (high[at - 1] or high[at]) and is_boundary(data[at - 1], data[at])

    done = 0
    while (first := high.find(1, done)) >= 0:
        start = next(filter(can_cut, range(first, done, -1)), done)
        run = high.find(_LONG_ASCII_RUN, first)
        stop = len(data) if run < 0 else next(filter(can_cut, range(run, len(data))), len(data))
        if done < start:
            yield done, start, True
        yield start, stop, False
        done = stop
    if done < len(data):
        yield done, len(data), True
