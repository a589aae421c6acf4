"""Finds blocks that were removed in one place and added in another."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

from ses_diff.engine.runs import Range
from ses_diff.tokenizers import Tokens

_MIN_LETTERS = 20
_MAX_SEED_REPEATS = 16  # A line removed more often than this can extend a move, but not start one.
_WORK_PER_LINE = 8  # Line comparisons allowed for each changed line.
_MIN_WORK = 50_000
_MAX_GAP_IN_REGION = 8  # Kept lines between two changes of one region.
_NOT_LETTERS = bytes(byte for byte in range(0xC0) if not bytes([byte]).isalnum())


class Move(NamedTuple):
    """Lines that are equal but for the white space around them.

    The first and last are removed and added. Between them may lie kept lines with no letter or digit.
    """

    old_start: int
    new_start: int
    length: int
    reindented: bool


class _MoveCandidates:
    """One text, and which of its lines a move can still take."""

    def __init__(self, lines: Tokens) -> None:
        self.lines = lines
        self.changed: dict[int, bytes] = {}  # Each changed line, stripped, by index.
        self.region: dict[int, int] = {}  # A match within one region is an edit in place, not a move.
        self.taken: set[int] = set()  # Lines that are in a match already.
        self._length = len(lines)

    def add(self, start: int, end: int, region: int) -> None:
        for index, line in enumerate(self.lines.raw(start, end).split(b"\n")[: end - start], start):
            self.changed[index] = line.strip()
            self.region[index] = region

    def available_text(self, index: int) -> bytes | None:
        """The stripped line, if it can be part of a move."""
        if index in self.taken or not 0 <= index < self._length:
            return None
        if (text := self.changed.get(index)) is not None:
            return text
        line = self.lines.raw(index, index + 1)  # Empty if a diff that was read does not show it.
        return None if not line or _count_letters(line) else line.strip()

    def indentation(self, index: int) -> bytes:
        line = self.lines.raw(index, index + 1)
        return line[: len(line) - len(line.lstrip())] if line.strip() else b""


def find_moves(old: Tokens, new: Tokens, changes: list[Range]) -> list[Move]:
    """The moves, in the order of the new text. No line is in two."""
    if len(changes) < 2:
        return []
    source, target = _candidates(old, new, changes)
    seeds = _seeds(source, target)
    added = Counter(target.changed.values())
    work = _MIN_WORK + _WORK_PER_LINE * (len(source.changed) + len(target.changed))
    moves = []
    for j, text in target.changed.items():
        if text not in seeds or j in target.taken:
            continue
        matches = []
        for i in seeds[text]:
            if i not in source.taken:
                before, looked_up = _extend_match(source, target, i, j, -1)
                after, looked_down = _extend_match(source, target, i, j, 1)
                work -= looked_up + looked_down
                matches.append((before + 1 + after, source.region[i] == target.region[j], -i, before))
        if work < 0:
            break
        if not matches:
            continue
        length, in_place, minus_i, before = max(matches)
        old_start, new_start = -minus_i - before, j - before
        unique = len(seeds[text]) == added[text] == 1
        if not _is_large_enough(new.raw(new_start, new_start + length), unique):
            continue
        # A block re-indented in place takes its lines too, so that they are not the source of a copy.
        source.taken.update(range(old_start, old_start + length))
        target.taken.update(range(new_start, new_start + length))
        if not in_place:
            reindented = any(
                source.indentation(old_start + k) != target.indentation(new_start + k) for k in range(length)
            )
            moves.append(Move(old_start, new_start, length, reindented))
    return moves


def _candidates(old: Tokens, new: Tokens, changes: list[Range]) -> tuple[_MoveCandidates, _MoveCandidates]:
    """The removed and the added lines. Changes with only blanks and brackets between share a region."""
    source, target = _MoveCandidates(old), _MoveCandidates(new)
    region = reached = 0
    for i1, i2, j1, j2 in changes:
        if i1 - reached > _MAX_GAP_IN_REGION or _count_letters(old.raw(reached, i1)):
            region += 1
        source.add(i1, i2, region)
        target.add(j1, j2, region)
        reached = i2
    return source, target


def _seeds(source: _MoveCandidates, target: _MoveCandidates) -> dict[bytes, list[int]]:
    """The old indices of each removed line that can start a move: one that is also added, and rare."""
    added = set(target.changed.values())
    found: dict[bytes, list[int]] = {}
    for index, text in source.changed.items():
        if text in added:
            found.setdefault(text, []).append(index)
    return {text: at for text, at in found.items() if len(at) <= _MAX_SEED_REPEATS and _count_letters(text)}


def _extend_match(
    source: _MoveCandidates, target: _MoveCandidates, i: int, j: int, step: int
) -> tuple[int, int]:
    """Extend a match of old line i and new line j upwards (`step` -1) or downwards (1).

    Returns how many lines it gains, ending on one that is changed on both sides, and how many were
    compared.
    """
    reach = looked = 0
    while True:
        i, j, looked = i + step, j + step, looked + 1
        text = source.available_text(i)
        if text is None or text != target.available_text(j):
            return reach, looked
        if i in source.changed and j in target.changed:
            reach = looked


def _is_large_enough(block: bytes, unique: bool) -> bool:
    """Whether a match is too large to be chance.

    A single line counts only if it is `unique`: removed once and added once.
    """
    if _count_letters(block) < _MIN_LETTERS:
        return False
    return unique or sum(1 for line in block.split(b"\n") if _count_letters(line)) > 1


def _count_letters(text: bytes) -> int:
    """Letters and digits, taking every character outside ASCII for one."""
    return len(text.translate(None, _NOT_LETTERS))
