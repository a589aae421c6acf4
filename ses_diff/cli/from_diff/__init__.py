"""`ses-diff --from-diff`: reads a diff that another program wrote, and writes it as any view or report."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Iterable, Iterator
from functools import reduce
from itertools import chain

from ses_diff.cli.diff_stream import read_pieces, show_as_it_comes, stream_views
from ses_diff.cli.from_diff.entries import LogEntry, as_report_entries, compare_files
from ses_diff.cli.from_diff.usable_settings import usable_settings
from ses_diff.cli.from_diff.verdict import Verdict
from ses_diff.cli.from_diff.viewing import is_shown_by_commit, view_entries
from ses_diff.cli.options.comparison import ComparisonArguments, Listing, Output
from ses_diff.cli.output.writing import write
from ses_diff.cli.settings import Settings
from ses_diff.errors import DiffError
from ses_diff.model.file_diff import ChangeSet
from ses_diff.model.options import FOR_DISPLAY, Purpose, Reading
from ses_diff.sources.diffs.log_parts import Part, read_parts
from ses_diff.sources.diffs.log_stream import classify_log
from ses_diff.sources.diffs.read_diff import ReadDiff
from ses_diff.sources.diffs.stream import without_wide_encoding
from ses_diff.sources.files import STDIN
from ses_diff.sources.git.diff_blobs import DiffBlobs
from ses_diff.sources.on_disk import located, repository_root

# Seconds. git stalls briefly all the time, and a file that is shown before its end gets its header twice.
_PATIENCE = 0.25


def run_from_diff(operands: tuple[str, ...], given: ComparisonArguments, settings: Settings) -> int:
    """`given` is the command line alone, without the defaults from config."""
    if len(operands) > 1:
        raise DiffError(f"--from-diff reads one diff, but got {len(operands)}; join them with cat")
    settings = usable_settings(given, settings)
    pieces = read_pieces(operands[0] if operands else STDIN, "--from-diff", settings.size_limit, _PATIENCE)
    pieces, settings = settings.with_background(pieces)
    verdict = Verdict(settings)
    has_files = bool(settings.reports or settings.step_summary)
    is_view = is_shown_by_commit(settings)
    if verdict.needs_every_file or settings.format != "unified" or settings.view.for_reading:
        pieces = without_wide_encoding(pieces)  # Otherwise the diff comes out as it went in.
    if verdict.needs_every_file:
        pieces = filter(None, pieces)  # A pause must not cut a file in two.
    with DiffBlobs() as blobs:
        split_merges = verdict.needs_every_file or settings.format != "unified"
        parts: Iterable[Part] = read_parts(
            classify_log(pieces), split_merges, cuts_files=not verdict.needs_every_file
        )
        if settings.view.link_host is not None or {"github", "gitlab"} & {*settings.formats}:
            parts = _with_locations(parts)
        # The hunks are given, so every reading has the same ones. Only the JSON report keeps their CRs.
        needs = reduce(Reading.joined, settings.readings, FOR_DISPLAY)._replace(script=False, gnu_edges=False)

        def compared(purpose: Purpose) -> Iterator[LogEntry]:
            return compare_files(
                parts, settings, needs._replace(purpose=purpose), blobs, verdict.needs_every_file
            )

        entries: Iterable[LogEntry]
        if has_files:
            from ses_diff.cli.report_files import write_all

            parts = list(parts)
            entries = shown = list(verdict.watch(compared("display")))

            def report(reading: Reading) -> ChangeSet:
                return _as_report(compared("distance") if reading.purpose == "distance" else shown, verdict)

            reports_alone = settings.arguments.without(Output.output).with_values(Listing.quiet.to(True))
            write_all(report, settings._replace(arguments=reports_alone) if is_view else settings)
        else:
            entries = verdict.watch(compared("distance" if settings.format == "json" else "display"))
        if is_view:
            show_as_it_comes(view_entries(entries, settings, stream_views(given, settings)), settings)
        elif not has_files:
            entries = list(entries) if settings.view.listings else entries  # Each format goes through them.
            write(settings.render(lambda _: _as_report(entries, verdict)), settings.output, settings.paging)
            deque(entries, maxlen=0)  # A format may stop early, but every file counts for the status.
    return verdict.conclude()


def _as_report(entries: Iterable[LogEntry], verdict: Verdict) -> ChangeSet:
    return ChangeSet(chain(as_report_entries(entries), verdict.doubts()))


def _with_locations(parts: Iterable[Part]) -> Iterator[Part]:
    """Finds each file on disk, for links and annotations."""
    root = repository_root() or os.curdir
    for part in parts:
        if isinstance(part, ReadDiff):
            old, new = located(part.old, part.new, part.hunks, root, part.is_gits)
            part = part._replace(old=old, new=new)
        yield part
