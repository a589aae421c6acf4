"""Merges by token inside the conflicts that the merge by line leaves."""

from __future__ import annotations

from ses_diff.merging.lines.regions import Conflict, MergeLines, Region


def resolve_conflicts(lines: MergeLines, name: str, regions: list[Region]) -> dict[Conflict, bytes]:
    """The text that takes the place of each conflict whose merge is sure.

    The lines are UTF-8 with no BOM, and may hold invalid bytes. They keep their line ends, LF or CRLF.
    `name` is the file's, or empty. The two sides of a conflict always differ.
    """
    return {}
