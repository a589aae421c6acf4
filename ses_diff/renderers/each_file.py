"""Runs a format over files one by one, and speaks for it where a file has no text to show."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator

from ses_diff.comparison import Comparison
from ses_diff.renderers.brief import sentence
from ses_diff.renderers.view import Chunk, View
from ses_diff.renderers.visible import visible
from ses_diff.sources.source import Notice

_Render = Callable[[Comparison, View], Iterable[Chunk]]
_OF_THE_SCRIPT = ("script", "script-short", "matrix")


def each_file(
    name: str, render: _Render, entries: Iterable[Comparison | Notice], view: View
) -> Iterator[Chunk]:
    gap = ""
    for entry in entries:
        if isinstance(entry, Notice):
            yield f"{visible(entry.text)}\n"
        elif entry.differs:
            if name == "brief" or (name == "unified" and not view.for_reading):
                yield from _plainly(name, render, entry, view)
            else:
                yield gap
                yield from _for_reading(name, render, entry, view)
                gap = "\n"
        elif name == "matrix" and not entry.new.path and not entry.binary:
            yield from render(entry, view)
        elif view.report_identical:
            yield sentence("Files", entry, "are identical")


def _plainly(name: str, render: _Render, comparison: Comparison, view: View) -> Iterable[Chunk]:
    if name != "brief" and not comparison.new.path and comparison.content_differs and comparison.binary:
        return [sentence("Binary files", comparison, "differ")]
    return render(comparison, view)


def _for_reading(name: str, render: _Render, comparison: Comparison, view: View) -> Iterator[Chunk]:
    from ses_diff.renderers.notes import only_difference
    from ses_diff.renderers.terminal.painter import Painter

    of_the_script = name in _OF_THE_SCRIPT
    has_text = comparison.text_differs
    if has_text and (comparison.decoded if of_the_script else comparison.readable).differ:
        if of_the_script and comparison.new.path:
            yield Painter(comparison, view).file_header()
        yield from render(comparison, view)
        return
    if comparison.entry_differs:
        yield Painter(comparison, view).file_header()
    if comparison.content_differs and comparison.binary:
        yield sentence("Binary files", comparison, "differ")
    elif has_text and not comparison.entry_differs:
        yield sentence("Files", comparison, f"have the same text: {only_difference(comparison)}")
