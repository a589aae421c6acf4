"""Gives a `FileDiff` of data its listing as two texts, so that views and reports draw it like any diff.

The texts hold just the lines that are shown, so the hunks follow each other with no gap.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import cache, partial
from typing import NamedTuple

from ses_diff.comparison.lines import LineDiff
from ses_diff.comparison.text import diff_text
from ses_diff.model.changes import SIDES, Change, Hunk, Sides
from ses_diff.model.file_diff import FileDiff, Marking
from ses_diff.model.listing import DataListing, Listed, ListedItem, ListedSection
from ses_diff.model.options import DiffOptions
from ses_diff.model.side_text import side_texts
from ses_diff.shape.blocks import Emphasise
from ses_diff.shape.words.line_marks import Emphasis
from ses_diff.tokenizers.ignore import Ignore


class _ItemPart(NamedTuple):
    """Some lines of an item that are shown."""

    item: ListedItem
    hunk: Hunk  # It counts the item's own lines.


def with_listing(diff: FileDiff, listing: DataListing) -> FileDiff:
    # What the options ignore was left out of the listing, and must not be looked for again in its lines.
    options = diff.options._replace(ignore=Ignore(), function_context=False, function_lines=())
    lines, hunks, listed = _laid_out(listing, options)
    texts = side_texts(*lines.map(b"".join), language="text")
    for text in texts:
        text.hunks = hunks
        text.hunk_languages = [section.language for section in listed.sections]
    by_word = diff_text(LineDiff(texts, options._replace(granularity="word"))).marking
    return diff._replace(
        texts=texts,
        lines_differ=bool(hunks),
        hunks=hunks,
        tokens=cache(lambda: LineDiff(texts, options).lines),
        marking=by_word._replace(
            heading=lambda hunk: hunk.heading or "", emphasis=partial(_emphasis, by_word, listed.items)
        ),
        details=listing.notes,
        listed=listed,
    )


def _laid_out(listing: DataListing, options: DiffOptions) -> tuple[Sides[list[bytes]], list[Hunk], Listed]:
    """The lines of the two texts, their hunks, and what ties them to the files."""
    lines: Sides[list[bytes]] = Sides([], [])
    listed = Listed(Sides([], []), items := {}, sections := [])
    hunks = []
    for section, parts in _parts_by_hunk(listing, options):
        start, changes = lines.map(len), []
        for item, hunk in parts:
            shift = len(lines.old) - hunk.old_start, len(lines.new) - hunk.new_start
            for change in hunk.changes:
                changes.append(change.shifted(*shift))
                items[changes[-1]] = item
            for side in SIDES:
                for text, number in item.on(side)[hunk.on(side).start : hunk.on(side).stop]:
                    lines.on(side).append(_as_line(item.label + text))
                    listed.numbers.on(side).append(number)
        hunks.append(Hunk(start.old, len(lines.old), start.new, len(lines.new), changes, section.heading))
        sections.append(section)
    return lines, hunks, listed


def _parts_by_hunk(
    listing: DataListing, options: DiffOptions
) -> Iterator[tuple[ListedSection, list[_ItemPart]]]:
    """A section is one hunk, but is cut wherever a long item has unchanged lines that are not shown."""
    for section in listing.sections:
        runs: list[list[_ItemPart]] = [[]]
        for item in section.items:
            first, *later = (_ItemPart(item, hunk) for hunk in _hunks_of(item, options))
            runs[-1].append(first)
            runs += [[part] for part in later]
        yield from ((section, run) for run in runs if any(part.hunk.changes for part in run))


def _hunks_of(item: ListedItem, options: DiffOptions) -> list[Hunk]:
    whole = Change(0, len(item.old), 0, len(item.new))
    lines = Sides(item.old, item.new).map(lambda each: [line.text for line in each])
    if lines.old == lines.new:
        return [Hunk(*whole, [])]
    if not all(lines) or len(lines.old) == len(lines.new) == 1:
        return [Hunk(*whole, [whole])]
    texts = side_texts(*lines.map(lambda each: b"".join(map(_as_line, each))))
    return list(LineDiff(texts, options).hunks) or [Hunk(*whole, [whole])]


def _emphasis(marking: Marking, items: Mapping[Change, ListedItem]) -> Emphasise:
    """Marks what an item asks for, such as a table's changed cells, and otherwise the words that differ."""
    by_word = marking.emphasis()

    def emphasise(change: Change, old: bytes, new: bytes) -> Emphasis:
        marks = items[change].marks if change in items else None
        return Emphasis({0: marks.old}, {0: marks.new}, [(0, 0)]) if marks else by_word(change, old, new)

    return emphasise


def _as_line(text: str) -> bytes:
    return encoded(text.replace("\n", "\\n") + "\n")


def encoded(text: str) -> bytes:
    try:
        return text.encode("utf-8", "surrogateescape")
    except UnicodeEncodeError:  # JSON can spell half of a surrogate pair.
        return text.encode("utf-8", "backslashreplace")
