"""What a report's diffs do not show: the files that could not be compared, and what was ignored.

Every report takes these from here, already in words, and only chooses where to put them.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ses_diff.comparison import Comparison
from ses_diff.model.source import Notice
from ses_diff.renderers.totals import counted
from ses_diff.renderers.visible import visible
from ses_diff.sources.decoding.text import differences

# By the fields of `Ignore`. Patterns are not quoted, since one may spell out a secret.
_IGNORED = {
    "layout": "layout",
    "all_space": "white space",
    "space_change": "the amount of white space",
    "trailing_space": "white space at line ends",
    "tab_size": "tab expansion",
    "blank_lines": "blank lines",
    "strip_cr": "the CR of CRLF",
    "case": "case",
    "matching": "lines that -I matches",
    "masks": "text that --mask matches",
}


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
    """It is complete once all that `watch` or `comparisons` yields has been taken."""

    def __init__(self) -> None:
        self.uncompared: list[Uncompared] = []
        self._ignored_in: Counter[str] = Counter()  # How many files, by what was ignored in them.
        self._left_out_by: Counter[str] = Counter()  # How many files and folders, by the option.
        self._first_paths: dict[str, str] = {}

    def watch(self, entries: Iterable[Comparison | Notice]) -> Iterator[Comparison | Notice]:
        for entry in entries:
            if isinstance(entry, Comparison):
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

    def comparisons(self, entries: Iterable[Comparison | Notice]) -> Iterator[Comparison]:
        return (entry for entry in self.watch(entries) if isinstance(entry, Comparison))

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


def _what_was_ignored(comparison: Comparison) -> str:
    """Such as "white space and case", or "" if the hunks and notes show all that differs."""
    old, new, options = comparison.old, comparison.new, comparison.options
    if old.data == new.data or not (options.ignore.active or options.by_value):
        return ""
    names = [name for field, name in _IGNORED.items() if getattr(options.ignore, field)]
    if options.by_value and comparison.warning:
        names.insert(0, "comments")
    elif comparison.content_differs and not (names and _hides_a_part(comparison)):
        return ""
    if options.by_value and not comparison.content_differs:
        names.insert(0, "how JSON is written")
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def _hides_a_part(comparison: Comparison) -> bool:
    if comparison.binary or comparison.old.absent or comparison.new.absent:
        return False
    texts, (old, new) = comparison.readable, comparison.readable_texts
    if comparison.options.ignore.strip_cr and old.stored.count(b"\r\n") != new.stored.count(b"\r\n"):
        # With mixed line ends the count may also differ because of a line that is shown.
        return not (old.crlf and new.crlf) or texts.patched_old() != texts.new
    ends_hidden = old.data and new.data and comparison.differences != differences(old, new)
    return bool(ends_hidden) or texts.patched_old() != texts.new
