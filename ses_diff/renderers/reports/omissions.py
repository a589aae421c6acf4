"""What a report's diffs do not show: the files that could not be compared, and what was ignored.

Every report takes these from here, already in words, and only chooses where to put them.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ses_diff.model.file_diff import Entry, FileDiff
from ses_diff.renderers.notes import counted
from ses_diff.renderers.visible import visible


class Uncompared(NamedTuple):
    """A file that has no diff, though it may differ. The text is safe to show."""

    path: str
    message: str  # It names the file and the cause.
    is_error: bool  # If not, the exit status counts it as a difference.


class Ignored(NamedTuple):
    what: str
    files: int
    path: str  # Of the first of those files.
    message: str


class Omissions:
    """It is complete once all that `watch` or `diffs` yields has been taken."""

    def __init__(self) -> None:
        self.uncompared: list[Uncompared] = []
        self._ignored_in: Counter[str] = Counter()  # How many files, by what was ignored in them.
        self._left_out_by: Counter[str] = Counter()  # How many files and folders, by the option.
        self._first_paths: dict[str, str] = {}

    def watch(self, entries: Iterable[Entry]) -> Iterator[Entry]:
        for entry in entries:
            if isinstance(entry, FileDiff):
                if what := _what_was_ignored(entry):
                    self._ignored_in[what] += 1
                    self._first_paths.setdefault(what, entry.new.location or entry.old.location or entry.path)
            elif entry.outcome == "ignored":
                self._left_out_by[entry.text] += 1
                self._first_paths.setdefault(entry.text, entry.path)
            elif entry.outcome != "same":
                path = entry.path or entry.unmerged_path or entry.text.partition(": ")[0]
                message = visible(entry.text.removeprefix("* ") + (entry.cause and f" ({entry.cause})"))
                self.uncompared.append(Uncompared(visible(path), message, entry.outcome == "error"))
            yield entry

    def diffs(self, entries: Iterable[Entry]) -> Iterator[FileDiff]:
        return (entry for entry in self.watch(entries) if isinstance(entry, FileDiff))

    @property
    def ignored(self) -> list[Ignored]:
        messages = {
            what: f"Ignored {what} in {counted(count, 'file')}" for what, count in self._ignored_in.items()
        }
        for option, count in self._left_out_by.items():
            entries = "1 file or folder" if count == 1 else f"{count} files or folders"
            messages[option] = f"Ignored {entries} because of {option}"
        counts = self._ignored_in + self._left_out_by
        return [
            Ignored(what, counts[what], visible(self._first_paths[what]), message)
            for what, message in messages.items()
        ]

    @property
    def uncompared_title(self) -> str:
        """Empty if every file was compared."""
        return f"{counted(len(self.uncompared), 'file')} could not be compared" if self.uncompared else ""

    def title(self, changes: str) -> str:
        """A report's headline. `changes` sums up the files that differ, and is empty if none does."""
        if changes or self.uncompared:
            return "; ".join(filter(None, [changes, self.uncompared_title]))
        # What the other options leave out was never compared, and may be the same.
        is_filtered = self._left_out_by.keys() - {"--exclude", "--gitignore"}
        return "Only ignored differences" if self._ignored_in or is_filtered else "No differences"


def _what_was_ignored(diff: FileDiff) -> str:
    """Such as "white space and case", or "" if the hunks and notes show all that differs."""
    names = [notice.text for notice in diff.notices if notice.outcome == "ignored"]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
