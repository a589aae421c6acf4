"""A rename or a copy onto a file that exists.

`git diff -B` writes one for a file that was wholly rewritten with another file's text. The patch says
nothing of what the file held, so that can be neither checked nor rebuilt, and is kept in a backup.
"""

from __future__ import annotations

from collections import Counter

from ses_diff.model.source import EXECUTABLE, FILE
from ses_diff.patching.folder.tree import TreeFile

BACKUP_SUFFIX = ".before-patch"
_SMALLEST_REWRITE = 400  # Bytes. git never calls a smaller file rewritten.


def is_rewrite(old: TreeFile, new: TreeFile) -> bool:
    """Whether `git diff -B` could have seen a rewrite. If not, the old file is simply in the way."""
    size = max(len(old.data), len(new.data))
    if not {old.mode, new.mode} <= {FILE, EXECUTABLE} or size < _SMALLEST_REWRITE or not old.data:
        return False
    old_lines, new_lines = (Counter(entry.data.splitlines(keepends=True)) for entry in (old, new))
    kept = sum(len(line) * count for line, count in (old_lines & new_lines).items())
    removed, added = len(old.data) - kept, len(new.data) - kept
    return 2 * removed > len(old.data) or 2 * (removed + added) >= size
