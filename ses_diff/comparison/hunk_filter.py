"""Drops the hunks that -B and -I ignore."""

from __future__ import annotations

from ses_diff.model.options import DiffOptions
from ses_diff.shape.alignment import Alignment
from ses_diff.shape.lines.ignored import differ_in_ignorable_lines_alone, significant_hunks, undo_changes
from ses_diff.shape.lines.slide import slide


class HunkFilter:
    """`hunks` are those that remain."""

    def __init__(self, lines: Alignment, options: DiffOptions) -> None:
        if lines.past_budget and _needs_shortest_script(lines, options):
            lines = Alignment(lines.old, lines.new, lines.ids, minimal=True)
        self._lines = lines
        self._all_changes = slide(lines.old, lines.new, lines.ids, lines.changes)
        self.hunks = significant_hunks(
            lines.old, lines.new, self._all_changes, options.context, options.ignore
        )

    def without_dropped_changes(self, new: bytes) -> bytes:
        """The new text, with the old lines back wherever a change was dropped."""
        shown = {change for hunk in self.hunks for change in hunk.changes}
        dropped = [change for change in self._all_changes if change not in shown]
        return undo_changes(self._lines.old, self._lines.new, dropped) if dropped else new


def _needs_shortest_script(lines: Alignment, options: DiffOptions) -> bool:
    """Whether the exit status depends on it: a longer script edits equal lines, whose hunks stay."""
    return options.gate.active or differ_in_ignorable_lines_alone(
        lines.old, lines.new, lines.ids, options.ignore
    )
