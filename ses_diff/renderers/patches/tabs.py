"""Turns tabs into spaces, for -t."""

from __future__ import annotations

import re

from ses_diff.renderers.view import View
from ses_diff.tokenizers.tokens import decode


def unsigned(lines: bytes, view: View) -> bytes:
    return expanded(lines, view.tabsize) if view.expand_tabs else lines


def expanded(lines: bytes, tabsize: int, after_cr: bytes = b"") -> bytes:
    r"""With spaces for tabs. Columns are a terminal's: a wide character takes two, and a control none.

    >>> expanded("a\tb\n日\tc\n".encode(), 4).decode()
    'a   b\n日  c\n'
    """
    if re.search(rb"[^\t\n\r -~]", lines):
        text = re.sub(r"[^\r\n]+", lambda line: _expanded_line(line[0], tabsize), decode(lines))
        lines = text.encode("utf-8", "surrogateescape")
    else:
        lines = lines.expandtabs(tabsize)
    return re.sub(rb"\r(?=[^\n])", lambda _: b"\r" + after_cr, lines) if after_cr else lines


def _expanded_line(line: str, tabsize: int) -> str:
    from ses_diff.cells import width

    pieces, column = [], 0
    for piece in re.split(r"([\x00-\x1f\x7f])", line):
        if piece == "\t":
            piece = " " * (tabsize - column % tabsize)
        if piece == "\b":
            piece, column = (piece, column - 1) if column else ("", 0)
        elif piece >= " " and piece != "\x7f":
            column += width(piece)
        pieces.append(piece)
    return "".join(pieces)
