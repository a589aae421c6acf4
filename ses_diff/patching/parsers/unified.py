"""Reads a file's unified hunks. Their counts must be exactly right, unless an editor trimmed the end."""

from __future__ import annotations

from ses_diff.patching.file_patch import PatchHunk
from ses_diff.patching.parsers.patch_lines import PatchLines
from ses_diff.sources.diffs.hunk_body import (
    KINDS_BY_SIGN,
    UNSIGNED_LINES,
    HunkCounter,
    HunkRange,
    line_kind,
    parse_range,
)

_USUAL_CONTEXT = 3
_SIGNS = tuple(KINDS_BY_SIGN)
_SIGN_OF = {"kept": b" ", "removed": b"-", "added": b"+"}
_ADVICE = "correct the counts, or make the patch again as a plain unified diff"


def read_hunks(lines: PatchLines, has_names: bool = True) -> tuple[PatchHunk, ...]:
    """`lines` stands at the first range."""
    gained_cr = lines.gained_cr(lines.index - has_names)
    hunks = [_read_hunk(lines, gained_cr)]
    while lines.peek().startswith(b"@@"):
        lines.refuse_hunk_after(hunks[-1])
        hunks.append(_read_hunk(lines, gained_cr))
    if _at_uncounted_line(lines):
        raise lines.error(f"the hunk at line {hunks[-1].line} has more lines than it counts; {_ADVICE}")
    return tuple(hunks)


def _read_hunk(lines: PatchLines, gained_cr: bool) -> PatchHunk:
    """The range and the lines that it counts. With `gained_cr`, each line's last CR is not the file's."""
    hunk_range = _read_range(lines)
    counter, header = HunkCounter(hunk_range), lines.index
    # From here on, a start is the number of lines before the hunk.
    old_start = hunk_range.old_start - bool(hunk_range.old_count)
    new_start = hunk_range.new_start - bool(hunk_range.new_count)
    old: list[bytes] = []
    new: list[bytes] = []
    signs = bytearray()
    sides = {"kept": (old, new), "removed": (old,), "added": (new,)}
    kept_before, kept = None, 0  # The kept lines before the first change, and since the latest.
    while not counter.complete:
        if lines.index >= lines.complete_count:
            missing = counter.old_left
            # With more context after a change than before it, the missing lines would hold a change.
            most = max(kept_before or 0, 0 if old_start else _USUAL_CONTEXT) - kept
            if kept_before is None or missing != counter.new_left or missing > most:
                raise lines.truncation_error()
            trimmed = _trimmed_context(lines, missing, gained_cr)
            old, new, kept = old + trimmed, new + trimmed, kept + missing
            signs += b" " * missing
            break
        line = (lines.peek() if gained_cr else lines.raw[lines.index]) + b"\n"
        kind = line_kind(line)
        if kind is None or kind == "marker":
            raise lines.error(f"the hunk at line {header} has fewer lines than it counts; {_ADVICE}")
        if not counter.has_room_for(kind):
            raise lines.error(f"the hunk at line {header} does not have the lines it counts; {_ADVICE}")
        counter.count(kind)
        lines.index += 1
        text = line if line in UNSIGNED_LINES else line[1:]
        if line_kind(lines.peek()) == "marker":
            old_goes_on = kind != "added" and counter.old_left > 0
            new_goes_on = kind != "removed" and counter.new_left > 0
            if text == b"\n" or old_goes_on or new_goes_on:
                raise lines.misplaced_marker_error()
            text = text[:-1]
            lines.index += 1
        for side in sides[kind]:
            side.append(text)
        signs += _SIGN_OF[kind]
        if kind != "kept" and kept_before is None:
            kept_before = kept
        kept = kept + 1 if kind == "kept" else 0
    if kept_before is None:  # A word diff of indented lines looks like this.
        raise lines.error("the hunk adds and removes no line; make the patch as a plain unified diff", header)
    return PatchHunk(
        old_start, new_start, b"".join(old), b"".join(new), kept_before, kept, header, bytes(signs)
    )


def _trimmed_context(lines: PatchLines, count: int, gained_cr: bool) -> list[bytes]:
    """The kept lines that an editor took from the patch's end. The target must still match them."""
    end = b"\r\n" if lines.raw[lines.complete_count - 1].endswith(b"\r") and not gained_cr else b"\n"
    trimmed = [end] * count
    if not lines.at_end:
        if not lines.peek().startswith(b" "):
            raise lines.truncation_error()
        trimmed[0] = lines.peek()[1:] + end
        lines.index += 1
    lines.note("the patch ends early; it was read as if an editor had trimmed the blank space at its end")
    return trimmed


def _read_range(lines: PatchLines) -> HunkRange:
    """It must count some lines, and only a side with no lines may start at line 0."""
    if found := parse_range(lines.take()):
        at_line_zero = (found.old_count and not found.old_start) or (found.new_count and not found.new_start)
        if (found.old_count or found.new_count) and not at_line_zero:
            return found
    raise lines.error("expected a hunk's range, such as @@ -1,4 +1,5 @@", lines.index)


def _at_uncounted_line(lines: PatchLines) -> bool:
    """Whether the next line looks like a hunk's, though the last hunk has all that it counts."""
    line, after = lines.peek(), lines.peek(1)
    if line in (b"-- ", b"--"):  # A mail's signature, unless more of the diff follows.
        return not after or after.startswith((*_SIGNS, b"@@", b"diff "))
    if not line:
        return after.startswith(b"+")
    return line.startswith(_SIGNS) and not lines.at_names()
