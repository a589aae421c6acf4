"""Holds the lines after a range until it is clear whether they are a line diff.

git's word diffs have the same headers and ranges, and an indented line or a list item in one starts
as a kept or removed line does. To restyle such a line would hide the words that changed.
"""

from __future__ import annotations

import re
from typing import NamedTuple

from ses_diff.sources.diffs.colors import (
    GIT_RESET,
    SGR,
    from_any_spans,
    from_checked_spans,
    from_one_span,
    opening_color,
    without_colors,
)

RANGE = re.compile(rb"@@ -(\d{1,18})(?:,(\d{1,18}))? \+(\d{1,18})(?:,(\d{1,18}))? @@(%s)?" % SGR)
# A hunk with more than this is judged and emphasised in parts, so that memory is bounded.
MOST_LINES, MOST_BYTES = 10_000, 1 << 20

# Mailers, and git's diff.suppressBlankEmpty, drop the space of an empty kept line.
_EMPTY = (b"\n", b"\r\n")
_KINDS = {b" ": "kept", b"-": "removed", b"+": "added"}
# `~` ends a line in --word-diff=porcelain. A file's name and a mail's signature may follow any hunk.
_SURPLUS = re.compile(rb"~\n| |\+|-(?!--|- \r?\n)")
# The colours that git's --color-moved has unless it is configured otherwise.
_DIMMED = (b"\x1b[2m", b"\x1b[2;3m")
_MOVED = {
    "removed": (b"\x1b[1;35m", b"\x1b[1;34m", *_DIMMED),
    "added": (b"\x1b[1;36m", b"\x1b[1;33m", *_DIMMED),
}


class DiffLine(NamedTuple):
    """Headers are of the kinds command, note, detail, name and range. A hunk's lines are kept,
    removed, added or remark (on a missing newline). A line of another kind of diff is verbatim,
    since its colours may be all that marks a change. All the rest is other.
    """

    kind: str
    raw: bytes
    text: bytes  # The line without the colours that its writer gave it.
    colored: bool
    old: int = 0  # The line's numbers, or for a range those that follow its last line.
    new: int = 0
    moved: bool = False
    last: bool = False  # In its hunk.


class Hunk:
    def __init__(self, raw: bytes, found: re.Match[bytes], trusted: bool) -> None:
        """`found` is RANGE's match in `raw`. `trusted` says that the stream has shown a line diff."""
        self.trusted = trusted
        self._colored = bool(found.start() or found[5])
        self._reset = found[5] or GIT_RESET
        self._old, old_count, self._new, new_count = [int(number or 1) for number in found.groups()[:4]]
        self._old_end, self._new_end = self._old + old_count, self._new + new_count
        text = from_any_spans(raw, self._reset) if self._colored else raw
        self.range = DiffLine("range", raw, text, self._colored, self._old_end, self._new_end)
        self.held: list[DiffLine] = []
        self._size = 0
        self._kinds: set[str] = set()
        self._kept_color: bytes | None = None
        self._block_opener = "kept"  # The kind of the first line since the latest kept one.

    @property
    def complete(self) -> bool:
        return self._old == self._old_end and self._new == self._new_end

    @property
    def full(self) -> bool:
        return len(self.held) >= MOST_LINES or self._size >= MOST_BYTES

    def take(self, raw: bytes) -> bool:
        """Hold the line, unless the range's counts or the line's form say that it is not the hunk's."""
        color = opening_color(raw) if self._colored else b""
        if raw.startswith(b"\\ ", len(color)):
            text = without_colors(raw) if self._colored else raw
            line = DiffLine("remark", raw, text, self._colored, last=self.complete)
        else:
            kind = "kept" if raw in _EMPTY else _KINDS.get(raw[len(color) : len(color) + 1])
            if kind is None or not self._fits(kind):
                return False
            plain = self._text(raw, kind, color) if self._colored and raw not in _EMPTY else raw
            if plain is None:
                return False
            old, new = self._old, self._new
            self._old, self._new = old + (kind != "added"), new + (kind != "removed")
            self._kinds.add(kind)
            if "kept" in (kind, self._block_opener):
                self._block_opener = kind
            moved = color in _MOVED.get(kind, ())
            line = DiffLine(kind, raw, plain, self._colored, old, new, moved, self.complete)
        self.held.append(line)
        self._size += len(raw)
        return True

    def may_end_before(self, raw: bytes) -> bool:
        """The first lines of another kind of diff may add up to the counts, but more of them follow."""
        return self.complete and (self.trusted or not _SURPLUS.match(without_colors(raw)))

    def awaits_remark(self) -> bool:
        """Whether only a missing newline can be the change."""
        return bool(self.held) and _has_equal_sides(self._with_checked_spans())

    def release(self) -> list[DiffLine] | None:
        """The held lines, or None if they may be another kind of diff."""
        lines = self._with_checked_spans()
        if self.complete and self._kinds <= {"kept"}:
            return None
        if not self.trusted and self._may_be_words(lines):
            return None
        for kind in "removed", "added":
            if self._colored and _has_equal_sides(lines):  # What passed for the writer's colours changed.
                lines = [self._as_one_span(line) if line.kind == kind else line for line in lines]
        self.trusted |= any(
            line.kind == "added" and (not self._colored or line.text != before.text)
            for line, before in zip(lines, self.held, strict=True)
        )
        self.held, self._size = [], 0
        return lines

    def _fits(self, kind: str) -> bool:
        if kind == "removed" and self._block_opener == "added":  # --output-indicator-* swapped the signs.
            return False
        return (kind == "added" or self._old < self._old_end) and (
            kind == "removed" or self._new < self._new_end
        )

    def _text(self, raw: bytes, kind: str, color: bytes) -> bytes | None:
        if self._reset != GIT_RESET:
            # GNU diff colours a changed line as a whole. hg and colordiff start each colour with a 0,
            # and our own views give the sign a span to itself.
            in_spans = self.range.raw.startswith(b"\x1b[0;") or self._reset == b"\x1b[0;0m"
            if in_spans or (color and raw.startswith(self._reset, len(color) + 1)):
                return from_any_spans(raw, self._reset)
            return from_one_span(raw, color, self._reset) if color else raw
        if kind == "kept":
            if self._kept_color not in (None, color):
                return None
            self._kept_color = color
        return from_one_span(raw, color, GIT_RESET) or from_checked_spans(raw, color)

    def _as_one_span(self, line: DiffLine) -> DiffLine:
        return line._replace(text=from_one_span(line.raw, opening_color(line.raw), self._reset) or line.text)

    def _with_checked_spans(self) -> list[DiffLine]:
        """git checks the whitespace of all lines of a kind or of none, so one plain line settles it."""
        if not self._colored or self._reset != GIT_RESET:
            return self.held
        lines = list(self.held)
        for kind in _KINDS.values():
            checked = {}
            for index, line in enumerate(lines):
                if line.kind == kind and line.text[1:].strip():
                    text = from_checked_spans(line.raw, opening_color(line.raw))
                    if text is None:
                        break
                    checked[index] = text
            else:
                for index, text in checked.items():
                    lines[index] = lines[index]._replace(text=text)
        return lines

    def _may_be_words(self, lines: list[DiffLine]) -> bool:
        if not self._colored:
            # A word diff has no marks for an empty line that is gone, and no sign on one that stays.
            unsigned = "added" not in self._kinds and any(line.raw in _EMPTY for line in lines)
            return unsigned or any(_has_word_marks(line.text) for line in lines)
        if self._reset != GIT_RESET:
            return False
        pairs = zip(lines, self.held, strict=True)
        if any(line.kind == "added" and line.text != before.text for line, before in pairs):
            return False  # No word diff has whitespace checks.
        colors = {opening_color(line.raw) for line in lines if line.kind in ("removed", "added")}
        if b"" in colors or self._kept_color in colors:
            return True
        if any(_has_word_marks(line.text) and b"\x1b" in line.text for line in lines):
            return True
        return not {"removed", "added"} <= self._kinds and any(GIT_RESET in line.text for line in lines)


def _has_word_marks(text: bytes) -> bool:
    return b"-]" in text.partition(b"[-")[2] or b"+}" in text.partition(b"{+")[2]


def _has_equal_sides(lines: list[DiffLine]) -> bool:
    old = [line.text[1:] for line in lines if line.kind not in ("added", "remark")]
    new = [line.text[1:] for line in lines if line.kind not in ("removed", "remark")]
    return old == new and all(line.kind != "remark" for line in lines)
