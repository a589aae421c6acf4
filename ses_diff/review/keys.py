"""What `?` shows, and the line in which a search, a filter or a comment is typed."""

from __future__ import annotations

import re
from collections.abc import Callable

from ses_diff.cells import join, width
from ses_diff.renderers.terminal.palette import Palette
from ses_diff.renderers.visible import visible
from ses_diff.review.sheet import REVERSE

# It fits beside the tree on a terminal of 80 by 24.
HELP = (
    ("j k ↓ ↑", "Move by line"),
    ("Space b", "Move by page; g G to the top, the end"),
    ("n N", "Next, previous change or match"),
    ("] [", "Next, previous file"),
    ("} {", "Next, previous commit of a log"),
    ("/", "Search the diff; Esc ends the search"),
    ("f", "Filter the files by path; Esc shows all"),
    ("Enter o", "Open a gap or a fold; open all of it"),
    ("m M", "Follow a move; come back"),
    ("v", "Mark the file viewed, or not"),
    ("c", "Comment on the lines; Ctrl-J breaks a line"),
    ("V", "Select lines, or drag with the mouse"),
    ("y", "Copy the line or selection"),
    ("e", "Open the line in $EDITOR"),
    ("s", "One or two columns"),
    ("t", "Hide or show the tree"),
    ("w", "Ignore white space, or not"),
    ("l", "Ignore layout, or not"),
    ("d", "Compare data by value, or by line"),
    ("?", "Help"),
    ("q", "Quit, and print the comments"),
)


def help_lines(palette: Palette) -> list[str]:
    return ["", *(join([(f"  {keys:<9}", palette["title"]), (does, "")]) for keys, does in HELP)]


class Prompt:
    def __init__(self, label: str, text: str, on_enter: Callable[[str], None]) -> None:
        self._label, self._on_enter = label, on_enter
        self._before, self._after = text, ""  # The text on each side of the cursor.

    def insert(self, text: str) -> None:
        self._before += re.sub("\r\n?", "\n", text)

    def press(self, key: str) -> bool:
        """Whether it is still open."""
        before, after = self._before, self._after
        if key == "enter":
            self._on_enter(before + after)
        self._before, self._after = {
            "backspace": (before[:-1], after),
            "delete": (before, after[1:]),
            "left": (before[:-1], before[-1:] + after),
            "right": (before + after[:1], after[1:]),
            **dict.fromkeys(("home", "ctrl+a"), ("", before + after)),
            **dict.fromkeys(("end", "ctrl+e"), (before + after, "")),
            **dict.fromkeys(("ctrl+j", "shift+enter"), (before + "\n", after)),
            "ctrl+u": ("", after),
            "ctrl+k": (before, ""),
            "ctrl+w": (before[: before.rstrip().rfind(" ") + 1], after),
        }.get(key, (before + key * (len(key) == 1), after))
        return key not in ("enter", "escape", "ctrl+c")

    def line(self, cells: int) -> str:
        """The start of a long text scrolls out of sight, so that the cursor stays in it."""
        label = f" {self._label}: "
        before, under, after = (
            visible(text.replace("\n", "↵").replace("\t", "⇥"))
            for text in (self._before[-cells:], self._after[:1] or " ", self._after[1:cells])
        )
        while before and width(label + before + under) > cells:
            before = before[1:]
        return join([(label, "1"), (before, ""), (under, REVERSE), (after, "")])
