"""What rows need for a listing of data: the file's own line numbers, and one row for `path: old -> new`."""

from __future__ import annotations

from ses_diff.model.changes import Hunk
from ses_diff.model.file_diff import FileDiff
from ses_diff.renderers.patches.signed_lines import hunk_range
from ses_diff.renderers.rows import CHANGES, FAINT, PLAIN, Role, Row, Run
from ses_diff.renderers.visible import revealed, visible
from ses_diff.shape.blocks import Block, Line

JOINED_SIGN = "~"
# Characters of both values. A listing cuts what long strings share, so only two that differ in a long stretch
# are over this. They are easier to compare one above the other.
_LONGEST_JOINED = 400


def numbered(row: Row, diff: FileDiff) -> Row:
    """With the numbers of the lines in the files that the row tells of."""
    if not diff.listed:
        return row
    return row._replace(old=diff.line_number("old", row.old), new=diff.line_number("new", row.new))


def range_line(diff: FileDiff, hunk: Hunk) -> str:
    """A hunk's `@@` line. For a listing, it says where the first change lies in the files."""
    if not diff.listed:
        return hunk_range(hunk)
    first = hunk.changes[0]
    return f"@@ -{diff.place('old', first).start} +{diff.place('new', first).start} @@"


def joined_row(diff: FileDiff, block: Block) -> Row | None:
    """For a block that is one labelled value and the one that replaces it."""
    item = diff.listed and diff.listed.items.get(block.extent)
    if not (item and item.label and len(item.old) == len(item.new) == 1):
        return None
    if len(item.old[0].text) + len(item.new[0].text) > _LONGEST_JOINED:
        return None
    (old,), (new,) = block.old, block.new
    start = len(item.label.replace("\n", "\\n"))
    runs: list[Run] = [(visible(old.text[:start]), "", PLAIN), *_value_runs(old, start, CHANGES.old)]
    runs += [(" -> ", "", FAINT), *_value_runs(new, start, CHANGES.new)]
    return Row("line", runs, "kept", old.number, new.number)


def _value_runs(line: Line, start: int, change: str) -> list[Run]:
    """The line from `start` on. It has the colour of its side, and its changed words stand out."""
    runs: list[Run] = []
    for index, part in enumerate(line.parts):
        if text := part[max(start, 0) :]:
            role = Role(f"{change} word" if index % 2 else change)
            runs.append((revealed(text), "", role))
        start -= len(part)
    return runs
