"""`--from-diff --review`: a diff or a log that is read, as the changes of a review."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from threading import Lock

from ses_diff.cli.from_diff.entries import as_report_entries
from ses_diff.cli.messages import DIFFERENT, SAME
from ses_diff.cli.review import review_changes
from ses_diff.cli.settings import Settings
from ses_diff.cli.settings.refusals import flag_needing_whole_files
from ses_diff.comparison.read_diff import compare_again, compare_read_diff
from ses_diff.model.file_diff import Entry
from ses_diff.model.options import FOR_DISPLAY, DiffOptions
from ses_diff.model.source import Commit, Notice, Source
from ses_diff.review.files import ReviewFile
from ses_diff.sources.diffs.log_parts import Part, PassedLines
from ses_diff.sources.diffs.read_diff import ReadDiff
from ses_diff.sources.files import repository_root
from ses_diff.sources.git.diff_blobs import DiffBlobs
from ses_diff.sources.on_disk import located


def review_log(parts: Iterable[Part], settings: Settings, blobs: DiffBlobs, subject: str) -> int:
    """As a pager, it succeeds whatever it shows."""
    root, lock = repository_root() or os.curdir, Lock()
    flag = flag_needing_whole_files(settings)

    def read_blob(source: Source) -> bytes | None:
        with lock:  # One git process serves both of the review's threads.
            return blobs.read(source)

    def compare(part: ReadDiff, commit: Commit | None, options: DiffOptions) -> Entry:
        old, new = located(part.old, part.new, part.hunks, root, part.is_gits)
        part = part._replace(old=old, new=new)
        if flag or options.ignore.active or options.by_value:
            diff = compare_again(part, options, FOR_DISPLAY, read_blob, flag or "this way to compare")
        else:
            diff = compare_read_diff(part, options, FOR_DISPLAY, read_blob, wants_whole=True)
        return diff._replace(commit=commit)

    status = review_changes(_commits(parts, compare), settings, subject, root)
    return SAME if status == DIFFERENT and not settings.asks_status else status


def _commits(
    parts: Iterable[Part], compare: Callable[[ReadDiff, Commit | None, DiffOptions], Entry]
) -> Iterator[list[ReviewFile]]:
    files: list[ReviewFile] = []
    commit: Commit | None = None
    for part in parts:
        if isinstance(part, ReadDiff):
            files.append(ReviewFile(part.new.path or part.new.name, partial(compare, part, commit), commit))
        elif isinstance(part, PassedLines):
            if part.commit is not None and files:
                yield files
                files = []
            for text in as_report_entries([part]):
                if isinstance(text, Notice) and text.is_quoted:
                    commit = commit if part.commit is None else text.commit
                    files.append(ReviewFile("", partial(_as_it_is, text), text.commit))
    if files:
        yield files


def _as_it_is(text: Notice, _: DiffOptions) -> Entry:
    return text
