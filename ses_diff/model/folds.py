"""What a reader of a change can skip: an edit that is made over and over, a move, or a generated file."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Literal, NamedTuple

from ses_diff.model.changes import Change, Sides

if TYPE_CHECKING:
    from ses_diff.shape.blocks import Line
    from ses_diff.shape.edits import Columns, Edit
    from ses_diff.shape.lines.move_ends import MoveEnd


class FileLine(NamedTuple):
    path: str
    line: int  # Of the new text, from 1.


class RepeatedEdit(NamedTuple):
    """Its texts and paths are not yet escaped."""

    old: str
    new: str
    count: int  # type: ignore[assignment]  # It hides a method of tuples that nobody needs here.
    files: Sequence[str]
    remaining: Sequence[FileLine]  # Where the old text still stands in the changed files.

    @property
    def is_blank(self) -> bool:
        """Whether it changes only white space. That tells too little for a summary."""
        return self.old.split() == self.new.split()


class Fold(NamedTuple):
    """Changed lines that need not be shown. They lie within one change, unless they are a whole file."""

    kind: Literal["repeated edit", "move", "generated file"]
    lines: Change
    edits: Sequence[Edit] = ()  # All that turns the old lines into the new ones, in order.
    move: MoveEnd | None = None


class Folding(NamedTuple):
    """One file's part in what its change repeats and moves."""

    folds: Sequence[Fold] = ()  # In order.
    repeated_edits: Sequence[RepeatedEdit] = ()  # Those that first occur in this file.
    # For a line with both an edit of its own and repeated ones, where the latter stand.
    repeated_marks: Sides[Mapping[int, Sequence[Columns]]] = Sides({}, {})  # By line index.
    # A move's old place is folded, so its edited lines are shown here, before the new line with this index.
    before_move: Mapping[int, list[Line]] = {}
