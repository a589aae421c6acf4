"""How much work a file is to show, for sharing files with a worker."""

from __future__ import annotations

from ses_diff.comparison import Comparison
from ses_diff.model.source import Notice
from ses_diff.workers import FULL_BATCH

_BYTES_LIKE_A_LINE = 1000  # Text that is not shown is still held, and perhaps parsed.


def weight(entry: Comparison | Notice) -> int:
    """Also aligns the lines, in this process: it must learn whether the work budget ran out.

    Finer tokens are aligned only as they are shown, so such a pair is never left to a worker.
    """
    if isinstance(entry, Notice):
        return 1
    if entry.options.granularity != "line":
        return FULL_BATCH
    hunks = entry.readable.hunks if entry.text_differs and entry.readable.differ else []
    shown = sum(hunk.old_end - hunk.old_start + hunk.new_end - hunk.new_start for hunk in hunks)
    return 2 * shown // 3 + (len(entry.old.data) + len(entry.new.data)) // _BYTES_LIKE_A_LINE
