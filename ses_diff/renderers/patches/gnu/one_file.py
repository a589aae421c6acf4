"""What GNU's formats share: the lines around one file's diff, and its colours on a terminal."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from ses_diff.model.file_diff import FileDiff
from ses_diff.model.source import SUBMODULE, SYMLINK
from ses_diff.quoting import quote
from ses_diff.renderers.brief import sentence
from ses_diff.renderers.view import Chunk, View
from ses_diff.renderers.visible import visible
from ses_diff.tokenizers.tokens import decode

Piece = tuple[str, bytes]  # A role in the theme, and some of the output.


def render_file(diff: FileDiff, view: View, body: Iterable[Piece], *, is_patch: bool) -> Iterator[Chunk]:
    """`is_patch` says that the format's readers pass over a line that they do not know.

    Only then can UTF-16 be written as UTF-8, under a line that says so. Otherwise it counts as binary.
    """
    old, new = diff.old, diff.new
    if old.path != new.path or (old.mode != new.mode and not old.absent and not new.absent):
        yield sentence("Files", diff, f"differ in {'name' if old.path != new.path else 'mode'}")
    if not {old.mode, new.mode}.isdisjoint((SYMLINK, SUBMODULE)):
        # As text, the target of a link would be patched into a regular file.
        yield sentence("Symbolic links" if SYMLINK in (old.mode, new.mode) else "Submodules", diff, "differ")
        return
    if (old.absent or new.absent) and not diff.content_differs:
        yield sentence("Files", diff, f"differ: the file is {diff.status}")
        return
    encodings = diff.storage.encodings
    is_transcoded = any(name.startswith(("utf-16", "utf-32")) for name in encodings)
    if diff.binary or (is_transcoded and not is_patch):
        if diff.content_differs:
            yield sentence("Binary files", diff, "differ")
        return
    if is_patch and not diff.content_differs:
        return
    if is_transcoded and not diff.hunks:
        yield sentence("Files", diff, f"differ only in encoding: {' -> '.join(encodings)}")
        return
    head = f"{view.command_line} {quote(old.name)} {quote(new.name)}\n" if new.path else ""
    head += f"Encodings: {' -> '.join(encodings)}\n" if is_transcoded else ""
    if not view.for_reading:
        yield head.encode("utf-8", "surrogateescape")
        yield from (data for _, data in body)
        return
    if diff.content_differs and not diff.lines_differ:
        from ses_diff.renderers.notes import only_difference

        yield sentence("Files", diff, f"have the same text: {only_difference(diff)}")
        return
    from ses_diff.renderers.terminal.palette import Palette

    palette = Palette(view)
    for role, data in [("file", head.encode("utf-8", "surrogateescape")), *body]:
        yield "\n".join([palette.paint(visible(line), role) for line in decode(data).split("\n")])


def line_range(start: int, end: int) -> bytes:
    """Counted from 1. An empty range names the line before it.

    >>> line_range(2, 5), line_range(2, 3), line_range(2, 2)
    (b'3,5', b'3', b'2')
    """
    return b"%d,%d" % (start + 1, end) if end - start > 1 else b"%d" % end


def command_letter(removes: bool, adds: bool) -> bytes:
    return b"c" if removes and adds else b"d" if removes else b"a"
