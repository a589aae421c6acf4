"""The exit status of `--from-diff`. A pager succeeds whatever it shows, unless it is asked for a verdict."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from ses_diff.cli.exit_status import DIFFERENT, ERROR, SAME
from ses_diff.cli.from_diff.entries import ComparedFile, Entry, as_text, changes_in
from ses_diff.cli.from_diff.translated_notices import TranslatedNotices
from ses_diff.cli.from_diff.usable_settings import VIEWS
from ses_diff.cli.messages import print_message
from ses_diff.cli.settings import Settings
from ses_diff.renderers import BRIEF
from ses_diff.sources.diffs.log_parts import PassedLines

_SHOWS_ALL_TEXT = {*VIEWS, "html", "json"}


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
        self._has_files = False
        self._translated = TranslatedNotices()
        self._unread: str | None = None  # About the first change that could not be read.
        self._messages: list[str] = []  # Held until the end, where a pager cannot hide them.

    def watch(self, entries: Iterable[Entry]) -> Iterator[Entry]:
        for entry in entries:
            if isinstance(entry, ComparedFile) and self._is_asked:
                comparison = entry.comparison
                self._has_files = True
                self._fails |= comparison.fails
                if comparison.gate_failure:
                    self._messages.append(f"{comparison.name}: {comparison.gate_failure}")
            elif isinstance(entry, PassedLines) and self.needs_every_file:
                self._watch_text(entry)
            yield entry

    def conclude(self) -> int:
        for message in self._messages:
            print_message(message, self._annotates)
        if self._unread and self._must_read_all:
            print_message(self._unread, self._annotates)
            return ERROR
        differs = self._fails or self._unread is not None
        if not differs and (suspect := self._translated.suspect(self._has_files)):
            line = as_text(suspect[:200]).strip()
            print_message(f"cannot tell whether '{line}' stands for a change; make the diff with LC_ALL=C")
            return ERROR
        return DIFFERENT if self._is_asked and differs and not self._is_advisory else SAME

    def _watch_text(self, passed: PassedLines) -> None:
        if self._is_asked:
            self._translated.watch(passed)
        for change in changes_in(passed):
            if change.outcome == "error":
                self._unread = self._unread or change.text
            elif self._is_asked:
                self._fails = True
                if self._is_gated:
                    self._messages.append(f"{change.text}: the diff has no lines to measure")
