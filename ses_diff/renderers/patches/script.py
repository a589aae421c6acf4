"""`script`: the canonical script in the paper's sentences."""

from __future__ import annotations

from collections.abc import Iterator

from ses_diff.model.file_diff import FileDiff
from ses_diff.renderers.patches.token_names import token_name
from ses_diff.renderers.terminal.palette import Palette
from ses_diff.renderers.view import View

_SENTENCES = {
    "insert": "At position {at} add {new}\n",
    "delete": "At position {at} delete {old}\n",
    "substitute": "At position {at} substitute {old} with {new}\n",
}


def render(diff: FileDiff, view: View, templates: dict[str, str] = _SENTENCES) -> Iterator[str]:
    """A delete names the old index; an add or a substitute names the new one."""
    palette = Palette(view)
    tokens = diff.tokens()
    for op, i, j in tokens.script:
        old = palette.paint(token_name(tokens.old, i), "removed sign") if op != "insert" else ""
        new = palette.paint(token_name(tokens.new, j), "added sign") if op != "delete" else ""
        yield templates[op].format(at=i if op == "delete" else j, old=old, new=new)
    if not tokens.script:
        yield palette.paint("Only the spacing differs", "note") + "\n"
    elif (
        tokens.old.ends is not None
        and len({side.data[-1:] == b"\n" for side in (tokens.old, tokens.new) if side}) > 1
    ):
        yield palette.paint("The final newline differs too", "note") + "\n"
