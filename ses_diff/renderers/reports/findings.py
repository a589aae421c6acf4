"""Each change as a range of lines in a real file, for GitHub's and GitLab's annotations."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from pathlib import PurePath
from typing import NamedTuple

from ses_diff.model.changes import Change, Side
from ses_diff.model.file_diff import FileDiff
from ses_diff.model.source import Source
from ses_diff.renderers.notes import counted
from ses_diff.renderers.reports.plain_diff import remarks
from ses_diff.sources.on_disk import path_in_checkout

_NOTEBOOK_CELL = re.compile(r"\.ipynb:cell \d+|:cell_\d+$")  # In the diffs of ruff and black.


class Finding(NamedTuple):
    path: str
    first: int  # Line numbers, from 1.
    last: int
    title: str
    remarks: list[str]  # About the whole file, so only its first finding has them.
    change: Change | None


def findings(diff: FileDiff, folder: str) -> Iterator[Finding]:
    """One for each change. Files that differ have at least one, even if no line changed.

    `folder` is the one from which the sources' locations count.
    """
    if not diff.differs:
        return
    path, side = _marked_file(diff.old, diff.new, folder)
    is_cell = any(map(_NOTEBOOK_CELL.search, [diff.old.name, *diff.details]))
    about_file = remarks(diff)
    if not diff.hunks:
        yield Finding(path, 1, 1, f"File {diff.status}", about_file, None)
    for hunk in diff.hunks:
        for change in hunk.changes:
            lines = diff.place(side, change)
            if (diff.is_reformatted and not diff.listed) or is_cell:
                lines = range(1, 2)  # These hunks number a reformatted document or a cell.
            elif diff.storage.ends_lines_at_cr.on(side):
                lines = range(1, 2)  # Hosts end lines only at LF, as git does, so this file has just one.
            title = _value_title(change) if diff.listed else _title(change)
            yield Finding(path, lines[0], lines[-1], title, about_file, change)
            about_file = []


def count_findings(diff: FileDiff) -> int:
    return sum(len(hunk.changes) for hunk in diff.hunks) or int(diff.differs)


def _value_title(change: Change) -> str:
    return f"Value {'changed' if change.old and change.new else 'added' if change.new else 'removed'}"


def _title(change: Change) -> str:
    removed, added = len(change.old), len(change.new)
    if removed == added:
        return f"{counted(added, 'line')} changed"
    if removed and added:
        return f"{counted(removed, 'line')} replaced with {added}"
    return f"{counted(added or removed, 'line')} {'added' if added else 'removed'}"


def _marked_file(old: Source, new: Source, folder: str) -> tuple[str, Side]:
    """The path to mark, and whose it is: the new file, unless it is not checked out."""
    for side, other in (new, old), (old, new):
        # A label counts if it names a file. But in `formatter < f | ses-diff -L f -L f f -` that is the old.
        is_file = side.labelled and os.path.isfile(side.name)
        is_other = is_file and os.path.realpath(side.name) == os.path.realpath(other.location)
        location = side.name if is_file and not is_other else side.location
        if location and (path := path_in_checkout(location, side.mode, folder)):
            return path, "old" if side is old else "new"
    side = old if old.location and not (new.location or new.labelled) else new
    # The folders of git difftool --dir-diff are temporary, and git's path is inside them.
    is_gits_copy = side.name in (f"a/{side.path}", f"b/{side.path}")
    name = side.name if side.labelled else side.path if is_gits_copy else side.location or side.name
    return PurePath(name).as_posix(), "old" if side is old else "new"
