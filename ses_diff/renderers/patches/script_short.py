"""`script-short`: the canonical script in the paper's signs, `+` add, `-` delete, `~` substitute."""

from __future__ import annotations

from collections.abc import Iterator

from ses_diff.model.file_diff import FileDiff
from ses_diff.renderers.patches import script
from ses_diff.renderers.view import View

_SIGNS = {"insert": "+ {at} {new}\n", "delete": "- {at} {old}\n", "substitute": "~ {at} {old} {new}\n"}


def render(diff: FileDiff, view: View) -> Iterator[str]:
    return script.render(diff, view, _SIGNS)
