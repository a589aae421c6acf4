"""What keeps a report small enough to open. Work is counted, never timed, so the page is repeatable."""

from __future__ import annotations

from typing import NamedTuple

from ses_diff.renderers.totals import counted

LONGEST_LINE = 5000  # Characters.
OPEN_ROWS = 1500  # A file with more starts folded.
MOST_ROWS = 10_000  # Of one file.
EAGER_ROWS = 3000  # In a page with more, the browser lays out only the files in sight.
NEAR_LINES = 20  # What can still be expanded beside a hunk, when the whole file cannot.

# In characters of HTML.
FILE_SIZE = 2_000_000
PAGE_SIZE = 24_000_000
WHOLE_FILES_SIZE = 8_000_000

# In bytes of one side's text.
LARGEST_WHOLE_FILE = 500_000
LARGEST_COLORED_FILE = 500_000
COLORED_TEXT = 12_000_000


class Allowance(NamedTuple):
    """What a page has room for, of one file."""

    lines: bool
    colors: bool
    whole_file: bool  # All its unchanged lines, for the reader to expand.


class PageBudget:
    """What is left of a page's limits. Each file takes its part in turn, so the last ones may get none."""

    def __init__(self) -> None:
        self._page, self._whole_files, self._colored = PAGE_SIZE, WHOLE_FILES_SIZE, COLORED_TEXT
        self._left_out = self._uncolored = 0

    def allowance(self, old_size: int, new_size: int) -> Allowance:
        """For the next file, whose sides have so many bytes."""
        return Allowance(
            lines=self._page > 0,
            colors=max(old_size, new_size) <= min(LARGEST_COLORED_FILE, self._colored),
            whole_file=new_size <= min(LARGEST_WHOLE_FILE, self._whole_files),
        )

    def spend(self, allowed: Allowance, colored: int | None, size: int, folded: int) -> None:
        """Deducts a file's `size` characters of HTML, of which `folded` are lines between the hunks.

        `colored` is the size of its larger side, if syntax colours were wanted.
        """
        self._page -= size
        self._whole_files -= folded
        if not allowed.lines:
            self._left_out += 1
        elif colored is not None and allowed.colors:
            self._colored -= colored
        elif colored is not None:
            self._uncolored += 1

    def warnings(self) -> list[str]:
        found = []
        if self._left_out:
            found.append(f"The report is full: it lists {counted(self._left_out, 'file')} with no lines.")
        if self._uncolored:
            found.append(f"Syntax colours are off in {counted(self._uncolored, 'file')}, for size.")
        return found
