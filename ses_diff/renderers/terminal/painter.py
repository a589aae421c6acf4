"""Paints the parts that all terminal views have: headers, hunk ranges, gutters and lines."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from functools import cached_property
from typing import TYPE_CHECKING

from ses_diff.comparison.whitespace_marks import BadBlanks, bad_blanks_finder, forbids_incomplete_line
from ses_diff.model.changes import Hunk
from ses_diff.model.file_diff import FileDiff
from ses_diff.model.source import SYMLINK, Source
from ses_diff.renderers.notes import NO_NEWLINE, hunk_range, move_note, notes
from ses_diff.renderers.terminal.cells import Run, expand_tabs, join, width, wrap
from ses_diff.renderers.terminal.palette import Palette, palette_of, styled
from ses_diff.renderers.view import View
from ses_diff.renderers.visible import escaped_for, is_ordinary, revealed, visible
from ses_diff.shape.blocks import Line
from ses_diff.tokenizers import tokenize

if TYPE_CHECKING:
    from ses_diff.syntax.languages import Language

SIGNS = {"kept": " ", "removed": "-", "added": "+"}
_MOVED = {"removed": "moved away", "added": "moved here"}
_BLANKS = str.maketrans({" ": "·", "\t": "⇥\t"})
_SHOWN_BLANKS = " ·⇥␍"

Highlight = Callable[[Line], Iterable[tuple[str, str, bool]]]


def role_of(line: Line, change: str) -> str:
    """The theme's name for a line's style: `change` (kept, removed or added), or "moved away" or "moved
    here".
    """
    return _MOVED[change] if line.move else change


def line_runs(
    line: Line, change: str, palette: Palette, tabsize: int, highlight: Highlight | None = None
) -> list[Run]:
    """A line as styled runs of safe text. Its parts alternate between plain and emphasised."""
    role = role_of(line, change)
    base, parts = palette[role], line.parts
    if len(parts) == 1 and is_ordinary(parts[0]):
        if highlight is None:
            return [(parts[0], base)]
        styles = palette.syntax_styles(role)
        return [(text, styles[kind]) for text, kind, _ in highlight(line)]
    # Where no part of a changed line stands out, any of it may be the change.
    plain = revealed if change != "kept" and len(parts) == 1 else visible
    is_whole = line.is_wholly_emphasised
    marked = f"{change} whole" if is_whole else f"{change} word"
    emphasised = _spelled_out if len(parts) > 1 and line.has_only_blank_emphasis else revealed
    if highlight:
        styles, strong_styles = palette.syntax_styles(role), palette.syntax_styles(marked)
        runs = [
            (emphasised(text), strong_styles[kind]) if strong else (plain(text), styles[kind])
            for text, kind, strong in highlight(line)
        ]
    elif len(parts) == 1:
        runs = [(plain(parts[0]), base)]
    else:
        runs = [
            (emphasised(part), palette[marked]) if index % 2 else (plain(part), base)
            for index, part in enumerate(parts)
        ]
    if change != "kept" and emphasised is revealed and line.may_end_in_changed_blank:
        is_flagged = change == "added" and not line.move and palette.has_background(role)
        _spell_out_trailing_blanks(runs, palette["added word"] if is_flagged else None)
    if palette.encoding != "utf-8":
        runs = [(escaped_for(text, palette.encoding), style) for text, style in runs]
    return expand_tabs(runs, tabsize) if "\t" in line.text else runs


def _spell_out_trailing_blanks(runs: list[Run], blank_style: str | None) -> None:
    for index in reversed(range(len(runs))):
        text, style = runs[index]
        body = text.rstrip(" \t")
        runs[index : index + 1] = (body, style), (text[len(body) :].translate(_BLANKS), blank_style or style)
        if body:
            return


def with_warnings(runs: list[Run], bad: BadBlanks, palette: Palette) -> list[Run]:
    """A line's runs with its white-space errors on red, as in git. An empty line gets one such cell."""
    if not any(bad) or not (style := palette["removed word"]):
        return runs
    line = "".join([text for text, _ in runs])
    start = len(line) - len(line.lstrip(_SHOWN_BLANKS)) if bad.indent else 0
    end = max(start, len(line.rstrip(_SHOWN_BLANKS))) if bad.end else len(line)
    marked, done = [(line[:start] if line else " ", style)], 0
    for text, own in runs:
        marked.append((text[max(0, start - done) : max(0, end - done)], own))
        done += len(text)
    return [*marked, (line[end:], style)]


def is_plain(text: str, change: str) -> bool:
    """Whether `line_runs` would leave each of these lines as it is, and each ends in a newline."""
    if "\t" in text or text[-1:] not in "\n":
        return False
    flat = text.replace("\n", " ")
    return visible(flat) == flat if change == "kept" else revealed(flat) == flat and " \n" not in text


def painted_lines(text: str, sign: str, style: str) -> str:
    """The quick way to paint many lines in one style, for text that passes `is_plain`."""
    if style:
        return "".join([f"{sign}{styled(line, style)}\n" for line in text.split("\n")[:-1]])
    return text and sign + text[:-1].replace("\n", "\n" + sign) + "\n"


def _spelled_out(blanks: str) -> str:
    return revealed(blanks).translate(_BLANKS)


def heading_runs(heading: str, language: Language, palette: Palette) -> list[Run]:
    """A hunk's heading, which is safe text, in its syntax colours."""
    from ses_diff.renderers.syntax import Highlighter

    highlight = Highlighter(tokenize(heading.encode(), "line"), language)
    return [(text, palette.syntax(kind, "heading")) for text, kind, _ in highlight(Line(1, [heading], False))]


class Painter:
    """With `cells`, headers are wrapped to that width, and a rule sets each hunk apart."""

    def __init__(self, diff: FileDiff, view: View, cells: int | None = None) -> None:
        self._diff, self._view, self._cells = diff, view, cells
        self.palette = palette_of(view)
        self._highlighters: dict[bool, Highlight] = {}
        self._has_hunks = False

    def file_header(self) -> str:
        if self._view.titles:
            return file_title(self._diff, self._view, self.palette)
        sides = (("---", self._diff.old), ("+++", self._diff.new)) if self._view.headers else ()
        lines = [(f"{sign} {'/dev/null' if side.absent else side.name}", "file") for sign, side in sides]
        lines += [(note, "note") for note in notes(self._diff, self._view.for_reading)]
        return "".join([self._header([(self._shown(text), self.palette[role])]) for text, role in lines])

    def hunk_header(self, hunk: Hunk) -> str:
        if not self._view.headers:
            return ""
        heading = self._shown(self._diff.marking.heading(hunk).replace("\t", " "))
        if self._view.titles:
            is_first, self._has_hunks = not self._has_hunks, True
            runs = [(heading.strip(), self.palette["heading"])] if heading else []
            if runs and self._view.syntax and self._view.colors:
                runs = heading_runs(heading.strip(), self._diff.texts.new.language, self.palette)
            return hunk_rule(runs, hunk.new_start + 1, is_first, self._view, self.palette)
        runs = [
            (hunk_range(hunk), self.palette["range"]),
            (heading and f" {heading}", self.palette["heading"]),
        ]
        if self._cells and (rule := self._cells - sum(width(text) for text, _ in runs) - 2) > 0:
            runs.append((" " + "─" * rule, self.palette["faint"]))
        return self._header(runs)

    def digits(self) -> int:
        """The width of the highest line number."""
        hunks = self._diff.hunks
        digits = len(str(max(hunks[-1].old_end, hunks[-1].new_end))) if hunks else 1
        return max(digits, 3) if self._view.titles else digits  # Most files then share one margin.

    def text(self, line: Line, change: str, old_side: bool) -> list[Run]:
        highlight = self._highlighter(old_side) if self._view.syntax and self._view.colors else None
        runs = line_runs(line, change, self.palette, self._view.tabsize, highlight)
        if change == "added" and self._view.colors:
            return with_warnings(runs, self._bad_blanks(line), self.palette)
        return runs

    def has_warnings(self, added: Iterable[Line]) -> bool:
        return any(any(self._bad_blanks(line)) for line in added)

    @cached_property
    def _bad_blanks(self) -> Callable[[Line], BadBlanks]:
        return bad_blanks_finder(self._diff)

    def note_above(self, line: Line, change: str) -> list[Run]:
        """Where a moved block went or came from, if this is its first line."""
        note = line.move and move_note(line, change)
        return [(f"\\ {note}", self.palette[f"{role_of(line, change)} sign"])] if note else []

    def note_below(self, line: Line, change: str) -> list[Run]:
        """The marker for a missing final newline, which a symlink or a --strings text does not need."""
        expected = not self._view.headers or SYMLINK in (self._diff.old.mode, self._diff.new.mode)
        if line.ended or expected:
            return []
        is_error = change == "added" and forbids_incomplete_line(self._diff)
        return [(NO_NEWLINE, self.palette["removed word" if is_error else "faint"])]

    def _shown(self, text: str) -> str:
        return escaped_for(visible(text), self._view.encoding)

    def _header(self, runs: list[Run]) -> str:
        return "".join([join(row) + "\n" for row in (wrap(runs, self._cells) if self._cells else [runs])])

    def _highlighter(self, old_side: bool) -> Highlight:
        if old_side not in self._highlighters:
            from ses_diff.renderers.syntax import hunks_highlighter

            self._highlighters[old_side] = hunks_highlighter(self._diff, "old" if old_side else "new")
        return self._highlighters[old_side]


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
