"""Writes the listings that were asked for, one after another."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from ses_diff.comparison import Comparison
from ses_diff.model.source import Notice
from ses_diff.renderers.listings import lines
from ses_diff.renderers.listings.changed_file import changed_files
from ses_diff.renderers.view import Chunk, View

_FOR_EACH_FILE = {
    "name-only": lines.name_only,
    "name-status": lines.name_status,
    "numstat": lines.numstat,
    "summary": lines.summary,
}


def render_all(entries: Iterable[Comparison | Notice], view: View) -> Iterator[Chunk]:
    """Each of `view.listings` in turn."""
    if len(view.listings) > 1:
        entries = list(entries)
    for name in view.listings:
        comparisons = (entry for entry in entries if isinstance(entry, Comparison))
        if name == "stat":
            from ses_diff.renderers.terminal import stat  # It loads the palette and the widths of characters.

            yield from stat.render_all(comparisons, view)
        elif name == "check":
            yield from (line for comparison in comparisons for line in lines.check(comparison, view))
        elif name == "shortstat":
            yield from lines.shortstat(changed_files(entries))
        else:
            texts = (_FOR_EACH_FILE[name](file, view) for file in changed_files(entries))
            yield from (lines.written(text, view) for text in texts if text)
