"""What GNU's formats share: the lines around one file's diff, and its colours on a terminal."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator

from ses_diff.comparison import Comparison
from ses_diff.comparison.text_pair import TextPair
from ses_diff.model.changes import Change
from ses_diff.model.source import SUBMODULE, SYMLINK
from ses_diff.quoting import quote
from ses_diff.renderers.brief import sentence
from ses_diff.renderers.view import Chunk, View
from ses_diff.renderers.visible import visible
from ses_diff.shape.lines.slide import slid_down
from ses_diff.tokenizers.tokens import decode

Piece = tuple[str, bytes]  # A role in the theme, and some of the output.


def render_file(
    comparison: Comparison, view: View, body: Callable[[TextPair], Iterable[Piece]], *, is_patch: bool
) -> Iterator[Chunk]:
    """`is_patch` says that the format's readers pass over a line that they do not know.

    Only then can UTF-16 be written as UTF-8, under a line that says so. Otherwise it counts as binary.
    """
    old, new = comparison.old, comparison.new
    if old.path != new.path or (old.mode != new.mode and not old.absent and not new.absent):
        yield sentence("Files", comparison, f"differ in {'name' if old.path != new.path else 'mode'}")
    if not {old.mode, new.mode}.isdisjoint((SYMLINK, SUBMODULE)):
        # As text, the target of a link would be patched into a regular file.
        yield sentence(
            "Symbolic links" if SYMLINK in (old.mode, new.mode) else "Submodules", comparison, "differ"
        )
        return
    if (old.absent or new.absent) and not comparison.content_differs:
        yield sentence("Files", comparison, f"differ: the file is {comparison.status}")
        return
    encodings = [] if comparison.binary else [text.encoding for text in comparison.exact_texts]
    is_transcoded = encodings != ["utf-8", "utf-8"]
    if comparison.binary or (is_transcoded and not is_patch):
        if comparison.content_differs:
            yield sentence("Binary files", comparison, "differ")
        return
    if is_patch and not comparison.content_differs:
        return
    if is_transcoded and not comparison.exact.changes:
        yield sentence("Files", comparison, f"differ only in encoding: {' -> '.join(encodings)}")
        return
    head = f"{view.command_line} {quote(old.name)} {quote(new.name)}\n" if new.path else ""
    head += f"Encodings: {' -> '.join(encodings)}\n" if is_transcoded else ""
    if not view.for_reading:
        yield head.encode("utf-8", "surrogateescape")
        yield from (data for _, data in body(comparison.exact))
        return
    from ses_diff.renderers.terminal.palette import Palette

    palette = Palette(view)
    texts = comparison.readable if comparison.readable.differ else comparison.exact
    for role, data in [("file", head.encode("utf-8", "surrogateescape")), *body(texts)]:
        yield "\n".join([palette.paint(visible(line), role) for line in decode(data).split("\n")])


def gnu_changes(texts: TextPair) -> list[Change]:
    """The changed lines, placed as GNU diff places them, since scripts read these formats' line numbers.

    Under the ignore options they stay where they were judged.
    """
    return texts.changes if texts.options.ignore.active else slid_down(texts.changes, *texts.lines.ids)


def line_range(start: int, end: int) -> bytes:
    """Counted from 1. An empty range names the line before it.

    >>> line_range(2, 5), line_range(2, 3), line_range(2, 2)
    (b'3,5', b'3', b'2')
    """
    return b"%d,%d" % (start + 1, end) if end - start > 1 else b"%d" % end


def command_letter(removes: bool, adds: bool) -> bytes:
    return b"c" if removes and adds else b"d" if removes else b"a"
