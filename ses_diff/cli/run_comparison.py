"""Compares what the sources found, writes the result, and gives the exit status."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Iterator, Sequence

from ses_diff.cli.messages import DIFFERENT, ERROR, SAME, print_message
from ses_diff.cli.options.comparison import Comparing
from ses_diff.cli.output.progress import progress
from ses_diff.cli.output.writing import write
from ses_diff.cli.settings import Compared, Settings, always
from ses_diff.errors import DiffError
from ses_diff.model.file_diff import ChangeSet, Entry, FileDiff
from ses_diff.model.options import FOR_DISTANCE, FOR_PATCH, FOR_VERDICT, Reading, shared_readings
from ses_diff.model.source import Notice, Pair, PairOrNotice
from ses_diff.renderers import LISTING, is_document
from ses_diff.renderers.view import GNU_FORMATS

_STATUSES = {"same": SAME, "different": DIFFERENT, "error": ERROR, "ignored": SAME}

# The process ends without freeing what is held here. Freeing a tree takes a tenth as long as parsing it.
_last_compared: deque[list[FileDiff]] = deque(maxlen=1)


def compare_and_write(found: Iterable[PairOrNotice], settings: Settings) -> int:
    """Returns the exit status. A pair is read once the one before it is written, unless there are reports."""
    if letters := "".join(settings.arguments.diff_filter):
        from ses_diff.sources.statuses import filter_by_status  # Only that option needs it.

        found = filter_by_status(found, letters, settings.reverse)
    if settings.view.asks_background:
        with progress():
            found, settings = settings.with_background(found)
    outcome = _Outcome(settings)
    if len(readings := settings.readings) == 1 and not settings.reports:
        entries = outcome.compare_each(found, readings[0])
        write(settings.render(always(ChangeSet(entries))), settings.output, settings.paging)
        deque(entries, maxlen=0)  # A format may stop early, but every pair counts for the status.
    else:
        from ses_diff.cli.report_files import write_all

        with progress():
            compared = outcome.compare_all(found, readings)
        write_all(compared, settings)
    for message in outcome.messages:
        print_message(message, beside_annotations=settings.format == "github")
    if warning := settings.hidden.warning():
        print_message(warning)
    return outcome.exit_status()


class _Outcome:
    """The exit status and the messages, gathered while the files are compared."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self.status = SAME
        self.messages: list[str] = []  # Held until the end, where a pager cannot hide them.
        self._checks = settings.view.listings == ("check",)
        self._fails_check = False
        # GNU diff takes --binary with any format, so it is not refused.
        self._cannot_carry_binary = settings.view.binary_patches and settings.format in GNU_FORMATS

    def exit_status(self) -> int:
        """As in git, --check gives 2 if it finds something, and a difference alone does not fail it."""
        arguments = self._settings.arguments
        if self._fails_check and not arguments.exit_zero:
            return ERROR
        is_check_alone = self._checks and not (arguments.exit_code or self._settings.options.gate.active)
        return SAME if self.status == DIFFERENT and (arguments.exit_zero or is_check_alone) else self.status

    def compare_each(self, found: Iterable[PairOrNotice], reading: Reading) -> Iterator[Entry]:
        return _with_moves((self._compare(item, [reading])[0] for item in found), reading)

    def compare_all(self, found: Iterable[PairOrNotice], readings: list[Reading]) -> Compared:
        """For several formats. The files that differ are held in memory."""
        serving = shared_readings(readings)
        distinct = list(dict.fromkeys(serving.values()))
        held = [
            [entry.without_content() if isinstance(entry, FileDiff) else entry for entry in entries]
            for entries in (self._compare(item, distinct) for item in found)
        ]
        changes = {
            reading: ChangeSet(list(_with_moves((entries[index] for entries in held), reading)))
            for index, reading in enumerate(distinct)
        }
        return lambda reading: changes[serving[reading]]

    def _compare(self, item: PairOrNotice, readings: list[Reading]) -> Sequence[Entry]:
        """The pair in each reading. Its result is recorded."""
        settings = self._settings
        if not isinstance(item, Notice):
            try:
                diffs = [settings.compare(*item, reading) for reading in readings]
                if settings.hidden.ignore_settings and not self._checks and item[0].data != item[1].data:
                    _check_for_hidden_difference(item, settings)
                self._record(diffs)
                return diffs
            except DiffError as error:
                new = item[1]
                # Only files in a tree have a path. One bad file there does not stop the others.
                if not (new.path or settings.reports_errors):
                    raise
                item = Notice(str(error), "error", path=new.location or new.name)
        self.status = max(self.status, _STATUSES[item.outcome])
        is_told = item.for_reports or (item.unmerged_path and settings.format == LISTING)
        if item.outcome == "error" or (is_document(settings.format) and not is_told):
            self.messages.append(item.text)
        return [item] * len(readings)

    def _record(self, diffs: list[FileDiff]) -> None:
        diff = diffs[0]
        _last_compared.append(diffs)
        self.status = max(self.status, DIFFERENT if diff.fails else SAME)
        if self._checks and not self._fails_check:
            from ses_diff.comparison.whitespace_check import whitespace_errors  # Only --check needs it.

            self._fails_check = any(whitespace_errors(diff))
        told = [notice.text for each in diffs for notice in each.notices if notice.outcome == "warning"]
        told += [diff.gate_failure] if diff.gate_failure else []
        if self._cannot_carry_binary and diff.binary and diff.content_differs:
            told.append("only a unified diff carries a binary file; use -u")
        self.messages += [f"{diff.name}: {text}" for text in dict.fromkeys(told)]


def _with_moves(entries: Iterator[Entry], reading: Reading) -> Iterator[Entry]:
    if not reading.moves:
        return entries
    from ses_diff.comparison.moves import link_moves  # A patch shows no moves.

    return link_moves(entries)


def _check_for_hidden_difference(pair: Pair, settings: Settings) -> None:
    """Records whether an ignore setting from config changes what is shown of this pair.

    Such settings act on lines, so lines are compared whatever the granularity.
    """
    purposes = {reading.purpose for reading in settings.readings}
    reading = (
        FOR_PATCH if "patch" in purposes else FOR_VERDICT if settings.wants_names_alone else FOR_DISTANCE
    )
    if settings.options.granularity != "line":
        settings = settings.without([Comparing.granularity, Comparing.word_regex])
    settings.hidden.check_pair(lambda names: settings.without(names).compare(*pair, reading))
