"""What ses-merge says of a merged file on standard error."""

from __future__ import annotations

from collections.abc import Iterator

from ses_diff.merging.options import MergeResult

COMBINE_OFFER = "ses-merge --resolve or --combine has an answer, from both sides' words"


def report_lines(name: str, result: MergeResult) -> Iterator[str]:
    """Each line starts with `NAME:LINE:` where it can, so that an editor can jump there."""
    for note in result.notes:
        yield f"{name}: {note}"
    if result.is_binary:
        cause = "it has a NUL byte, or no sure encoding"
        yield f"{name}: conflict: it cannot be merged as text ({cause}); ours is kept"
        return
    found = [(lines.start, f"resolved a conflict{_extent(lines)}") for lines in result.resolved]
    for lines, reason in zip(result.conflicts, result.reasons, strict=True):
        found.append((lines.start, f"conflict: {reason}" if reason else "conflict"))
    for start, what in sorted(found, key=lambda item: item[0]):
        yield f"{name}:{start + 1}: {what}"
    if result.can_combine:
        yield f"{name}: {COMBINE_OFFER}"


def _extent(lines: range) -> str:
    if not lines:
        return ", which leaves no lines"
    return f", up to line {lines.stop}" if len(lines) > 1 else ""
