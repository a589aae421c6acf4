"""Looks for moves across the files of one change, a window at a time, so that views still stream."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple, TypeVar

from ses_diff.comparison.comparison import Comparison
from ses_diff.comparison.marked_hunks import emphasiser
from ses_diff.comparison.marked_moves import changed_lines, ignoring_nothing, record_move
from ses_diff.comparison.text_pair import TextPair
from ses_diff.shape.lines.move_ends import OtherFile
from ses_diff.shape.lines.moves import find_moves

# A window is full at any of these, or at a mixture of them. The first screen waits for one window.
_MAX_FILES = 200  # That differ.
_MAX_ENTRIES = 5000  # With the identical files.
_MAX_BYTES = 16_000_000
_MAX_CHANGED_LINES = 40_000

_Entry = TypeVar("_Entry")


class _WindowFile(NamedTuple):
    texts: TextPair
    old_path: str
    new_path: str
    number: int  # Among the files that differ.
    position: int  # Among all the entries in the window.


def link_moves(entries: Iterable[_Entry]) -> Iterator[_Entry]:
    """The same entries, with the `moves` of each comparison's readable texts filled in.

    When the window is full, its first half is passed on. So two files are searched together if they are
    less than half a window apart. A file that would fill it alone is searched only against itself.
    """
    window: list[_Entry] = []
    loads: list[float] = []
    total = 0.0
    try:
        for entry in entries:
            is_alone = _bytes_share(entry) >= 1 or (isinstance(entry, Comparison) and not entry.new.path)
            if is_alone or (load := _load(entry)) >= 1:
                yield from _release(window, len(window))
                loads, total = [], 0
                yield entry
                continue
            window.append(entry)
            loads.append(load)
            total += load
            if total >= 1:
                count = 0
                while total > 0.5:
                    total, count = total - loads[count], count + 1
                del loads[:count]
                yield from _release(window, count)
    except Exception:
        yield from _release(window, len(window))  # What came before the fault is still shown.
        raise
    yield from _release(window, len(window))


def _bytes_share(entry: object) -> float:
    return (len(entry.old.data) + len(entry.new.data)) / _MAX_BYTES if isinstance(entry, Comparison) else 0


def _load(entry: object) -> float:
    """The share of a window that an entry takes."""
    if not (isinstance(entry, Comparison) and entry.differs):
        return max(1 / _MAX_ENTRIES, _bytes_share(entry))
    lines = sum(entry.readable.counts()) if _has_lines(entry) else 0
    return max(1 / _MAX_FILES, _bytes_share(entry), lines / _MAX_CHANGED_LINES)


def _has_lines(comparison: Comparison) -> bool:
    return comparison.text_differs and comparison.readable.differ


def _release(window: list[_Entry], count: int) -> list[_Entry]:
    """Takes the first `count` entries out of the window, and records each move that has an end in them."""
    differing = [(k, each) for k, each in enumerate(window) if isinstance(each, Comparison) and each.differs]
    files = [
        _WindowFile(each.readable, each.old.path or each.old.name, each.path, number, position)
        for number, (position, each) in enumerate(differing)
        if _has_lines(each)
    ]
    released = window[:count]
    del window[:count]
    if not files or files[0].position >= count:
        return released
    emphasise = emphasiser(ignoring_nothing(files[0].texts))
    for move in find_moves([changed_lines(file.texts) for file in files]):
        old, new = files[move.old_file], files[move.new_file]
        if min(old.position, new.position) < count:
            offset = new.number - old.number
            others = OtherFile(old.old_path, -offset), OtherFile(new.new_path, offset)
            record_move(move, old.texts, new.texts, emphasise, others if offset else None)
    return released
