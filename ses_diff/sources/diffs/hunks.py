r"""Reads a hunk: its `@@` range, the sign of each line, and the counts that say where it ends.

>>> counter = HunkCounter(parse_range(b"@@ -7,2 +7 @@ def main():"))
>>> for line in b" same\n", b"-gone\n":
...     counter.count(line_kind(line))
>>> counter.complete, counter.old_number, counter.new_number
(True, 9, 8)
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Literal, NamedTuple

from ses_diff.model.changes import Change, Hunk, Sides

# A marker, `\ No newline at end of file` in any language, says that the line before it has no line end.
LineKind = Literal["kept", "removed", "added", "marker"]
KINDS_BY_SIGN: dict[bytes, LineKind] = {b" ": "kept", b"-": "removed", b"+": "added", b"\\": "marker"}
# Mailers, editors and git's diff.suppressBlankEmpty drop the space of an empty kept line.
UNSIGNED_LINES = (b"\n", b"\r\n")
_RANGE = re.compile(rb"@@ -(\d{1,18})(?:,(\d{1,18}))? \+(\d{1,18})(?:,(\d{1,18}))? @@")


class HunkRange(NamedTuple):
    """The numbers as written. A side that has no lines starts at the line before the hunk."""

    old_start: int
    old_count: int
    new_start: int
    new_count: int
    heading_start: int  # The offset in the line just after the closing `@@`.


def parse_range(line: bytes, start: int = 0) -> HunkRange | None:
    """The range at offset `start` of the line, if there is one. A count that is left out is 1."""
    found = _RANGE.match(line, start)
    if not found:
        return None
    old_start, old_count, new_start, new_count = (int(number or 1) for number in found.groups())
    return HunkRange(old_start, old_count, new_start, new_count, found.end())


def line_kind(line: bytes, start: int = 0) -> LineKind | None:
    """By the sign at offset `start`. None if no hunk can hold the line, which comes with its line end."""
    return "kept" if line in UNSIGNED_LINES else KINDS_BY_SIGN.get(line[start : start + 1])


class HunkCounter:
    """Counts a hunk's lines against its range. Nothing else tells a removed `-- x` from a `--- x` header."""

    def __init__(self, hunk_range: HunkRange) -> None:
        self.old_number, self.new_number = hunk_range.old_start, hunk_range.new_start  # Of the next line.
        self.old_left, self.new_left = hunk_range.old_count, hunk_range.new_count

    @property
    def complete(self) -> bool:
        """Whether all the lines have come. A marker may still follow."""
        return self.old_left <= 0 and self.new_left <= 0

    def has_room_for(self, kind: LineKind) -> bool:
        """Whether the range allows one more kept, removed or added line."""
        return (kind == "added" or self.old_left > 0) and (kind == "removed" or self.new_left > 0)

    def count(self, kind: LineKind) -> None:
        if kind in ("kept", "removed"):
            self.old_number += 1
            self.old_left -= 1
        if kind in ("kept", "added"):
            self.new_number += 1
            self.new_left -= 1


def build_hunk(
    old_number: int, new_number: int, body: Iterable[tuple[str, bytes]], heading: bytes = b""
) -> Hunk:
    r"""Every hunk that is read, from a diff of any format, is made here.

    The numbers are those of a `@@` line. `body` has each line's `LineKind` and its text without the sign.

    >>> hunk = build_hunk(7, 7, [("kept", b"a\n"), ("added", b"b\n"), ("marker", b"")])
    >>> hunk.old, hunk.changes[0].new, hunk.lines.new
    (range(6, 7), range(7, 8), [b'a\n', b'b'])
    """
    old: list[bytes] = []
    new: list[bytes] = []
    edges: list[tuple[int, int]] = []  # Where each change starts and ends, by turns.
    latest = "kept"
    for kind, text in body:
        if kind != latest:
            if kind == "marker":
                for side in {"removed": [old], "added": [new]}.get(latest, [old, new]):
                    side[-1:] = [line.removesuffix(b"\n") for line in side[-1:]]
                continue
            if "kept" in (kind, latest):
                edges.append((len(old), len(new)))
            latest = kind
        if kind != "added":
            old.append(text)
        if kind != "removed":
            new.append(text)
    edges.append((len(old), len(new)))
    i, j = old_number - bool(old), new_number - bool(new)
    pairs = zip(edges[::2], edges[1::2], strict=False)
    changes = [Change(i + i1, i + i2, j + j1, j + j2) for (i1, j1), (i2, j2) in pairs]
    # The files' encodings are not known yet, so bytes that are not UTF-8 are kept for later.
    title = heading.rstrip(b"\r\n").removeprefix(b" ").decode(errors="surrogateescape")
    return Hunk(i, i + len(old), j, j + len(new), changes, title, Sides(old, new))


def without_sign(line: bytes) -> bytes:
    return line if line in UNSIGNED_LINES else line[1:]


def ends_the_file(hunk: Hunk) -> bool:
    """Whether either side lacks its last line end, as only the end of a file can."""
    old, new = hunk.lines
    return bool((old and old[-1][-1:] != b"\n") or (new and new[-1][-1:] != b"\n"))


def has_misplaced_marker(hunk: Hunk) -> bool:
    """Only a side's last line may lack its end, and it cannot then be empty."""
    return any(
        not lines[-1] or b"".join(lines[:-1]).count(b"\n") < len(lines) - 1 for lines in hunk.lines if lines
    )
