"""The lines of each listing."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator

from ses_diff.comparison.whitespace_check import whitespace_errors
from ses_diff.model.file_diff import FileDiff
from ses_diff.quoting import quote_as_git
from ses_diff.renderers.listings.changed_file import ChangedFile
from ses_diff.renderers.notes import totals
from ses_diff.renderers.view import Chunk, View
from ses_diff.renderers.visible import visible
from ses_diff.tokenizers.tokens import decode


def name_only(file: ChangedFile, view: View) -> str:
    return _record([_name(file.paths[1], view)], view)


def name_status(file: ChangedFile, view: View) -> str:
    old, new = (_name(path, view) for path in file.paths)
    if file.status in "RC":
        return _record([f"{file.status}{file.similarity:03}", old, new], view)
    return _record([file.status, old], view)


def numstat(file: ChangedFile, view: View) -> str:
    added, removed = file.counts() or ("-", "-")
    old, new = file.paths
    if old == new:
        names = [_name(new, view)]
    else:
        names = ["", _name(old, view), _name(new, view)] if view.nul_ends else [_both_names(old, new, view)]
    return f"{added}\t{removed}\t{_record(names, view)}"


def shortstat(files: Iterable[ChangedFile]) -> Iterator[bytes]:
    rows = [(file.status, file.counts() or (0, 0)) for file in files]
    counts = [count for status, count in rows if status != "U"]
    if counts:
        added, removed = map(sum, zip(*counts, strict=True))
        yield f" {totals(len(counts), added, removed)}\n".encode()
    elif rows:
        yield b" 0 files changed\n"


def summary(file: ChangedFile, view: View) -> str:
    """Files that were created, deleted or renamed, or whose mode changed. -z does not alter these lines."""
    name = _quoted(file.paths[1], view)
    if file.status == "A":
        return f" create mode {file.new.mode:06o} {name}\n"
    if file.status == "D":
        return f" delete mode {file.old.mode:06o} {name}\n"
    modes = f" mode change {file.old.mode:06o} => {file.new.mode:06o}" * (file.old.mode != file.new.mode)
    if file.status in "RC":
        verb = "rename" if file.status == "R" else "copy"
        return f" {verb} {_both_names(*file.paths, view)} ({file.similarity}%)\n" + (modes and f"{modes}\n")
    return modes and f"{modes} {name}\n"


def check(diff: FileDiff, view: View) -> Iterator[Chunk]:
    path = _shown(diff.path, view)
    for number, message, line in whitespace_errors(diff):
        yield written(f"{path}:{number}: {message}\n", view)
        if line is not None:
            yield f"+{visible(decode(line))}\n" if view.for_reading else b"+%b\n" % line


def written(text: str, view: View) -> Chunk:
    """A script gets each name's own bytes, whatever the output's encoding is."""
    return text if view.for_reading else os.fsencode(text)


def _record(fields: list[str], view: View) -> str:
    return "\0".join(fields) + "\0" if view.nul_ends else "\t".join(fields) + "\n"


def _name(path: str, view: View) -> str:
    return _shown(path, view) if view.nul_ends else _quoted(path, view)


def _quoted(path: str, view: View) -> str:
    return _shown(quote_as_git(path, view.quotes_non_ascii), view)


def _shown(text: str, view: View) -> str:
    return visible(text) if view.for_reading else text


def _both_names(old: str, new: str, view: View) -> str:
    """The folders that both paths start with, and the parts that both end with, are written once.

    >>> _both_names("src/a/x.py", "src/b/x.py", View()), _both_names("src/x.py", "src/b/x.py", View())
    ('src/{a => b}/x.py', 'src/{ => b}/x.py')
    """
    if any(quote_as_git(path, view.quotes_non_ascii) != path for path in (old, new)):
        return f"{_quoted(old, view)} => {_quoted(new, view)}"
    start = _common_folders(old, new)
    # The slash that ends the common start may also begin the common end.
    backwards = [path[max(start - 1, 0) :][::-1] for path in (old, new)]
    end = _common_folders(*backwards)
    middle = f"{old[start : len(old) - end]} => {new[start : len(new) - end]}"
    return _shown(f"{old[:start]}{{{middle}}}{old[len(old) - end :]}" if start or end else middle, view)


def _common_folders(old: str, new: str) -> int:
    """The length of the text that both start with, up to and with its last slash."""
    length = 0
    for folder, other in zip(old.split("/")[:-1], new.split("/")[:-1], strict=False):
        if folder != other:
            break
        length += len(folder) + 1
    return length
