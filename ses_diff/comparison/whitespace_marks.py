"""Where views mark white-space errors: where git marked them in its coloured diff, or else by its rules."""

from __future__ import annotations

import re
from collections.abc import Callable
from itertools import takewhile
from typing import TYPE_CHECKING, NamedTuple

from ses_diff.comparison.whitespace_check import blank_at_end, faults, parse_rules
from ses_diff.model.file_diff import FileDiff
from ses_diff.shape.blocks import Line

if TYPE_CHECKING:
    from ses_diff.sources.diffs.pending_hunk import DiffLine
    from ses_diff.sources.diffs.read_diff import ReadDiff

_BACKGROUND = re.compile(rb"\x1b\[(?:\d;)*(?:[39][0-7];)?(?:7|4\d|10\d)[;m]")  # Or reverse video.


class BadBlanks(NamedTuple):
    """Which white space of an added line is an error. An empty line at the file's end has a bad `end`."""

    indent: bool = False
    end: bool = False


_GOOD = BadBlanks()


def bad_blanks_finder(diff: FileDiff) -> Callable[[Line], BadBlanks]:
    """For the added lines of a comparison."""
    (old, new), rules = diff.texts, parse_rules(diff.new.whitespace)
    given = diff.read_from
    marked = marked_by_git(given.lines) if given and given.has_gits_colors else None
    # git's colours pass over the blank lines that end a new file, though its --check does not.
    checks_end = "blank-at-eof" in rules.names and (marked is None or diff.old.absent)
    blank = blank_at_end(new.data) if checks_end and (not given or _shows_end(given)) else 0
    last_good = len(new.lines) - (blank if blank > blank_at_end(old.data) else 0)
    blames_spaces = "indent-with-non-tab" in rules.names
    allowed_indent = "" if "tab-in-indent" in rules.names else "\t"

    def find(line: Line) -> BadBlanks:
        if line.number > last_good:
            return BadBlanks(end=True)
        if marked is not None:
            return marked.get(line.number, _GOOD)
        text = line.text
        if not blames_spaces and text.lstrip(allowed_indent).isprintable() and not text.endswith((" ", "\t")):
            return _GOOD  # The quick way: every other rule is about a tab or the line's end.
        found = faults(text.encode(errors="replace"), rules)
        is_trailing = "trailing whitespace" in found
        return BadBlanks(indent=len(found) > is_trailing, end=is_trailing)

    return find


def forbids_incomplete_line(diff: FileDiff) -> bool:
    """Whether an added line that lacks its newline is an error."""
    given = diff.read_from
    if given and given.has_gits_colors:
        return any(line.text.startswith(b"\\") and _BACKGROUND.match(line.raw) for line in given.lines[-1:])
    return "incomplete-line" in parse_rules(diff.new.whitespace).names


def _shows_end(diff: ReadDiff) -> bool:
    """Whether the diff's last line is known to end the file: its hunk has context before, but none after."""
    if diff.is_part or not diff.hunks:
        return False
    last = diff.hunks[-1]
    return diff.old.absent or (
        last.changes[0].new_start > last.new_start and last.changes[-1].new_end == last.new_end
    )


def marked_by_git(lines: list[DiffLine]) -> dict[int, BadBlanks]:
    """The added lines that git's colours warn of, by number."""
    from ses_diff.sources.diffs.colors import checked_errors, opening_color  # Only a pager needs it.

    added = [line for line in lines if line.kind == "added" and line.colored and line.columns == 1]
    marked = {line.new: BadBlanks(*checked_errors(line.raw)) for line in added}
    # git gives a blank line at the file's end the error's colour, where any other has that of added lines.
    last_first = (line for line in reversed(lines) if line.kind in ("kept", "added"))
    blank = takewhile(lambda line: not line.text[1:].strip(), last_first)
    if suspects := [line for line in blank if line.new in marked and _BACKGROUND.match(line.raw)]:
        usual = {opening_color(line.raw) for line in added if line.text[1:].strip()}
        marked |= {line.new: BadBlanks(end=True) for line in suspects if opening_color(line.raw) not in usual}
    return marked
