"""`-q`: only whether files differ."""

from __future__ import annotations

from collections.abc import Iterator

from ses_diff.comparison import Comparison
from ses_diff.renderers.view import View
from ses_diff.renderers.visible import visible


def render(comparison: Comparison, view: View) -> Iterator[str]:
    yield sentence("Files", comparison, "differ")


def sentence(subject: str, comparison: Comparison, verdict: str) -> str:
    """Such as "Binary files a and b differ"."""
    return f"{subject} {visible(comparison.old.name)} and {visible(comparison.new.name)} {verdict}\n"
