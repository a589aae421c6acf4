"""What keeps a report small enough to open. Work is counted, never timed, so the page is repeatable."""

from __future__ import annotations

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


class PageBudget:
    """What is left of a page's limits. Each file takes its part in turn, so the last ones may get none."""

    def __init__(self) -> None:
        self._page, self._whole_files, self._colored = PAGE_SIZE, WHOLE_FILES_SIZE, COLORED_TEXT
        self._left_out = self._uncolored = 0

    def allow_lines(self) -> bool:
        """Whether the next file's lines may be shown. A refusal is counted for `warnings`."""
        self._left_out += self._page <= 0
        return self._page > 0

    def allow_colors(self, size: int) -> bool:
        """Whether a text of `size` bytes may have syntax colours. If so, its size is deducted."""
        if size > min(LARGEST_COLORED_FILE, self._colored):
            self._uncolored += 1
            return False
        self._colored -= size
        return True

    def fits_whole_file(self, size: int) -> bool:
        """Whether the page may hold all of a file's unchanged lines, for the reader to expand."""
        return size <= min(LARGEST_WHOLE_FILE, self._whole_files)

    def spend(self, size: int, folded: int) -> None:
        """Deducts a file's `size` characters of HTML, of which `folded` are lines between the hunks."""
        self._page -= size
        self._whole_files -= folded

    def warnings(self) -> list[str]:
        found = []
        if self._left_out:
            found.append(f"The report is full: it lists {counted(self._left_out, 'file')} with no lines.")
        if self._uncolored:
            found.append(f"Syntax colours are off in {counted(self._uncolored, 'file')}, for size.")
        return found
