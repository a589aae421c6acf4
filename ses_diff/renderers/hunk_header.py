"""A unified diff's `@@` line, and its marker for a missing final newline."""

from __future__ import annotations

from ses_diff.model.changes import Hunk

NO_NEWLINE = "\\ No newline at end of file"


def hunk_range(hunk: Hunk) -> str:
    """A count of 1 is left out, and an empty range names the line before it.

    >>> hunk_range(Hunk(0, 0, 0, 1, []))
    '@@ -0,0 +1 @@'
    """
    return f"@@ -{_range(hunk.old_start, hunk.old_end)} +{_range(hunk.new_start, hunk.new_end)} @@"


def _range(start: int, end: int) -> str:
    return str(end) if end - start == 1 else f"{start + (end > start)},{end - start}"
