"""Reads the hunks of one file. Their counts must be exactly right, unless an editor trimmed the end."""

from __future__ import annotations

import re

from ses_diff.patching.file_patch import Hunk
from ses_diff.patching.parsers.patch_lines import PatchLines

RANGE = re.compile(rb"@@ -(\d{1,18})(?:,(\d{1,18}))? \+(\d{1,18})(?:,(\d{1,18}))? @@")
_USUAL_CONTEXT = 3
_SIGNS = (b" ", b"-", b"+", b"\\")
_ADVICE = "correct the counts, or make the patch again as a plain unified diff"


def read_hunks(lines: PatchLines, has_names: bool = True) -> tuple[Hunk, ...]:
    """`lines` stands at the first range. If the header ends in CRLF, then every line has gained a CR."""
    gained_cr = lines.raw[lines.index - has_names].endswith(b"\r")
    hunks = [_read_hunk(lines, gained_cr)]
    while lines.peek().startswith(b"@@"):
        if hunks[-1].old[-1:].strip(b"\n") or hunks[-1].new[-1:].strip(b"\n"):
            raise lines.trouble("a hunk follows the end of the file; make the patch again")
        hunks.append(_read_hunk(lines, gained_cr))
    if _at_surplus(lines):
        raise lines.trouble(f"the hunk at line {hunks[-1].line} has more lines than it counts; {_ADVICE}")
    return tuple(hunks)


def _read_hunk(lines: PatchLines, gained_cr: bool) -> Hunk:
    old_start, old_count, new_start, new_count = _read_range(lines)
    header = lines.index
    old: list[bytes] = []
    new: list[bytes] = []
    sides = {b" ": (old, new), b"-": (old,), b"+": (new,)}
    kept_before, kept = None, 0
    while len(old) < old_count or len(new) < new_count:
        if lines.index >= lines.whole:
            missing = old_count - len(old)
            # With more context after a change than before it, the missing lines would hold a change.
            most = max(kept_before or 0, 0 if old_start else _USUAL_CONTEXT) - kept
            if kept_before is None or missing != new_count - len(new) or missing > most:
                raise lines.cut_short()
            trimmed = _trimmed_context(lines, missing, gained_cr)
            old, new, kept = old + trimmed, new + trimmed, kept + missing
            break
        # Mailers and editors drop the space of an empty kept line.
        line = (lines.peek() if gained_cr else lines.raw[lines.index]) or b" "
        sign, text = (b" ", b"\r\n") if line == b"\r" else (line[:1], line[1:] + b"\n")
        if sign not in sides:
            raise lines.trouble(f"the hunk at line {header} has fewer lines than it counts; {_ADVICE}")
        for side in sides[sign]:
            side.append(text)
        if len(old) > old_count or len(new) > new_count:
            raise lines.trouble(f"the hunk at line {header} does not have the lines it counts; {_ADVICE}")
        if sign != b" " and kept_before is None:
            kept_before = kept
        kept = kept + 1 if sign == b" " else 0
        lines.index += 1
        if lines.peek().startswith(b"\\"):  # No newline at end of file, in any language.
            for side in sides[sign]:
                if text == b"\n" or len(side) < (old_count if side is old else new_count):
                    raise lines.trouble("only a file's last line can lack its end; make the patch again")
                side[-1] = text[:-1]
            lines.index += 1
    if kept_before is None:  # As a word diff of indented lines reads.
        raise lines.trouble(
            "the hunk adds and removes no line; make the patch as a plain unified diff", header
        )
    return Hunk(old_start, new_start, b"".join(old), b"".join(new), kept_before, kept, header)


def _trimmed_context(lines: PatchLines, count: int, gained_cr: bool) -> list[bytes]:
    """The kept lines that an editor took from the patch's end. The target must still match them."""
    end = b"\r\n" if lines.raw[lines.whole - 1].endswith(b"\r") and not gained_cr else b"\n"
    trimmed = [end] * count
    if not lines.ended:
        if not lines.peek().startswith(b" "):
            raise lines.cut_short()
        trimmed[0] = lines.peek()[1:] + end
        lines.index += 1
    lines.note("the patch ends early; it was read as if an editor had trimmed the blank space at its end")
    return trimmed


def _read_range(lines: PatchLines) -> tuple[int, int, int, int]:
    """An empty range names the line before it."""
    found = RANGE.match(lines.take())
    if found:
        old, old_count, new, new_count = (int(number or 1) for number in found.groups())
        old, new = old - bool(old_count), new - bool(new_count)
        if min(old, new) >= 0 and old_count + new_count:
            return old, old_count, new, new_count
    raise lines.trouble("expected a hunk's range, such as @@ -1,4 +1,5 @@", lines.index)


def _at_surplus(lines: PatchLines) -> bool:
    line, after = lines.peek(), lines.peek(1)
    if line in (b"-- ", b"--"):  # A mail's signature, unless more of the diff follows.
        return not after or after.startswith((*_SIGNS, b"@@", b"diff "))
    if not line:
        return after.startswith(b"+")
    return line.startswith(_SIGNS) and not lines.at_names()
