"""Writes one comparison in several formats: `--report` files, GitHub's step summary, and the output."""

from __future__ import annotations

import os
from collections.abc import Iterable

from ses_diff.cli.output import write, write_files
from ses_diff.cli.progress import progress
from ses_diff.cli.settings import Settings
from ses_diff.comparison import Comparison
from ses_diff.errors import DiffError
from ses_diff.renderers import render
from ses_diff.sources.source import Notice

Entries = list[Comparison | Notice]

_SUMMARY_ROOM = 1_000_000  # GitHub drops a whole summary at 1 MiB, and sometimes just under it.


def write_all(entries: Iterable[Comparison | Notice], settings: Settings) -> Entries:
    """The files are replaced together, and first, so that a closed pipe or pager cannot lose them."""
    to_file = settings.output not in (None, "-")
    with progress("Comparing"):
        held = [entry.without_content() if isinstance(entry, Comparison) else entry for entry in entries]
        shown = settings.render(held)
        files = {path: render(name, held, settings.report_view) for name, path in settings.reports}
        write_files(files | ({settings.output or "": shown} if to_file else {}))
        if settings.step_summary:
            _append_summary(settings.step_summary, held, settings)
    if not to_file:
        write(shown, None, *settings.pager)
    return held


def _append_summary(path: str, held: Entries, settings: Settings) -> None:
    try:
        with open(path, "ab", buffering=0) as file:
            before = os.fstat(file.fileno()).st_size
            gap = b"\n\n" if before else b""
            room = _SUMMARY_ROOM - before - len(gap)
            if room <= 0:
                return
            view = settings.report_view._replace(max_size=min(settings.arguments.max_size or room, room))
            chunks = render("markdown", held, view)
            rest = gap + b"".join(c if isinstance(c, bytes) else c.encode() for c in chunks)
            try:
                while rest:
                    rest = rest[file.write(rest) :]
            except BaseException:
                if os.path.isfile(path):
                    file.truncate(before)
                raise
    except OSError as error:
        raise DiffError(f"GITHUB_STEP_SUMMARY: {path}: {error.strerror}") from error
