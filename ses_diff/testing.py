"""An assertion for tests that fails with a diff."""

from __future__ import annotations

import os
from collections.abc import Iterator

from ses_diff.comparison import compare
from ses_diff.comparison.moves import link_moves
from ses_diff.model.file_diff import ChangeSet, Entry
from ses_diff.model.options import DOCUMENT_UNITS, FOR_DISPLAY, FOR_DISTANCE, DecodeOptions, DiffOptions
from ses_diff.model.source import Notice, Source, from_text
from ses_diff.renderers import render
from ses_diff.renderers.view import View
from ses_diff.sources.files import read_file
from ses_diff.sources.folders import FolderOptions, walk

__all__ = ["assert_same"]

_TextOrPath = str | bytes | os.PathLike[str]


def assert_same(expected: _TextOrPath, actual: _TextOrPath, *, granularity: str = "line") -> None:
    """Raises AssertionError, with the diff, unless the two are the same.

    A str or bytes is the text itself. A Path is a file to read, and two may be folders.

    >>> assert_same('{"a": 1, "b": 2}', '{"b": 2, "a": 1.0}', granularity="json")
    """
    __tracebackhide__ = True  # pytest then points at the caller.
    if different := list(_differences(expected, actual, DiffOptions().with_unit(granularity))):
        name = "unified" if granularity in ("line", *DOCUMENT_UNITS) else "inline"
        shown = "".join(map(str, render(name, ChangeSet(link_moves(different)), View(for_reading=True))))
        raise AssertionError(f"expected and actual differ:\n{shown}".rstrip("\n"))


def _differences(expected: _TextOrPath, actual: _TextOrPath, options: DiffOptions) -> Iterator[Entry]:
    sides = expected, actual
    folders = [os.fspath(side) for side in sides if isinstance(side, os.PathLike) and os.path.isdir(side)]
    if len(folders) == 2:
        for found in walk(folders[0], folders[1], FolderOptions(one_sided=True)):
            entry = found if isinstance(found, Notice) else compare(*found, options, FOR_DISPLAY)
            if isinstance(entry, Notice) or entry.differs:
                yield entry
        return
    old_encoding, new_encoding = ("utf-8" if isinstance(side, str) else None for side in sides)
    decoding = DecodeOptions(
        as_text=bool(old_encoding and new_encoding), encodings=(old_encoding, new_encoding)
    )
    old, new, options = (
        _source("expected", expected),
        _source("actual", actual),
        options._replace(decoding=decoding),
    )
    diff = compare(old, new, options, FOR_DISPLAY)
    # A str has no encoding, so it cannot differ from a file in that.
    by_text = old_encoding != new_encoding and not diff.binary
    if diff.differs and (not by_text or compare(old, new, options, FOR_DISTANCE).lines_differ):
        yield diff


def _source(name: str, side: _TextOrPath) -> Source:
    if isinstance(side, os.PathLike):
        return read_file(os.path.join(os.curdir, side))._replace(name=os.fspath(side))
    if not isinstance(side, str | bytes):
        raise TypeError(f"{name} must be a str, bytes or a Path, not {type(side).__name__}")
    return from_text(name, side)
