"""A file's title and a hunk's rule, which a terminal shows in place of `---`, `+++` and `@@`."""

from __future__ import annotations

import os

from ses_diff.comparison import Comparison
from ses_diff.renderers.notes import notes
from ses_diff.renderers.terminal.cells import Run, join, width, wrap
from ses_diff.renderers.terminal.palette import Palette
from ses_diff.renderers.view import View
from ses_diff.renderers.visible import escaped_for, visible
from ses_diff.sources.source import Source

_SAFE_IN_URL = frozenset(b"abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789/:._~-")


def file_title(comparison: Comparison, view: View, palette: Palette) -> str:
    """The name, what became of the file and how many lines changed, over a heavy rule."""

    def shown(text: str) -> str:
        return escaped_for(visible(text).replace("\t", "␉"), view.encoding)

    runs: list[Run] = []
    links = {}
    for name, source in _names(comparison):
        runs += [(" → ", palette["faint"])] if runs else []
        runs.append((shown(name), palette["title"]))
        links[runs[-1]] = _url(source, view) if source else ""
    for note in notes(comparison, view.for_reading, with_names=False):
        runs += ("  ", ""), (shown(note), palette["note"])
    if comparison.text_differs:
        added, removed = comparison.readable.counts()
        runs.append((" ", ""))
        runs += [(" ", ""), (f"+{added}", palette["added count"])] if added else []
        runs += [(" ", ""), (f"-{removed}", palette["removed count"])] if removed else []
    # The terminal may wrap the title, as a link must stay whole.
    title = "".join([_linked(join([run]), links.get(run, "")) for run in runs])
    return f"{title}\n{palette.paint('━' * view.width, 'title rule')}\n"


def hunk_rule(heading: str, line: int, is_first: bool, view: View, palette: Palette) -> str:
    """`heading` is safe text. `line`, the hunk's first, is named only where lines have no numbers."""
    runs = [] if view.line_numbers else [(f" line {line}", palette["faint"])]
    runs += [(f" {heading.strip()}", palette["heading"])] if heading else []
    if is_first and not runs:
        return ""
    first, *rest = wrap([("───", palette["faint"]), *runs], view.width - 1)
    end = "…" if rest else " " * bool(runs)
    if not is_first and not rest:  # The title's rule is just above the first.
        end += "─" * (view.width - width("".join([text for text, _ in first]) + end))
    return "\n" * (not is_first) + join([*first, (end, palette["faint"])]) + "\n"


def _names(comparison: Comparison) -> list[tuple[str, Source | None]]:
    """The file's name, or its old and new names, each with the source to link to if that may still exist."""
    old, new = comparison.old, comparison.new
    if old.absent or new.absent:
        there = new if old.absent else old
        return [(there.name if there.labelled else there.path or there.name, new if old.absent else None)]
    if old.labelled or new.labelled or not new.path:
        return [(new.name, new)] if old.name == new.name else [(old.name, old), (new.name, new)]
    old_path = old.own_path or old.path
    return [(new.path, new)] if old_path == new.path else [(old_path, None), (new.path, new)]


def _url(source: Source, view: View) -> str:
    if view.link_host is None or not source.location:
        return ""
    path = os.path.normpath(os.path.join(view.link_folder, source.location)).replace(os.sep, "/")
    address = os.fsencode(f"{view.link_host}/{path.lstrip('/')}")
    return "file://" + "".join([chr(byte) if byte in _SAFE_IN_URL else f"%{byte:02X}" for byte in address])


def _linked(text: str, url: str) -> str:
    """As an OSC 8 hyperlink."""
    return f"\x1b]8;;{url}\x1b\\{text}\x1b]8;;\x1b\\" if url else text
