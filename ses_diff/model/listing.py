"""What is shown of two data files: not their texts, but a short listing of the values that changed."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ses_diff.model.changes import Change, Side, Sides


class ListedLine(NamedTuple):
    text: str  # Without a line end. It need not be safe: rows spell out control characters.
    number: int  # Of the line in the file that it tells of, from 1.


class ListedItem(NamedTuple):
    """Some old lines and the new ones that take their place. They are compared by line, with context.

    If both are the same, as a table's header is, they always show.
    """

    old: Sequence[ListedLine]
    new: Sequence[ListedLine]
    # It starts each of the lines. If each side has one line, a view draws one row: `label old -> new`.
    label: str = ""
    # For an item with no old or no new lines: the line of that file near which they would stand.
    near: int = 1
    # For an item of one line a side: the ranges of bytes to mark, in place of the words that differ.
    marks: Sides[list[tuple[int, int]]] | None = None

    def on(self, side: Side) -> Sequence[ListedLine]:
        return self.old if side == "old" else self.new


class ListedSection(NamedTuple):
    heading: str
    items: Sequence[ListedItem]
    language: str = ""  # For syntax colours, as --language takes it.
    images: Sides[list[str]] | None = None  # The pictures that its lines tell of, as `data:` URIs.


class DataListing(NamedTuple):
    sections: Sequence[ListedSection]
    notes: Sequence[str] = ()  # They stand beside the file's name, and tell of changes that are not listed.


class Listed(NamedTuple):
    """Ties a `FileDiff` whose texts are a listing to the files."""

    numbers: Sides[list[int]]  # For each line of the texts, its line in the file.
    items: Mapping[Change, ListedItem]  # What each of the diff's changes is a part of.
    sections: Sequence[ListedSection]  # For each hunk, the one that it shows.
