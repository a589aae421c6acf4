"""The removed or the added lines of some files, laid end to end for the search for moves."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Collection, Sequence
from typing import NamedTuple

from ses_diff.model.changes import Change, Side, Sides
from ses_diff.tokenizers import Tokens

_MAX_KEPT_GAP = 8  # A move can span this many kept lines, if they have no letter or digit.
_FACING_LINES = 4  # How far up or down in its change a line's edited version is looked for.
_GAP_SAMPLE = 40  # The lines of a gap that are read, to learn that it is not a short one.
_LETTERS_IN_UNKNOWN_LINE = 20
_NOT_LETTERS = bytes(byte for byte in range(0xC0) if not bytes([byte]).isalnum())
_find_word_parts = re.compile(rb"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|[0-9]+|[\xc0-\xff][\x80-\xbf]*").findall

_HEADER_LINES = 40  # A licence is looked for this far into a file.
_LINES_AFTER_LEGAL_WORD = 6  # The most that its last paragraph goes on for.

# The patterns are compiled on first use, which most small diffs never reach.
_IMPORT = rb"""(?x)
      (?:import|@import|\#\s*(?:include|import))[\s("'<{*]
    | (?:from\s+[\w.]+\s+import|extern\s+crate|-include(?:_lib)?|-import)\b
    | (?:package|using(?:\s+static|\s+namespace)?|(?:pub\s+)?use)\s+[\w.:\\]+\s*(?:$|[;{*=(]|qw|as\s)
    | \(?(?:require|require_once|require_relative|include_once)\s*\(?["']
    | (?:(?:const|let|var)\s+)?[\w\s{},$]{1,200}=\s*require\s*\(
    | (?:export\s[^"']{0,200}|\}\s*)from\s+["']
    """
_LEGAL_WORD = rb"(?i)copyright|licen[cs]e|warrant|liability|such damage|rights reserved|redistribut|spdx-"
_COMMENT_END = rb'''(?:\*/|-->|""")\s*$'''


class ChangedLines(NamedTuple):
    """One file of a change. `taken` holds the old and the new lines that are in a move already."""

    old: Tokens
    new: Tokens
    changes: list[Change]
    taken: tuple[Collection[int], Collection[int]] = ((), ())


class MoveCandidates:
    """The lines that are not blank, stripped. A position is an index into `texts`, `lines` and `free`.

    An empty text is a barrier that no move crosses: it stands for kept text, or for the end of a file.
    """

    def __init__(self, files: Sequence[ChangedLines], side: Side) -> None:
        self.texts = [b""]
        self.lines = [-1]  # Each text's index in its file.
        self.kept: set[int] = set()  # The positions of unchanged brackets that lie between changed lines.
        self._tokens = [Sides(file.old, file.new).on(side) for file in files]
        self._file_starts: list[int] = []
        self._change_starts: list[int] = []
        self._changes: list[tuple[int, Change]] = []  # Each with its file's number.
        self._change_positions: dict[tuple[int, Change], range] = {}
        self._letters_above: list[int] = []  # For each change, a running count of the kept letters above it.
        self._licences: dict[int, int] = {}
        self._words: dict[int, frozenset[bytes]] = {}
        for file, tokens in zip(files, self._tokens, strict=True):
            self._add_file(file, tokens, side)
        self._file_starts.append(len(self.texts))
        self.distinct = set(self.texts)
        self.free = bytearray(map(bool, self.texts))  # Whether a move can still take the line.

    def file_at(self, position: int) -> int:
        return bisect_right(self._file_starts, position) - 1

    def positions_of(self, file: int) -> tuple[int, int]:
        return self._file_starts[file], self._file_starts[file + 1]

    def kept_letters_above(self, position: int) -> int:
        """Two lines of one file with about the same count stand in the same place, whatever their sides."""
        return self._letters_above[bisect_right(self._change_starts, position) - 1]

    def facing(self, position: int, other: MoveCandidates) -> range:
        """The positions of the other side that are in the same change, and about as far down in it."""
        number = bisect_right(self._change_starts, position) - 1
        offset = position - self._change_starts[number]
        positions = other._change_positions.get(self._changes[number], range(0))
        return positions[max(0, offset - _FACING_LINES) : offset + _FACING_LINES + 1]

    def is_boilerplate(self, position: int) -> bool:
        """Licences and imports recur from file to file, so finding them twice is no sign of a move."""
        file = self.file_at(position)
        if file not in self._licences:
            self._licences[file] = licence_length(self._tokens[file])
        return self.lines[position] < self._licences[file] or bool(is_import(self.texts[position]))

    def words(self, position: int) -> frozenset[bytes]:
        """Names are cut at capitals and underscores, so that a renamed one keeps some of its words."""
        if position not in self._words:
            self._words[position] = frozenset(_find_word_parts(self.texts[position]))
        return self._words[position]

    def _add_file(self, file: ChangedLines, tokens: Tokens, side: Side) -> None:
        taken = Sides(*file.taken).on(side)
        self._file_starts.append(len(self.texts))
        letters = old_reached = 0
        reached = None
        for change in file.changes:
            letters += _kept_letters(file.old, old_reached, min(change.old_start, old_reached + _GAP_SAMPLE))
            old_reached = change.old_end
            if not (lines := change.on(side)):
                continue
            if reached is not None:
                self._add_gap(tokens, reached, lines.start)
            self._change_starts.append(len(self.texts))
            self._letters_above.append(letters)
            self._add_lines(tokens, lines.start, lines.stop, taken)
            self._changes.append((len(self._file_starts), change))
            self._change_positions[self._changes[-1]] = range(self._change_starts[-1], len(self.texts))
            reached = lines.stop
        self._add_barrier()

    def _add_gap(self, tokens: Tokens, start: int, end: int) -> None:
        if end - start > _MAX_KEPT_GAP or _kept_letters(tokens, start, end):
            self._add_barrier()
        else:
            first = len(self.texts)
            self._add_lines(tokens, start, end, ())
            self.kept.update(range(first, len(self.texts)))

    def _add_lines(self, tokens: Tokens, start: int, end: int, taken: Collection[int]) -> None:
        texts = list(map(bytes.strip, tokens.raw(start, end).split(b"\n")))
        indices = [index for index, text in enumerate(texts, start) if text]
        self.lines += indices
        if taken:
            self.texts += [b"" if index in taken else texts[index - start] for index in indices]
        else:
            self.texts += filter(None, texts)

    def _add_barrier(self) -> None:
        self.texts.append(b"")
        self.lines.append(-1)


def _kept_letters(tokens: Tokens, start: int, end: int) -> int:
    """Where only a diff's hunks are known, the lines between them are empty, and are taken to hold text."""
    text = tokens.raw(start, end)
    return count_letters(text) + _LETTERS_IN_UNKNOWN_LINE * (end - start - text.count(b"\n"))


def count_letters(text: bytes) -> int:
    """Letters and digits, taking every character outside ASCII for one."""
    return len(text.translate(None, _NOT_LETTERS))


def is_import(line: bytes) -> bool:
    return re.match(_IMPORT, line) is not None


def licence_length(lines: Tokens) -> int:
    """How many lines there are from the top of a file to the end of its licence header, or 0."""
    top = [lines.raw(index, index + 1) for index in range(min(len(lines), _HEADER_LINES))]
    last = max((index for index, line in enumerate(top) if re.search(_LEGAL_WORD, line)), default=None)
    if last is None:
        return 0
    end = last + 1
    for line in top[last : last + _LINES_AFTER_LEGAL_WORD]:
        if not line.strip() or re.search(_COMMENT_END, line):
            break
        end += 1
    return end
