"""Compares what the sources found, writes the result, and gives the exit status."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Iterator

from ses_diff.cli.exit_status import DIFFERENT, ERROR, SAME
from ses_diff.cli.messages import print_message
from ses_diff.cli.options.comparison import Comparing
from ses_diff.cli.output.progress import progress
from ses_diff.cli.output.writing import write
from ses_diff.cli.settings import Settings
from ses_diff.comparison import Comparison
from ses_diff.errors import DiffError
from ses_diff.model.source import Notice, Pair, PairOrNotice
from ses_diff.renderers import LISTING, is_document
from ses_diff.renderers.view import GNU_FORMATS

_STATUSES = {"same": SAME, "different": DIFFERENT, "error": ERROR, "ignored": SAME}

# The process ends without freeing what is held here. Freeing a tree takes a tenth as long as parsing it.
_last_compared: deque[Comparison] = deque(maxlen=1)


def compare_and_write(found: Iterable[PairOrNotice], settings: Settings) -> int:
    """Returns the exit status. A pair is read once the one before it is written, unless there are reports."""
    if letters := "".join(settings.arguments.diff_filter):
        from ses_diff.sources.statuses import filter_by_status  # Only that option needs it.

        found = filter_by_status(found, letters, settings.reverse)
    if settings.view.asks_background:
        with progress():
            found, settings = settings.with_background(found)
    outcome = _Outcome(settings)
    entries = outcome.compare_each(found)
    if settings.reports or settings.step_summary:
        from ses_diff.cli.report_files import write_all

        compared = write_all(entries, settings)
        outcome.warn_of_shortfalls(entry for entry in compared if isinstance(entry, Comparison))
    else:
        write(settings.render(entries), settings.output, settings.paging)
        deque(entries, maxlen=0)  # A format may stop early, but every pair counts for the status.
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
        self._warned: set[str] = set()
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

    def compare_each(self, found: Iterable[PairOrNotice]) -> Iterator[Comparison | Notice]:
        """Yields each comparison, and records its result after the format has used it."""
        items: Iterator[Comparison | Notice] = map(self._compare, found)
        if self._settings.wants_moves:
            from ses_diff.comparison.moved_blocks import link_moves  # A patch shows no moves.

            items = link_moves(items)
        for item in items:
            if isinstance(item, Notice):
                self.status = max(self.status, _STATUSES[item.outcome])
                is_told = item.for_reports or (item.unmerged_path and self._settings.format == LISTING)
                if item.outcome == "error" or (is_document(self._settings.format) and not is_told):
                    self.messages.append(item.text)
                yield item
                continue
            _last_compared.append(item)
            yield item
            self.status = max(self.status, DIFFERENT if item.fails else SAME)
            if self._checks and not self._fails_check:
                from ses_diff.comparison.whitespace_check import whitespace_errors  # Only --check needs it.

                self._fails_check = any(whitespace_errors(item))
            self.warn_of_shortfalls([item])
            if item.gate_failure:
                self.messages.append(f"{item.name}: {item.gate_failure}")
            if self._cannot_carry_binary and item.binary and item.content_differs:
                self.messages.append(f"{item.name}: only a unified diff carries a binary file; use -u")
            if item.warning:
                self.messages.append(f"{item.name}: {item.warning}")

    def warn_of_shortfalls(self, comparisons: Iterable[Comparison]) -> None:
        """Warns where the work budget ran out, or code had no grammar. Call it after rendering."""
        unproven = "the script is right but not proven shortest; --minimal lifts the work budget"
        for each in comparisons:
            for warning in filter(None, [each.fallback, each.unproven and unproven]):
                if (message := f"{each.name}: {warning}") not in self._warned:
                    self._warned.add(message)
                    self.messages.append(message)

    def _compare(self, item: PairOrNotice) -> Comparison | Notice:
        if isinstance(item, Notice):
            return item
        try:
            comparison = self._settings.compare(*item)
            if self._settings.hidden.ignore_settings and not self._checks:
                _check_for_hidden_difference(item, comparison, self._settings)
            return comparison
        except DiffError as error:
            new = item[1]
            # Only files in a tree have a path. One bad file there does not stop the others.
            if not (new.path or self._settings.reports_errors):
                raise
            return Notice(str(error), "error", path=new.location or new.name)


def _check_for_hidden_difference(pair: Pair, comparison: Comparison, settings: Settings) -> None:
    """Records whether an ignore setting from config changes what is shown of this pair.

    Such settings act on lines, so lines are compared whatever the granularity.
    """
    if settings.options.granularity != "line":
        settings = settings.without([Comparing.granularity, Comparing.word_regex])
        comparison = settings.compare(*pair)
    patches = {"json-patch", "unified", *GNU_FORMATS}
    is_patch = settings.format == "json-patch" or (
        settings.format in patches and not settings.view.for_reading
    )
    if is_patch or any(name in patches for name, _ in settings.reports):
        output = "patch"
    else:
        output = "verdict" if settings.wants_names_alone else "view"
    settings.hidden.check_pair(comparison, lambda names: settings.without(names).compare(*pair), output)
