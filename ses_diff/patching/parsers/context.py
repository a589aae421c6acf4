"""Reads the hunks of a context diff, as `diff -c` writes them.

    ***************
    *** 1,2 ****
      kept
    ! old
    --- 1,2 ----
      kept
    ! new

A side with no changed line is left out: its lines are the other side's kept ones.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import takewhile

from ses_diff.model.changes import Hunk, InPatch
from ses_diff.patching.parsers.patch_lines import (
    COUNT_ADVICE,
    MarkedLine,
    PatchLines,
    at_marked_line,
    read_marked_lines,
)
from ses_diff.sources.diffs.hunks import build_hunk, has_misplaced_marker

_SEPARATOR = b"*" * 15
_OLD_RANGE = re.compile(rb"\*\*\* (\d{1,18})(?:,(\d{1,18}))? \*{4}")
_NEW_RANGE = re.compile(rb"--- (\d{1,18})(?:,(\d{1,18}))? ----")
_KEPT = b" "


def at_names(lines: PatchLines) -> bool:
    """Whether a `***` and a `---` line come next, and then a hunk."""
    is_named = lines.peek().startswith(b"*** ") and lines.peek(1).startswith(b"--- ")
    return is_named and lines.peek(2).startswith(b"*")


def at_hunk(lines: PatchLines) -> bool:
    return lines.peek().startswith(_SEPARATOR) and bool(_OLD_RANGE.match(lines.peek(1)))


def read_hunks(lines: PatchLines) -> tuple[Hunk, ...]:
    """`lines` stands at the first row of stars."""
    hunks = lines.read_hunks(lambda: _read_hunk(lines), lambda: _at_separator(lines))
    is_signature = lines.peek() == b"-- "
    if lines.peek().strip() and at_marked_line(lines, b" +-!") and not is_signature:
        raise lines.surplus_error(hunks[-1], COUNT_ADVICE)
    return hunks


def _at_separator(lines: PatchLines) -> bool:
    """Also at what is left of one in a patch that was cut short."""
    is_cut = lines.index >= lines.complete_count and lines.peek().startswith(b"*")
    return is_cut or lines.peek().partition(b" ")[0] == _SEPARATOR


def _read_hunk(lines: PatchLines) -> Hunk:
    """The row of stars and both sides. A side that was left out is filled in from the other."""
    gained_cr = lines.gained_cr(lines.index)
    if not lines.take().startswith(_SEPARATOR):
        raise lines.error("expected a row of 15 stars, which opens a hunk", lines.index)
    header = lines.index + 1
    old_first, old_count = _read_range(lines, _OLD_RANGE, "*** 1,4 ****")
    old = []
    if not _NEW_RANGE.match(lines.peek()):
        old = read_marked_lines(lines, b" -!", 1 if old_count is None else old_count, header, gained_cr)
    new_first, new_count = _read_range(lines, _NEW_RANGE, "--- 1,5 ----")
    new = _kept(old)
    is_left_out = len(new) == new_count or (new_count is None and (new or not at_marked_line(lines, b"+")))
    if not old or not is_left_out or any(line.mark == b"!" for line in old):
        new = read_marked_lines(lines, b" +!", 1 if new_count is None else new_count, header, gained_cr)
    if not old and any(line.mark == b"!" for line in new):
        raise lines.error("the hunk lacks the old form of its changed lines; make the patch again", header)
    old = old or _kept(new)
    for side, first, count in (old, old_first, old_count), (new, new_first, new_count):
        if len(side) not in ((0, 1) if count is None else (count,)) or (side and not first):
            raise lines.error(f"the hunk does not have the lines it counts; {COUNT_ADVICE}", header)
    if len(_kept(old)) != len(_kept(new)):
        raise lines.error("the two sides of the hunk keep different lines; make the patch again", header)
    # A range of no lines, such as `5,4`, starts at the line after it. A unified diff gives the one before.
    hunk = build_hunk(old_first - (old_count == 0), new_first - (new_count == 0), _interleaved(old, new))
    if has_misplaced_marker(hunk):
        raise lines.misplaced_marker_error(header)
    if not hunk.changes:
        raise lines.error("the hunk adds and removes no line; make the patch again", header)
    return hunk._replace(in_patch=InPatch(header))


def _read_range(lines: PatchLines, pattern: re.Pattern[bytes], example: str) -> tuple[int, int | None]:
    """The first line and the count. A lone number has no count: it is one line, or the line before none."""
    found = pattern.match(lines.take())
    if not found or (found[2] and int(found[2]) + 1 < int(found[1])):
        raise lines.error(f"expected a hunk's range, such as {example}; {COUNT_ADVICE}", lines.index)
    first = int(found[1])
    return first, int(found[2]) - first + 1 if found[2] and first else None


def _kept(side: list[MarkedLine]) -> list[MarkedLine]:
    return [line for line in side if line.mark == _KEPT]


def _interleaved(old: list[MarkedLine], new: list[MarkedLine]) -> Iterator[tuple[str, bytes]]:
    """The lines in the order of a unified diff, each with its kind."""
    rest = iter(new)
    for line in old:
        if line.mark == _KEPT:
            # This also uses up the new form of the kept line, which may differ under diff -b or -i.
            yield from (("added", added.text) for added in takewhile(lambda each: each.mark != _KEPT, rest))
        yield "kept" if line.mark == _KEPT else "removed", line.text
    yield from (("added", added.text) for added in rest)
