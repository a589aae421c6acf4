"""Text from around a diff, such as a commit's message, made safe for a terminal with its colours kept."""

from __future__ import annotations

import re

from ses_diff.renderers.visible import visible
from ses_diff.sources.diffs.colors import SGR

_COLOR_OR_LINE_END = re.compile(rf"({SGR.decode()}|\r?\n)")


def safe_with_colors(text: str) -> str:
    r"""
    >>> safe_with_colors("\x1b[33mcommit\x1b[m \x1b[2J\r\n")
    '\x1b[33mcommit\x1b[m ␛[2J\r\n'
    """
    pieces = _COLOR_OR_LINE_END.split(text)
    pieces[::2] = map(visible, pieces[::2])
    return "".join(pieces)
