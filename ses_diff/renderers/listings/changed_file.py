"""One row of a listing."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ses_diff.model.file_diff import Entry, FileDiff
from ses_diff.model.source import SUBMODULE, Notice, Source
from ses_diff.sources.statuses import by_file, status_letter, whole_pair


class ChangedFile(NamedTuple):
    status: str  # git's letter.
    old: Source
    new: Source
    diffs: list[FileDiff]  # Empty for an unmerged path, and two for a type change.

    @property
    def paths(self) -> tuple[str, str]:
        old, new = (side.own_path or side.path or side.name for side in (self.old, self.new))
        return new if self.old.absent else old, old if self.new.absent else new

    @property
    def similarity(self) -> int:
        """Of a renamed file, as a percentage."""
        if self.new.similarity is not None:
            return self.new.similarity
        from ses_diff.sources.renames import similarity  # It loads hashlib, which is slow.

        return 100 if self.old.data == self.new.data else int(similarity(self.old.data, self.new.data))

    def counts(self) -> tuple[int, int] | None:
        """The lines that our patch adds and removes, or None for a binary file."""
        if any(diff.binary for diff in self.diffs):
            return None
        if is_only_dirty(self.old, self.new):
            return 0, 0
        counts = [diff.counts() for diff in self.diffs if diff.content_differs]
        return sum(added for added, _ in counts), sum(removed for _, removed in counts)


def is_only_dirty(old: Source, new: Source) -> bool:
    """Whether a submodule has edits of its own, but the same commit. git then counts no lines."""
    return new.mode == SUBMODULE and old.data.replace(b"-dirty", b"") == new.data.replace(b"-dirty", b"")


def changed_files(entries: Iterable[Entry]) -> Iterator[ChangedFile]:
    for file in by_file(entries, lambda diff: (diff.old, diff.new)):
        if isinstance(file, Notice):
            if file.unmerged_path:
                source = Source(file.unmerged_path, b"")
                yield ChangedFile("U", source, source, [])
        elif file[0].differs:
            old, new = whole_pair([(diff.old, diff.new) for diff in file])
            yield ChangedFile("C" if file[0].is_copy else status_letter(old, new), old, new, file)
