"""Writes a log as it comes: the text around its diffs as it is, and each run of files through a view."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import groupby

from ses_diff.cli.from_diff.entries import ComparedFile, Entry, as_text, without_file_openings
from ses_diff.cli.from_diff.usable_settings import VIEWS
from ses_diff.cli.settings import Settings
from ses_diff.cli.terminal import NARROWEST
from ses_diff.renderers import LISTING
from ses_diff.renderers.terminal.passed_text import safe_with_colors
from ses_diff.renderers.view import Chunk, View
from ses_diff.sources.diffs.colors import without_colors
from ses_diff.sources.diffs.log_parts import GraphPrefix, PassedLines
from ses_diff.sources.diffs.pending_hunk import DiffLine


def is_shown_by_commit(settings: Settings) -> bool:
    """False for a report, which is one document for the whole input."""
    return settings.format in (*VIEWS, "stat", LISTING)


def view_entries(entries: Iterable[Entry], settings: Settings, views: tuple[View, View]) -> Iterator[Chunk]:
    """`views` are for what comes plain, and for what comes coloured."""
    if settings.format not in VIEWS:
        entries = _without_hunks(entries)
    prefix, fitted = b"", views
    for kind, run in groupby(entries, type):
        if kind is ComparedFile:
            files = (entry for entry in run if isinstance(entry, ComparedFile))
            yield from _behind(prefix, _files(files, settings, fitted))
            continue
        for entry in run:
            if isinstance(entry, PassedLines):
                yield from _behind(prefix, _passed(entry, settings, fitted))
            elif isinstance(entry, GraphPrefix):
                line = entry.line
                prefix = line.raw if views[line.colored].colors else line.text
                plain, colored = (v._replace(width=max(v.width - len(line.text), NARROWEST)) for v in views)
                fitted = plain, colored
            else:
                yield b""


def _without_hunks(entries: Iterable[Entry]) -> Iterator[Entry]:
    """For a listing, which has one table for a commit however its files were headed."""
    for entry in entries:
        shown = without_file_openings(entry) if isinstance(entry, PassedLines) else entry
        if not isinstance(shown, PassedLines) or shown.lines:
            yield shown


def _files(files: Iterator[ComparedFile], settings: Settings, views: tuple[View, View]) -> Iterator[Chunk]:
    for colored, run in groupby(files, lambda file: file.diff.colored):
        view = views[colored]
        if settings.format == "unified" and not view.for_reading and not view.listings:
            yield from (b"".join([line.text for line in file.diff.lines]) for file in run)
        elif settings.format == "unified" and not view.for_reading:
            held = list(run)
            yield from settings._replace(view=view, format=LISTING).render(file.comparison for file in held)
            yield b"\n" + b"".join([line.text for file in held for line in file.diff.lines])
        else:
            yield from settings._replace(view=view).render(file.comparison for file in run)


def _passed(passed: PassedLines, settings: Settings, views: tuple[View, View]) -> Iterator[Chunk]:
    for is_text, lines in groupby(passed.lines, lambda line: line.kind in ("other", "verbatim")):
        if is_text:
            for colored, alike in groupby(lines, lambda line: line.colored):
                yield _text(alike, views[colored], views[colored].for_reading or settings.view.for_reading)
        else:
            from ses_diff.renderers.terminal.restyle import restyle  # Most logs have no merge to show.

            yield from restyle(lines, *views, settings.options)


def _text(lines: Iterable[DiffLine], view: View, for_reading: bool) -> Chunk:
    """A word diff keeps its colours in any view, since they may be all that marks a change."""
    data = b"".join(
        [
            line.raw
            if view.colors or line.kind == "verbatim" or not line.colored
            else without_colors(line.raw)
            for line in lines
        ]
    )
    return safe_with_colors(as_text(data)) if for_reading else data


def _behind(prefix: bytes, chunks: Iterator[Chunk]) -> Iterator[Chunk]:
    """Puts the graph before each line."""
    if not prefix:
        yield from chunks
        return
    at_line_start = True
    for chunk in filter(None, chunks):
        yield prefix if at_line_start else ""
        if isinstance(chunk, bytes):
            yield chunk[:-1].replace(b"\n", b"\n" + prefix) + chunk[-1:]
        else:
            yield chunk[:-1].replace("\n", "\n" + prefix.decode()) + chunk[-1]
        at_line_start = chunk[-1] in ("\n", ord("\n"))
