"""The exit status of `--from-diff`. A pager succeeds whatever it shows, unless it is asked for a verdict."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from ses_diff.cli.exit_status import DIFFERENT, ERROR, SAME
from ses_diff.cli.from_diff.entries import LogEntry, as_text, changes_in
from ses_diff.cli.from_diff.translated_notices import TranslatedNotices
from ses_diff.cli.from_diff.usable_settings import VIEWS
from ses_diff.cli.messages import print_message
from ses_diff.cli.settings import Settings
from ses_diff.model.file_diff import FileDiff
from ses_diff.model.source import Notice
from ses_diff.renderers import BRIEF
from ses_diff.sources.diffs.log_parts import PassedLines

_SHOWS_ALL_TEXT = {*VIEWS, "html", "json"}
_STAT_TOTALS = re.compile(rb" \d+ files? changed")


class Verdict:
    def __init__(self, settings: Settings) -> None:
        arguments = settings.arguments
        self._is_gated = settings.options.gate.active
        self._is_asked = self._is_gated or arguments.exit_code or settings.format == BRIEF
        self._annotates = settings.format == "github"
        self._is_advisory = arguments.exit_zero
        # Whether files are counted or measured, and not only shown.
        self.needs_every_file = bool(
            self._is_asked or settings.view.listings or not set(settings.formats) <= set(VIEWS)
        )
        self._must_read_all = self._is_gated or not set(settings.formats) <= {*_SHOWS_ALL_TEXT, BRIEF}
        self._fails = False
        self._has_files = self._has_stat = self._has_notices = False
        self._translated = TranslatedNotices()
        self._unread: str | None = None  # About the first change that could not be read.
        self._messages: list[str] = []  # Held until the end, where a pager cannot hide them.

    def watch(self, entries: Iterable[LogEntry]) -> Iterator[LogEntry]:
        for entry in entries:
            self._has_files |= isinstance(entry, FileDiff)
            if isinstance(entry, FileDiff) and self._is_asked:
                self._fails |= entry.fails
                if entry.gate_failure:
                    self._messages.append(f"{entry.name}: {entry.gate_failure}")
            elif isinstance(entry, PassedLines) and self.needs_every_file:
                self._watch_text(entry)
            yield entry

    def doubts(self) -> Iterator[Notice]:
        """Why the input may hold a change that was not seen. Take it once all of the input is watched."""
        if self._has_notices:  # A change is known, and English notices rule out translated ones.
            return
        if self._has_stat and not self._has_files:
            text = "the input counts changes, but has no lines of them; make the diff with -p"
        elif suspect := self._translated.suspect(self._has_files):
            line = as_text(suspect[:200]).strip()
            text = f"cannot tell whether '{line}' stands for a change; make the diff with LC_ALL=C"
        else:
            return
        yield Notice(text, "error", for_reports=True)

    def conclude(self) -> int:
        for message in self._messages:
            print_message(message, self._annotates)
        if self._unread and self._must_read_all:
            print_message(self._unread, self._annotates)
            return ERROR
        differs = self._fails or self._unread is not None
        if not differs and (doubt := next(self.doubts(), None)):
            print_message(doubt.text)
            return ERROR
        return DIFFERENT if self._is_asked and differs and not self._is_advisory else SAME

    def _watch_text(self, passed: PassedLines) -> None:
        if self._is_asked or self._must_read_all:
            self._translated.watch(passed)
            self._has_stat |= any(_STAT_TOTALS.match(line.text) for line in passed.lines)
        for change in changes_in(passed):
            self._has_notices = True
            if change.outcome == "error":
                self._unread = self._unread or change.text
            elif self._is_asked:
                self._fails = True
                if self._is_gated:
                    self._messages.append(f"{change.text}: the diff has no lines to measure")
