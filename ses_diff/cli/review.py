"""`--review`: hands the files that a command found to review/, and prints the comments afterwards."""

from __future__ import annotations

import io
import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial
from threading import Lock
from typing import IO, Any

from ses_diff.cli import signals
from ses_diff.cli.messages import DIFFERENT, ERROR, SAME, print_message
from ses_diff.cli.output.background import ask_background, discard_late_answer
from ses_diff.cli.output.writing import write
from ses_diff.cli.settings import Settings
from ses_diff.errors import DiffError
from ses_diff.model.file_diff import Entry
from ses_diff.model.options import FOR_DISPLAY, DiffOptions
from ses_diff.model.source import EXECUTABLE, FILE, Notice, PairOrNotice, Source
from ses_diff.review.files import Files, ReviewFile
from ses_diff.review.screen import show
from ses_diff.review.session import Review
from ses_diff.review.state import open_state
from ses_diff.sources.files import read_file

_Listed = tuple[str, Callable[[], PairOrNotice]]  # A path, and what reads its two sides.


def review_pairs(found: Iterable[PairOrNotice], settings: Settings) -> int:
    """For files and folders. A folder's files are read to find those that differ, and again when opened."""

    def listed(item: PairOrNotice) -> _Listed:
        if isinstance(item, Notice):
            return item.path or item.text, lambda: item
        old, new = (_reader(source, settings.size_limit) for source in item)
        now = item[0] if settings.reverse else item[1]
        return now.path or now.name, lambda: (old(), new())

    subject = " ".join(operand.name for operand in settings.operands)
    items = (item for item in found if not (isinstance(item, Notice) and item.for_reports))
    return review_listed(map(listed, items), settings, subject, os.curdir)


def _reader(source: Source, limit: int) -> Callable[[], Source]:
    if not (source.path and source.location and source.mode in (FILE, EXECUTABLE)):
        return lambda: source
    empty = source._replace(data=b"")
    return lambda: empty._replace(data=read_file(empty.location, limit).data)


def review_listed(listed: Iterable[_Listed], settings: Settings, subject: str, root: str) -> int:
    lock = Lock()  # One git process serves both of the review's threads.

    def compare(read: Callable[[], PairOrNotice], options: DiffOptions) -> Entry:
        with lock:
            item = read()
        return (
            item
            if isinstance(item, Notice)
            else settings._replace(options=options).compare(*item, FOR_DISPLAY)
        )

    def changes() -> Iterator[list[ReviewFile]]:
        yield [ReviewFile(path, partial(compare, read)) for path, read in listed]

    return review_changes(changes(), settings, subject, root)


def review_changes(changes: Iterator[list[ReviewFile]], settings: Settings, subject: str, root: str) -> int:
    """Returns the exit status. `subject` is what the user asked to compare."""
    with _terminal() as terminal:
        files = Files(changes, settings.options, bool(settings.view.fold))
        if not files.has_difference():
            print_message("nothing differs, so there is nothing to review")
            return SAME
        view = settings.view._replace(titles=True, wrap=True, stops=False, link_host=None, encoding="utf-8")
        view = view._replace(line_numbers=view.line_numbers is not False, headers=True)
        if view.colors > 16 and view.theme in ("default", "colorblind"):
            view = view._replace(background=ask_background() or view.background)
            discard_late_answer()
        review = Review(files, view, settings.arguments.format == "side-by-side", open_state(subject), root)
        for name in "COLUMNS", "LINES":  # git sets the first for its pager. They would pin the size.
            os.environ.pop(name, None)
        signals.hold()  # The screen looks for signals itself, so that it always restores the terminal.
        try:
            show(review, terminal, lambda: bool(signals.received))
        finally:
            if not signals.received:
                write([review.remembered.markdown()], settings.output)
    for message in dict.fromkeys([*review.remembered.messages, *files.errors.values()]):
        print_message(message)
    return ERROR if files.errors else DIFFERENT


class _TerminalFile(io.FileIO):
    def write(self, data: Any) -> int:
        """A closed terminal swallows it. Otherwise Textual's writer would die, and the rest wait for it."""
        with suppress(OSError):
            return super().write(data)
        return len(data)


def _terminal() -> IO[str]:
    try:
        file = _TerminalFile("/dev/tty", "r+")
    except OSError:
        raise DiffError("--review needs a terminal; leave it out to print the diff") from None
    return io.TextIOWrapper(io.BufferedWriter(file), "utf-8", "backslashreplace")
