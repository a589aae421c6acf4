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

from ses_diff.patching.file_patch import PatchHunk
from ses_diff.patching.parsers.patch_lines import (
    COUNT_ADVICE,
    MarkedLine,
    PatchLines,
    at_marked_line,
    joined,
    read_marked_lines,
)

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


def read_hunks(lines: PatchLines) -> tuple[PatchHunk, ...]:
    """`lines` stands at the first row of stars."""
    hunks = [_read_hunk(lines)]
    while _at_separator(lines):
        lines.refuse_hunk_after(hunks[-1])
        hunks.append(_read_hunk(lines))
    is_signature = lines.peek() == b"-- "
    if lines.peek().strip() and at_marked_line(lines, b" +-!") and not is_signature:
        raise lines.error(f"the hunk at line {hunks[-1].line} has more lines than it counts; {COUNT_ADVICE}")
    return tuple(hunks)


def _at_separator(lines: PatchLines) -> bool:
    """Also at what is left of one in a patch that was cut short."""
    is_cut = lines.index >= lines.complete_count and lines.peek().startswith(b"*")
    return is_cut or lines.peek().partition(b" ")[0] == _SEPARATOR


def _read_hunk(lines: PatchLines) -> PatchHunk:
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
    kept = _kept(old)
    if len(kept) != len(_kept(new)):
        raise lines.error("the two sides of the hunk keep different lines; make the patch again", header)
    # Under diff -b or -i, a kept line may differ between the sides. The target keeps its own form of it.
    old_forms = iter(kept)
    new = [next(old_forms) if line.mark == _KEPT else line for line in new]
    if not all(line.text.endswith(b"\n") for line in old[:-1] + new[:-1]):
        raise lines.misplaced_marker_error(header)
    signs = _signs(old, new)
    if not signs.strip():
        raise lines.error("the hunk adds and removes no line; make the patch again", header)
    return PatchHunk(
        old_first - (bool(old) or bool(old_count == 0 and old_first)),
        new_first - (bool(new) or bool(new_count == 0 and new_first)),
        joined(old),
        joined(new),
        len(signs) - len(signs.lstrip()),
        len(signs) - len(signs.rstrip()),
        header,
        signs,
    )


def _read_range(lines: PatchLines, pattern: re.Pattern[bytes], example: str) -> tuple[int, int | None]:
    """The first line and the count. A lone number has no count: it is one line, or the line before none."""
    found = pattern.match(lines.take())
    if not found or (found[2] and int(found[2]) + 1 < int(found[1])):
        raise lines.error(f"expected a hunk's range, such as {example}; {COUNT_ADVICE}", lines.index)
    first = int(found[1])
    return first, int(found[2]) - first + 1 if found[2] and first else None


def _kept(side: list[MarkedLine]) -> list[MarkedLine]:
    return [line for line in side if line.mark == _KEPT]


def _signs(old: list[MarkedLine], new: list[MarkedLine]) -> bytes:
    """The signs that the same hunk has in a unified diff."""
    old_runs, new_runs = (b"".join(line.mark for line in side).split(_KEPT) for side in (old, new))
    return _KEPT.join(
        b"-" * len(removed) + b"+" * len(added) for removed, added in zip(old_runs, new_runs, strict=True)
    )
