"""The exit status of `--from-diff`. A pager succeeds whatever it shows, unless it is asked for a verdict."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from ses_diff.cli.from_diff.entries import LogEntry, as_text, changes_in
from ses_diff.cli.messages import DIFFERENT, ERROR, SAME
from ses_diff.cli.run_comparison import Outcome
from ses_diff.cli.settings import Settings
from ses_diff.cli.settings.refusals import flag_needing_whole_files
from ses_diff.model.file_diff import FileDiff
from ses_diff.model.source import Notice
from ses_diff.sources.diffs.log_parts import PassedLines

_STAT_TOTALS = re.compile(rb" \d+ files? changed")


class Verdict:
    def __init__(self, settings: Settings) -> None:
        self._outcome, self._is_asked = Outcome(settings), settings.asks_status
        self._is_gated = settings.options.gate.active
        not_views = [format for format in settings.formats if not format.has_view]
        # Whether files are counted or measured, and not only shown.
        self.needs_every_file = bool(self._is_asked or settings.listings or not_views)
        # A change that could not be read is an error, unless the output shows its text or counts nothing.
        self._must_read_all = self._is_gated or any(
            not format.quotes_text and format.kind != "verdict" for format in not_views
        )
        self._has_files = self._has_stat = self._has_notices = False
        self._tells_notices = bool(flag_needing_whole_files(settings) or settings.options.by_value)
        self._told: set[str] = set()  # A warning is given once, for the first file that has it.
        self._translated = TranslatedNotices()
        self._unread: str | None = None  # About the first change that could not be read.

    def watch(self, entries: Iterable[LogEntry]) -> Iterator[LogEntry]:
        for entry in entries:
            self._has_files |= isinstance(entry, FileDiff)
            if isinstance(entry, FileDiff):
                self._watch_file(entry)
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
        if self._unread and self._must_read_all:
            self._outcome.add(ERROR, self._unread)
        elif self._unread:
            self._outcome.add(DIFFERENT if self._is_asked else SAME)
        elif self._outcome.status == SAME and (doubt := next(self.doubts(), None)):
            self._outcome.add(ERROR, doubt.text)
        return self._outcome.conclude()

    def _watch_file(self, diff: FileDiff) -> None:
        if self._is_asked:
            self._outcome.add_file(diff)
        for notice in diff.notices if self._tells_notices else ():
            if notice.outcome == "error":
                self._outcome.add(ERROR, notice.text)
            elif notice.outcome == "warning" and notice.text not in self._told:
                self._told.add(notice.text)
                self._outcome.add(SAME, f"{diff.name}: {notice.text}")

    def _watch_text(self, passed: PassedLines) -> None:
        if self._is_asked or self._must_read_all:
            self._translated.watch(passed)
            self._has_stat |= any(_STAT_TOTALS.match(line.text) for line in passed.lines)
        for change in changes_in(passed):
            self._has_notices = True
            if change.outcome == "error":
                self._unread = self._unread or change.text
            elif self._is_asked:
                unmeasured = f"{change.text}: the diff has no lines to measure"
                self._outcome.add(DIFFERENT, unmeasured if self._is_gated else None)


_COMMAND = re.compile(rb"diff -(?!-git )")
# An indented line, a command, a patch's header field or rule, and the English notices of no change.
_HARMLESS = re.compile(
    rb"\s|#|diff |[A-Za-z-]+: |[-=]+\s|Common subdirectories: |Files .* are identical\s*\Z"
)
# One file in two trees, and the lines that svn writes in any language after a notice of its own.
_NOTICE_ANYWHERE = re.compile(rb"[^/]*/(?:\S*/)?([^/\s]+)\s.*/\1|svn:mime-type = |_{67}\s")
_LONGEST = 4096  # Bytes of a line that are searched.


class TranslatedNotices:
    """Finds a line that may be `Only in` or `Binary files differ` in another language.

    GNU diff, hg and svn translate such notices, so only their place and shape can give them away.
    """

    def __init__(self) -> None:
        self._first_unknown: bytes | None = None
        self._beside_command: bytes | None = None  # With no empty line between it and a `diff -` line.
        self._by_shape: bytes | None = None
        self._in_paragraph: bytes | None = None  # The first unknown line since the latest empty one.
        self._follows_command = False
        self._has_commits = False
        self._is_from_cvs_or_svn = False

    def watch(self, passed: PassedLines) -> None:
        self._has_commits |= bool(passed.commit)
        for text in (line.text[:_LONGEST] for line in passed.lines):
            self._is_from_cvs_or_svn |= text.startswith(b"Index: ")
            if not text.strip():  # GNU diff writes none, so it sets a description apart.
                self._in_paragraph, self._follows_command = None, False
            elif _COMMAND.match(text):
                self._follows_command = True
            elif not _HARMLESS.match(text):
                self._first_unknown = self._first_unknown or text
                self._in_paragraph = self._in_paragraph or text
                if _NOTICE_ANYWHERE.match(text):
                    self._by_shape = self._by_shape or text
            if self._follows_command and not self._is_from_cvs_or_svn:
                self._beside_command = self._beside_command or self._in_paragraph

    def suspect(self, has_files: bool) -> bytes | None:
        """In a log, the text is taken for messages. In an input with no file's diff, any line may be one."""
        if self._has_commits:
            return None
        return self._beside_command or self._by_shape or (None if has_files else self._first_unknown)
