"""Reads the lines of a context or a normal hunk. Each is a mark, a space or a tab, and the text."""

from __future__ import annotations

from typing import NamedTuple

from ses_diff.patching.parsers.patch_lines import PatchLines
from ses_diff.sources.diffs.hunk_body import line_kind

COUNT_ADVICE = "correct the ranges, or make the patch again"


class MarkedLine(NamedTuple):
    mark: bytes
    text: bytes  # With its line end, if it has one.


def at_marked_line(lines: PatchLines, marks: bytes) -> bool:
    """An empty line counts as a kept one, and a mark may stand alone, as under --suppress-blank-empty."""
    line = lines.peek()
    return not lines.at_end and (line[:1] or b" ") in marks and line[1:2] in (b"", b" ", b"\t")


def read_marked_lines(
    lines: PatchLines, marks: bytes, count: int, header: int, gained_cr: bool
) -> list[MarkedLine]:
    """Exactly `count` lines of the hunk at line `header`."""
    read = []
    for left in reversed(range(count)):
        if lines.index >= lines.complete_count:
            raise lines.truncation_error()
        if not at_marked_line(lines, marks):
            raise lines.error(f"the hunk at line {header} has fewer lines than it counts; {COUNT_ADVICE}")
        line = lines.peek() if gained_cr else lines.raw[lines.index]
        mark, text = lines.take()[:1] or b" ", line[2:] + b"\n"
        if line.endswith(b"\r") and len(line) <= 2:  # An editor trimmed the space from a blank CRLF line.
            text = b"\r\n"
        if line_kind(lines.peek()) == "marker":
            if left or text == b"\n":
                raise lines.misplaced_marker_error()
            text = text[:-1]
            lines.index += 1
        read.append(MarkedLine(mark, text))
    return read


def joined(marked: list[MarkedLine]) -> bytes:
    return b"".join(line.text for line in marked)
