"""Writes the first of `View.listings`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from ses_diff.model.file_diff import ChangeSet, Entry
from ses_diff.renderers.listings import lines
from ses_diff.renderers.listings.changed_file import changed_files
from ses_diff.renderers.view import Chunk, View

_FOR_EACH_FILE = {
    "name-only": lines.name_only,
    "name-status": lines.name_status,
    "numstat": lines.numstat,
    "summary": lines.summary,
}


def render_all(entries: Iterable[Entry], view: View) -> Iterator[Chunk]:
    name = view.listings[0]
    if name == "stat":
        from ses_diff.renderers.terminal import stat  # It loads the palette and the widths of characters.

        yield from stat.render_all(ChangeSet(entries).files(), view)
    elif name == "check":
        yield from (line for diff in ChangeSet(entries).files() for line in lines.check(diff, view))
    elif name == "shortstat":
        yield from lines.shortstat(changed_files(entries))
    else:
        texts = (_FOR_EACH_FILE[name](file, view) for file in changed_files(entries))
        yield from (lines.written(text, view) for text in texts if text)
