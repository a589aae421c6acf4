"""Lines of a file with a sign before each, as -t, -T and --suppress-blank-empty ask."""

from __future__ import annotations

import re
from collections.abc import Iterator

from ses_diff.model.file_diff import FileDiff
from ses_diff.renderers.notes import NO_NEWLINE, hunk_range
from ses_diff.renderers.view import View
from ses_diff.tokenizers.tokens import decode

_NO_NEWLINE_MARKER = b"\n" + NO_NEWLINE.encode() + b"\n"


def signed(sign: bytes, lines: bytes, view: View) -> bytes:
    r"""Puts `sign` before each line, and the marker after a last line that has no newline.

    >>> signed(b"< ", b"a\n\nb", View(initial_tab=True, suppress_blank_empty=True))
    b'<\ta\n<\n<\tb\n\\ No newline at end of file\n'
    """
    if not lines:
        return b""
    prefix = sign.removesuffix(b" ") + b"\t" if view.initial_tab else sign
    if view.expand_tabs:
        # After a CR the sign is repeated, as in GNU diff, to keep the columns. A unified diff has none.
        lines = expanded(lines, view.tabsize, prefix if len(sign) > 1 else b"")
    body = lines.removesuffix(b"\n")
    if view.suppress_blank_empty:
        text = b"\n".join([prefix + line if line else sign.strip() for line in body.split(b"\n")])
    else:
        text = prefix + body.replace(b"\n", b"\n" + prefix)
    return text + (b"\n" if lines.endswith(b"\n") else _NO_NEWLINE_MARKER)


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
    from ses_diff.renderers.terminal.cells import width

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


def unified_hunks(diff: FileDiff, view: View) -> Iterator[bytes]:
    """The C kernel writes the same, but takes no options except the context."""
    old, new = diff.lines.old, diff.lines.new
    for hunk in diff.hunks:
        heading = diff.marking.heading(hunk) if view.function_names else ""
        pieces = [f"{hunk_range(hunk)}{heading and ' '}{heading}\n".encode("utf-8", "surrogateescape")]
        done = hunk.old_start
        for i1, i2, j1, j2 in hunk.changes:
            pieces += signed(b" ", old.raw(done, i1), view), signed(b"-", old.raw(i1, i2), view)
            pieces.append(signed(b"+", new.raw(j1, j2), view))
            done = i2
        pieces.append(signed(b" ", old.raw(done, hunk.old_end), view))
        yield b"".join(pieces)
