"""`-q`: only whether files differ."""

from __future__ import annotations

from collections.abc import Iterator

from ses_diff.model.file_diff import FileDiff
from ses_diff.renderers.view import View
from ses_diff.renderers.visible import visible


def render(diff: FileDiff, view: View) -> Iterator[str]:
    yield sentence("Files", diff, "differ")


def sentence(subject: str, diff: FileDiff, verdict: str) -> str:
    """Such as "Binary files a and b differ"."""
    return f"{subject} {visible(diff.old.name)} and {visible(diff.new.name)} {verdict}\n"
