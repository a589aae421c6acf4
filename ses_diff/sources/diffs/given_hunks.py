"""A hunk as a diff gives it: its place, its heading, the lines of each side, and which of them changed."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from ses_diff.model.changes import Change
from ses_diff.sources.diffs.hunk_body import UNSIGNED_LINES, parse_range
from ses_diff.sources.diffs.pending_hunk import DiffLine
from ses_diff.sources.diffs.sign_columns import is_in_parent, parse_combined_range


class GivenHunk(NamedTuple):
    """Lines count from 0. Each has its line end, unless a marker said that it has none."""

    old_start: int
    new_start: int
    old: list[bytes]
    new: list[bytes]
    changes: list[Change]
    heading: bytes

    @property
    def old_end(self) -> int:
        return self.old_start + len(self.old)

    @property
    def new_end(self) -> int:
        return self.new_start + len(self.new)

    def side(self, old_side: bool) -> tuple[int, list[bytes]]:
        return (self.old_start, self.old) if old_side else (self.new_start, self.new)

    def may_follow(self, before: GivenHunk) -> bool:
        """Whether one pair of files can have both hunks, in this order."""
        is_open = all(lines[-1].endswith(b"\n") for lines in (before.old, before.new) if lines)
        return is_open and before.old_end <= self.old_start and before.new_end <= self.new_start


def unified_hunk(lines: list[DiffLine]) -> GivenHunk | None:
    """`lines` are a range and all below it. None if no pair of files could have them."""
    found = parse_range(lines[0].text)
    if not found:
        return None
    hunk = _build(
        found.old_start, found.new_start, _unsigned(lines[1:]), lines[0].text[found.heading_start :]
    )
    is_whole = hunk and (len(hunk.old), len(hunk.new)) == (found.old_count, found.new_count)
    return hunk if is_whole and hunk and hunk.changes else None


def part_of_hunk(lines: list[DiffLine]) -> GivenHunk | None:
    """Some consecutive lines of a hunk, as a hunk of their own. They may start with its range."""
    found = parse_range(lines[0].text)
    body = lines[1:] if found else lines
    if not body:
        return None
    # As in a range, a side with no lines is numbered by the line before it.
    old_number = body[0].old - all(line.kind in ("added", "marker") for line in body)
    new_number = body[0].new - all(line.kind in ("removed", "marker") for line in body)
    return _build(
        old_number, new_number, _unsigned(body), lines[0].text[found.heading_start :] if found else b""
    )


def _unsigned(lines: list[DiffLine]) -> Iterable[tuple[str, bytes]]:
    return ((line.kind, line.text if line.text in UNSIGNED_LINES else line.text[1:]) for line in lines)


def hunk_against_parent(lines: list[DiffLine], parent: int) -> GivenHunk | None:
    """What a hunk of a combined diff says of one parent. That may be no change at all."""
    found = parse_combined_range(lines[0].text)
    if not found or parent >= lines[0].columns:
        return None
    body = []
    for line in lines[1:]:
        in_parent = is_in_parent(line.text[: line.columns], parent)
        if in_parent or line.kind != "removed":
            kind = "removed" if line.kind == "removed" else "kept" if in_parent else "added"
            body.append((kind, line.text[line.columns :]))
    # Unlike a unified diff, this one numbers an empty range by the line after it.
    old_start = found[0][parent][0] - all(kind == "added" for kind, _ in body)
    new_start = found[0][-1][0] - all(kind == "removed" for kind, _ in body)
    return _build(max(old_start, 0), max(new_start, 0), body, found[1])


def _build(
    old_number: int, new_number: int, body: Iterable[tuple[str, bytes]], heading: bytes
) -> GivenHunk | None:
    """The numbers are those of a `@@` line, and `body` has each line's kind and its text without the sign."""
    old: list[bytes] = []
    new: list[bytes] = []
    sides = {"kept": (old, new), "removed": (old,), "added": (new,)}
    edges: list[tuple[int, int]] = []  # Where each change starts and ends, by turns.
    latest, has_marker = "", False
    for kind, text in body:
        if kind == "marker":
            has_marker = True
            for side in sides.get(latest, ()):
                side[-1] = side[-1].removesuffix(b"\n")
            continue
        if (kind != "kept") != len(edges) % 2:
            edges.append((len(old), len(new)))
        if text[-1:] != b"\n":  # The input's last line lost its end, as in a paste.
            text += b"\n"
        for side in sides[kind]:
            side.append(text)
        latest = kind
    edges.append((len(old), len(new)))
    i, j = old_number - bool(old), new_number - bool(new)
    if min(i, j) < 0 or (has_marker and not (_ends_once(old) and _ends_once(new))):
        return None
    pairs = zip(edges[::2], edges[1::2], strict=False)
    changes = [Change(i + i1, i + i2, j + j1, j + j2) for (i1, j1), (i2, j2) in pairs]
    return GivenHunk(i, j, old, new, changes, heading.rstrip(b"\r\n").removeprefix(b" "))


def _ends_once(lines: list[bytes]) -> bool:
    """Only a file's last line may lack its end, and it cannot then be empty."""
    return all(lines) and all(line.endswith(b"\n") for line in lines[:-1])
