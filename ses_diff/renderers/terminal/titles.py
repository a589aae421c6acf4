"""A file's title and a hunk's rule, which a terminal shows in place of `---`, `+++` and `@@`."""

from __future__ import annotations

import os

from ses_diff.model.file_diff import FileDiff
from ses_diff.model.source import Source
from ses_diff.renderers.notes import notes
from ses_diff.renderers.terminal.cells import Run, join, width, wrap
from ses_diff.renderers.terminal.palette import Palette
from ses_diff.renderers.view import View
from ses_diff.renderers.visible import escaped_for, visible

_SAFE_IN_URL = frozenset(b"abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789/:._~-")


def file_title(diff: FileDiff, view: View, palette: Palette) -> str:
    """The name, what became of the file and how many lines changed, over a heavy rule."""

    def shown(text: str) -> str:
        return escaped_for(visible(text).replace("\t", "␉"), view.encoding)

    parts: list[tuple[str, str, str]] = []  # Text, role and link.
    for name, source in _names(diff):
        parts += [(" → ", "faint", "")] if parts else []
        parts.append((name, "title", _url(source, view) if source else ""))
    for note in notes(diff, view.for_reading, with_names=False):
        parts += [(f"  {note}", "note", "")] if note not in diff.details else []
    added, removed = diff.counts() if diff.text_differs else (0, 0)
    parts += [(f"  +{added}", "added count", "")] if added else []
    parts += [(f"{' ' if added else '  '}-{removed}", "removed count", "")] if removed else []
    parts += [(f"  {detail}", "faint", "") for detail in diff.details]

    def painted(piece: str, index: str) -> str:
        _, role, url = parts[int(index)]
        return _linked(palette.paint(piece, role), url)

    # Each run carries its part's index in place of a style, so that a wrapped name keeps its link.
    runs = [(shown(text), str(index)) for index, (text, _, _) in enumerate(parts)]
    rows = ["".join([painted(*run) for run in row]) for row in wrap(runs, view.width)]
    return "\n".join([*rows, palette.paint("━" * view.width, "title rule"), ""])


def hunk_rule(heading: list[Run], line: int, is_first: bool, view: View, palette: Palette) -> str:
    """`heading` is safe text. `line`, the hunk's first, is named only where lines have no numbers."""
    runs = [] if view.line_numbers else [(f" line {line}", palette["faint"])]
    runs += [(" ", palette["heading"]), *heading] if heading else []
    if is_first and not runs:
        return ""
    first, *later = wrap([("───", palette["faint"]), *runs], view.width, indent=4)
    rows = [first, *([("    ", ""), *row] for row in later)]
    rest = view.width - width("".join([text for text, _ in rows[-1]])) - bool(runs)
    if rest > 0 and not is_first:  # The title's rule is just above the first.
        rows[-1].append((" " * bool(runs) + "─" * rest, palette["faint"]))
    return "\n" * (not is_first) + "".join([join(row) + "\n" for row in rows])


def _names(diff: FileDiff) -> list[tuple[str, Source | None]]:
    """The file's name, or its old and new names, each with the source to link to if that may still exist."""
    old, new = diff.old, diff.new
    if old.absent or new.absent:
        there = new if old.absent else old
        return [(there.name if there.labelled else there.path or there.name, new if old.absent else None)]
    on_disk = new if new.location else old
    if old.labelled or new.labelled or not new.path:
        return [(new.name, on_disk)] if old.name == new.name else [(old.name, old), (new.name, new)]
    old_path = old.own_path or old.path
    return [(new.path, on_disk)] if old_path == new.path else [(old_path, None), (new.path, new)]


def _url(source: Source, view: View) -> str:
    if view.link_host is None or not source.location:
        return ""
    path = os.path.normpath(os.path.join(view.link_folder, source.location)).replace(os.sep, "/")
    address = os.fsencode(f"{view.link_host}/{path.lstrip('/')}")
    return "file://" + "".join([chr(byte) if byte in _SAFE_IN_URL else f"%{byte:02X}" for byte in address])


def _linked(text: str, url: str) -> str:
    """As an OSC 8 hyperlink."""
    return f"\x1b]8;;{url}\x1b\\{text}\x1b]8;;\x1b\\" if url else text
