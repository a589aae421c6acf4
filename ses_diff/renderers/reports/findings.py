"""Each change as a range of lines in a real file, for GitHub's and GitLab's annotations."""

from __future__ import annotations

import os
from collections.abc import Iterator
from pathlib import PurePath
from typing import NamedTuple

from ses_diff.comparison import Comparison
from ses_diff.engine.runs import Range
from ses_diff.renderers.reports.plain_diff import hunks, remarks
from ses_diff.renderers.totals import counted
from ses_diff.sources.source import Source


class Finding(NamedTuple):
    path: str
    first: int  # Line numbers, from 1.
    last: int
    title: str
    remarks: list[str]  # About the whole file, so only its first finding has them.
    change: Range | None


def findings(comparison: Comparison) -> Iterator[Finding]:
    """One for each change, in the new file unless that is deleted or a pipe.

    Files that differ have at least one, even if no line changed.
    """
    if not comparison.differs:
        return
    on_old = bool(_location(comparison.old) and not _location(comparison.new))
    marked = comparison.old if on_old else comparison.new
    path = _normalize(_location(marked) or marked.name)
    about_file = remarks(comparison)
    if not hunks(comparison):
        yield Finding(path, 1, 1, f"File {comparison.status}", about_file, None)
    for hunk in hunks(comparison):
        for change in hunk.changes:
            start, end = change[:2] if on_old else change[2:]
            if comparison.options.by_value:
                start = end = 0  # These hunks number the reformatted JSON, and not the file's lines.
            elif comparison.readable_texts[0 if on_old else 1].cr:
                start = end = 0  # Hosts end lines only at LF, as git does, so this file has just one.
            # Lines that this side lacks are marked on the line before the gap.
            first = start + 1 if start < end else max(start, 1)
            yield Finding(path, first, max(first, end), _title(change), about_file, change)
            about_file = []


def count_findings(comparison: Comparison) -> int:
    return sum(len(hunk.changes) for hunk in hunks(comparison)) or int(comparison.differs)


def _title(change: Range) -> str:
    removed, added = change[1] - change[0], change[3] - change[2]
    if removed == added:
        return f"{counted(added, 'line')} changed"
    if removed and added:
        return f"{counted(removed, 'line')} replaced with {added}"
    return f"{counted(added or removed, 'line')} {'added' if added else 'removed'}"


def _location(source: Source) -> str:
    """Empty for a pipe, unless the user has said what file it stands for."""
    return source.name if source.labelled else source.location


def _normalize(path: str) -> str:
    """Hosts match a path as text. `..` stays, since a link may come before it.

    >>> _normalize("./out//./a.txt"), _normalize(os.path.abspath("a.txt")), _normalize("../a.txt")
    ('out/a.txt', 'a.txt', '../a.txt')
    """
    normalized = PurePath(path)
    if normalized.is_absolute() and normalized.is_relative_to(os.getcwd()):
        normalized = normalized.relative_to(os.getcwd())
    return normalized.as_posix()
