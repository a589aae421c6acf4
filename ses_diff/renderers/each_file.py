"""Runs a format on each file, or prints a line such as "Binary files differ" in its place."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from itertools import chain

from ses_diff.model.file_diff import Entry, FileDiff
from ses_diff.model.source import Notice
from ses_diff.renderers.view import GNU_FORMATS, Chunk, View
from ses_diff.renderers.visible import visible

_Render = Callable[[FileDiff, View], Iterable[Chunk]]
_SCRIPT_FORMATS = ("script", "script-short", "matrix")


def render_each_file(name: str, render: _Render, entries: Iterable[Entry], view: View) -> Iterator[Chunk]:
    """`render` is the function of the format called `name`. A blank line separates the files of a view."""

    def render_job(job: tuple[Entry, str]) -> Iterator[Chunk]:
        return _entry(name, render, *job, view)

    jobs = _with_separators(entries)
    if view.may_fork and (name == "side-by-side" or (name == "unified" and view.for_reading)):
        from ses_diff.renderers.rows import weight  # A plain patch needs neither.
        from ses_diff.workers import flat_map

        return flat_map(render_job, jobs, lambda job: weight(job[0]))
    return chain.from_iterable(map(render_job, jobs))


def _with_separators(entries: Iterable[Entry]) -> Iterator[tuple[Entry, str]]:
    separator = ""
    for entry in entries:
        yield entry, separator
        if isinstance(entry, FileDiff) and entry.differs:
            separator = "\n"


def _entry(name: str, render: _Render, entry: Entry, separator: str, view: View) -> Iterator[Chunk]:
    if isinstance(entry, Notice):
        yield f"{visible(entry.text)}\n"
    elif name in GNU_FORMATS:
        if entry.differs or name == "ifdef":  # The merge of two equal files is the file.
            yield from render(entry, view)
        if view.report_identical and not entry.differs:
            yield sentence("Files", entry, "are identical")
    elif entry.differs:
        if name == "brief" or (name == "unified" and not view.for_reading):
            yield from _patch_or_brief(name, render, entry, view)
        else:
            yield separator
            yield from _view(name, render, entry, view)
    elif name == "matrix" and not entry.new.path and not entry.binary:
        yield from render(entry, view)  # Two equal files have a matrix too, unless they are in a tree.
    elif view.report_identical:
        yield sentence("Files", entry, "are identical")


def _patch_or_brief(name: str, render: _Render, diff: FileDiff, view: View) -> Iterable[Chunk]:
    """Only files in a tree have a `path`. The patch reports a binary one itself, under git's header."""
    if name == "unified" and view.binary_patches:
        return render(diff, view)
    if name != "brief" and not diff.new.path and diff.content_differs and diff.binary:
        return [sentence("Binary files", diff, "differ")]
    return render(diff, view)


def _view(name: str, render: _Render, diff: FileDiff, view: View) -> Iterator[Chunk]:
    """The diff for a person. If no line differs, it says what does: the name, mode, bytes or encoding."""
    from ses_diff.renderers.notes import only_difference
    from ses_diff.renderers.terminal.painter import Painter

    is_script_format = name in _SCRIPT_FORMATS
    has_text = diff.text_differs
    if has_text and diff.lines_differ:
        if is_script_format and diff.new.path:
            yield Painter(diff, view).file_header()
        yield from render(diff, view)
        return
    if diff.entry_differs or diff.details:
        yield Painter(diff, view).file_header()
    if diff.content_differs and diff.binary:
        yield sentence("Binary files", diff, "differ")
    elif has_text and not diff.entry_differs:
        yield sentence("Files", diff, f"have the same text: {only_difference(diff)}")


def brief(diff: FileDiff, view: View) -> Iterator[str]:
    """`-q`: only whether files differ."""
    yield sentence("Files", diff, "differ")


def sentence(subject: str, diff: FileDiff, verdict: str) -> str:
    """Such as "Binary files a and b differ"."""
    return f"{subject} {visible(diff.old.name)} and {visible(diff.new.name)} {verdict}\n"
