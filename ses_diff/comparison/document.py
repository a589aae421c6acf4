"""Compares two files as JSON documents, by value. Views show their canonical layouts."""

from __future__ import annotations

import os
from collections.abc import Iterator
from functools import cache, partial
from typing import NamedTuple

from ses_diff.comparison.lines import LineDiff
from ses_diff.comparison.readings import Readings, TextDiff
from ses_diff.comparison.text import UNPROVEN, diff_text, file_diff
from ses_diff.documents.formats.json import (
    comments,
    decode,
    parse_document,
)
from ses_diff.documents.value_patch import JsonEdits, ValueEdits
from ses_diff.documents.values import (
    Number,
    Value,
    dumps,
    escape_key,
)
from ses_diff.engine.budget import LARGE, NO_BUDGET
from ses_diff.errors import DiffError
from ses_diff.model.changes import Hunk, Sides
from ses_diff.model.file_diff import FileDiff, patched
from ses_diff.model.options import FOR_VERDICT, DiffOptions, Reading
from ses_diff.model.source import SUBMODULE, SYMLINK, Notice, Source
from ses_diff.sources.decoding.text import Difference, Text, differences, readable_texts

_COMMENTS_DIFFER = Notice("the comments differ, and -g json leaves them out; -g line shows them", "warning")


def compare_document(old: Source, new: Source, options: DiffOptions, reading: Reading) -> FileDiff:
    """Raises DiffError for invalid JSON."""
    # One code page is guessed for both files, so that equal bytes read alike.
    stored = readable_texts(old.data, new.data, options.decoding.encodings)
    (old_values, old_comments), (new_values, new_comments) = (
        _read(source, named if text.encoding.startswith("utf") else text.encoding)
        for source, text, named in zip((old, new), stored, options.decoding.encodings, strict=True)
    )
    values = Sides(old_values, new_values)
    # An encoding is no part of the value. Only a gate counts it, as it does for every other file.
    counts_encoding = options.gate.active and old.data and new.data
    recoded = [each for each in differences(*stored) if each.what == "encoding"] if counts_encoding else []

    @cache
    def layouts() -> Sides[CanonicalLayout]:
        literals: dict[Number, str] = {}  # Equal numbers are all written as the first of them is.
        return values.map(lambda value: lay_out(value, literals))

    def laid_out() -> tuple[Sides[Text], list[Difference]]:
        before, after = layouts().map(lambda layout: layout.text)
        if recoded and before == after:  # A patch has nothing to name but the encodings.
            return Sides(Text(before, recoded[0].old), Text(after, recoded[0].new)), recoded
        return Sides(Text(before), Text(after)), recoded

    def heading(hunk: Hunk) -> str:
        first = hunk.changes[0]
        return (
            layouts().new.pointers[first.new_start] if first.new else layouts().old.pointers[first.old_start]
        )

    def differ(lines: LineDiff) -> TextDiff:
        """Words are what views mark, but a line is a value, and so the unit of scripts and distances."""
        by_word = diff_text(lines)
        tokens = partial(lines.aligned, "line", as_shown=True)
        return by_word._replace(tokens=tokens, marking=by_word.marking._replace(heading=heading))

    wants_edits = reading.purpose == "patch" and reading.script
    readings = Readings(
        old,
        new,
        options._replace(granularity="word"),
        FOR_VERDICT if wants_edits and not reading.hunks else reading,
        differ,
        laid_out,
        "document.json",
    )
    differs = bool(recoded) or (
        values.old != values.new and (not options.ignore.active or readings.with_lf.differ)
    )
    diff = file_diff(FileDiff(old, new, options, differs), readings)
    notices = list(diff.notices)
    if wants_edits:
        diff = diff._replace(values=_edits(diff, values, readings))
        notices += [Notice(UNPROVEN, "warning")] * (diff.values is not None and not diff.values.minimal)
    if old_comments != new_comments and not new.absent:
        notices = [Notice("comments", "ignored"), *notices, _COMMENTS_DIFFER]
    if old.data != new.data and not differs:
        notices.insert(0, Notice("how JSON is written", "ignored"))
    return diff._replace(notices=tuple(notices))


def _read(source: Source, encoding: str | None) -> tuple[list[Value], list[list[str]]]:
    """The document, if there is one, and the words of each comment. A symlink is the string of its target."""
    if source.absent:
        return [], []
    if source.mode in (SYMLINK, SUBMODULE):
        return [os.fsdecode(source.data)], []
    text = decode(source.data, encoding)[0]
    value, strict = parse_document(text, source.name)
    return [value], [] if strict == text else sorted(found[0].split() for found in comments(text))


def _edits(diff: FileDiff, values: Sides[list[Value]], readings: Readings) -> ValueEdits:
    if not (values.old and values.new and diff.content_differs):
        return ValueEdits(values)
    new = values.new[0]
    if diff.options.ignore.active:  # The old values stay where the options leave a change out.
        shown = readings.with_lf
        text = patched(shown.texts.map(lambda side: side.lines), shown.hunks())
        try:
            new = new if text == shown.texts.new.data else parse_document(text.decode(), diff.name)[0]
        except DiffError:
            raise DiffError(
                f"{diff.name}: the ignore options leave out only a part of an object or an array,"
                " which no JSON patch can do; narrow them, or use -f unified"
            ) from None
    found = JsonEdits(values.old[0], new, NO_BUDGET if diff.options.minimal else LARGE)
    return ValueEdits(Sides(values.old, [new]), found.edits, found.minimal)


_Member = tuple[str, str | int | None, Value]  # What precedes it on its line, its key, and itself.


class CanonicalLayout(NamedTuple):
    text: bytes
    pointers: list[str]  # For each line, of the array or object around it.


def lay_out(documents: list[Value], literals: dict[Number, str]) -> CanonicalLayout:
    """`documents` holds one value, or none for an absent file.

    `literals` collects the first spelling of each number. Share it between two layouts, and 1.0 in one
    and 1 in the other are written alike.
    """
    lines: list[str] = []
    pointers: list[str] = []
    # For each open container: its remaining members, its pointer and its closing line.
    opened: list[tuple[Iterator[_Member], str, str]] = [((("", None, value) for value in documents), "", "")]
    while opened:
        members, pointer, closing = opened[-1]
        indent, comma = "  " * (len(opened) - 1), "," * (len(opened) > 1)
        for label, key, value in members:
            pointers.append(pointer)
            if value and isinstance(value, list | dict):
                brackets = "{}" if isinstance(value, dict) else "[]"
                lines.append(f"{indent}{label}{brackets[0]}\n")
                inner = "" if key is None else f"{pointer}/{escape_key(str(key))}"
                opened.append((_members(value), inner, f"{indent}{brackets[1]}{comma}\n"))
                break
            text = literals.setdefault(value, value.text) if isinstance(value, Number) else dumps(value)
            lines.append(f"{indent}{label}{text}{comma}\n")
        else:
            opened.pop()
            lines.append(closing)
            pointers.append(pointer)
    return CanonicalLayout("".join(lines).encode(), pointers)


def _members(container: list[Value] | dict[str, Value]) -> Iterator[_Member]:
    if isinstance(container, dict):
        return ((f"{dumps(key)}: ", key, container[key]) for key in sorted(container))
    return (("", index, value) for index, value in enumerate(container))
