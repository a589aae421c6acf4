"""`-c`: a context diff, where each hunk gives its old lines and then its new ones."""

from __future__ import annotations

from collections.abc import Iterator

from ses_diff.model.file_diff import FileDiff
from ses_diff.model.options import C_FUNCTION_LINE
from ses_diff.model.source import Source
from ses_diff.renderers.patches.gnu.one_file import Piece, line_range, render_file
from ses_diff.renderers.patches.signed_lines import signed
from ses_diff.renderers.patches.unified import header_name
from ses_diff.renderers.view import Chunk, View
from ses_diff.tokenizers import Tokens

_EPOCH = "Thu Jan  1 00:00:00 1970"  # The time that tells patch that a file is absent.


def render(diff: FileDiff, view: View) -> Iterator[Chunk]:
    return render_file(diff, view, _hunks(diff, view), is_patch=True)


def _hunks(diff: FileDiff, view: View) -> Iterator[Piece]:
    yield "file", b"*** %b\n--- %b\n" % (_name_and_time(diff.old), _name_and_time(diff.new))
    old, new = diff.lines.old, diff.lines.new
    functions = None
    if view.function_names:
        from ses_diff.shape.lines.function_lines import FunctionLines  # It loads the regex module.

        functions = FunctionLines(old, diff.options.function_lines or (C_FUNCTION_LINE,))
    for hunk in diff.hunks:
        heading = functions.above(hunk.old_start) if functions else b""
        yield "kept", b"***************%b\n" % (heading and b" " + heading)
        removed = [(b"! " if j1 < j2 else b"- ", i1, i2) for i1, i2, j1, j2 in hunk.changes if i1 < i2]
        added = [(b"! " if i1 < i2 else b"+ ", j1, j2) for i1, i2, j1, j2 in hunk.changes if j1 < j2]
        yield "range", b"*** %b ****\n" % line_range(hunk.old_start, hunk.old_end)
        yield from _side(old, hunk.old_start, hunk.old_end, removed, "removed", view)
        yield "range", b"--- %b ----\n" % line_range(hunk.new_start, hunk.new_end)
        yield from _side(new, hunk.new_start, hunk.new_end, added, "added", view)


def _side(
    lines: Tokens, start: int, end: int, edits: list[tuple[bytes, int, int]], role: str, view: View
) -> Iterator[Piece]:
    """Half of a hunk. It is left out if none of its lines is edited."""
    for sign, first, last in edits:
        yield "kept", signed(b"  ", lines.raw(start, first), view)
        yield role, signed(sign, lines.raw(first, last), view)
        start = last
    if edits:
        yield "kept", signed(b"  ", lines.raw(start, end), view)


def _name_and_time(source: Source) -> bytes:
    time = source.timestamp or (_EPOCH if source.absent else "")
    return header_name(source) + (f"\t{time}".encode() if time and not source.labelled else b"")
