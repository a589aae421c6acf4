"""How much work a file is to show, for sharing files with a worker."""

from __future__ import annotations

from ses_diff.model.file_diff import Entry
from ses_diff.model.source import Notice

_BYTES_LIKE_A_LINE = 1000  # Text that is not shown is still held, and perhaps parsed.


def weight(entry: Entry) -> int:
    if isinstance(entry, Notice):
        return 1
    shown = sum(hunk.old_end - hunk.old_start + hunk.new_end - hunk.new_start for hunk in entry.hunks)
    return 2 * shown // 3 + (len(entry.old.data) + len(entry.new.data)) // _BYTES_LIKE_A_LINE
