"""A file's change by declaration, as `--outline` lists it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal, NamedTuple

from ses_diff.model.changes import Side

# A declaration that went to another file is "moved" there, and "moved away" in the file that it left.
Fate = Literal["added", "removed", "modified", "renamed", "moved", "moved away"]


class Spot(NamedTuple):
    """A changed line, counted from 0, and the index of the hunk that shows it."""

    side: Side
    line: int
    hunk: int


class DeclarationChange(NamedTuple):
    name: str  # Dotted, as `Cart.total`.
    kind: str
    change: Fate
    # In lines: all of one that was added or removed. Of any other, those that changed outside its members.
    added: int
    removed: int
    spot: Spot
    old_name: str | None = None
    other_path: str | None = None  # Where it was moved from, or to.
    is_implied: bool = False  # It was added or removed with the declaration around it.


class FileOutline(NamedTuple):
    declarations: Sequence[DeclarationChange] = ()
    outside: DeclarationChange | None = None  # The changed lines that are in none, if they are not all blank.
    note: str = ""  # Why the declarations are missing or rough.
