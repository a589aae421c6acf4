"""A unified diff that applies: the files' own bytes, unaltered.

The exception is UTF-16 and UTF-32, whose bytes do not split into lines. They are written as UTF-8,
under a line that names the encodings.
"""

from __future__ import annotations

import os
from collections.abc import Iterator

from ses_diff.model.file_diff import FileDiff
from ses_diff.model.source import Source
from ses_diff.quoting import quote
from ses_diff.renderers.each_file import sentence
from ses_diff.renderers.patches.signed_lines import HunkWriter
from ses_diff.renderers.view import Chunk, View
from ses_diff.sources.decoding.wide import is_binary_to_git


def render(diff: FileDiff, view: View) -> Iterator[Chunk]:
    if diff.binary and diff.content_differs and not (diff.new.path or view.binary_patches):
        yield sentence("Binary files", diff, "differ")  # In a tree, this goes under git's header, below.
        return
    as_binary = view.binary_patches and diff.content_differs and _needs_binary_patch(diff)
    if diff.new.path or as_binary or view.full_index:
        from ses_diff.renderers.patches.git_header import git_header

        header, names = git_header(diff, view, binary_patch=as_binary)
        yield header
        if as_binary:
            from ses_diff.renderers.patches.binary import binary_patch

            yield from binary_patch(diff.old.data, diff.new.data)
            return
        if not diff.content_differs:
            yield b"\n"  # Without it, git apply would take a later `Binary files` line for this file's.
            return
        if diff.binary:
            # Under git's header this line makes git apply refuse the patch. Alone, it is passed over.
            yield b"Binary files %b and %b differ\n" % names
            return
    else:
        names = header_name(diff.old), header_name(diff.new)
    encodings = " -> ".join(diff.storage.encodings)
    if not diff.hunks:
        both = f"{quote(diff.old.name)} and {quote(diff.new.name)}"
        yield f"Files {both} differ only in encoding: {encodings}\n".encode()
        return
    if encodings != "utf-8 -> utf-8":
        yield f"Encodings: {encodings}\n".encode()
    yield b"--- %b\n+++ %b\n" % names
    writer = HunkWriter(*diff.lines, view)
    for hunk in diff.hunks:
        writer.write_hunk(hunk, diff.marking.heading(hunk) if view.function_names else "")
        if writer.blocks:
            yield from writer.blocks
            writer.blocks.clear()
    yield writer.take()


def _needs_binary_patch(diff: FileDiff) -> bool:
    """UTF-16 and UTF-32 count too, as they do for git: their NULs do not survive a mail or a paste."""
    sides = diff.old, diff.new
    return (
        diff.binary
        or any(side.binary is None and is_binary_to_git(side.data) for side in sides)
        or diff.storage.encodings != ("utf-8", "utf-8")
    )


def header_name(source: Source) -> bytes:
    return os.fsencode(source.name if source.labelled and "\n" not in source.name else quote(source.name))
