"""`--check`: the white-space errors and conflict markers that a change adds, by git's rules."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from ses_diff.comparison.lines import LineDiff
from ses_diff.errors import DiffError
from ses_diff.model.file_diff import FileDiff
from ses_diff.model.options import DiffOptions
from ses_diff.model.side_text import side_texts
from ses_diff.model.source import SYMLINK
from ses_diff.sources.decoding.wide import is_binary_to_git

_SPACE = b" \t\r\n"  # To git, a form feed is not white space.
_RULES = (
    "trailing-space",
    "space-before-tab",
    "indent-with-non-tab",
    "cr-at-eol",
    "blank-at-eol",
    "blank-at-eof",
    "tab-in-indent",
    "incomplete-line",
)


class WhitespaceError(NamedTuple):
    number: int  # Of the line in the new file.
    message: str
    line: bytes | None = None  # Without its newline, where git shows it.


class _WhitespaceRules(NamedTuple):
    names: set[str]
    tab_width: int


def whitespace_errors(diff: FileDiff) -> Iterator[WhitespaceError]:
    """The files' own bytes are checked. Ignore options play no part, or -w would hide what is looked for."""
    old, new = diff.old, diff.new
    is_binary = is_binary_to_git(new.data) if new.binary is None else new.binary
    if is_binary or not new.data or old.data == new.data:
        return
    rules = parse_rules(new.whitespace)
    texts = LineDiff(side_texts(old.data, new.data), DiffOptions(minimal=diff.options.minimal))
    for _, _, first, end in texts.changes:
        for index in range(first, end):
            line = texts.lines.new.raw(index, index + 1).removesuffix(b"\n")
            if _is_conflict_marker(line, new.marker_size):
                yield WhitespaceError(index + 1, "leftover conflict marker")
            if found := faults(line, rules):
                yield WhitespaceError(index + 1, ", ".join(found) + ".", line)
            is_incomplete = index + 1 == len(texts.lines.new) and not new.data.endswith(b"\n")
            if is_incomplete and "incomplete-line" in rules.names and new.mode != SYMLINK:
                yield WhitespaceError(index + 1, "no newline at the end of file.")
    if "blank-at-eof" in rules.names and (blank := blank_at_end(new.data)) > blank_at_end(old.data):
        yield WhitespaceError(len(texts.lines.new) - blank + 1, "new blank line at EOF.")


@cache
def parse_rules(setting: str) -> _WhitespaceRules:
    """Reads a value of core.whitespace. As in git, a name may be cut short, and an unknown one is passed."""
    names, tab_width = {"blank-at-eol", "blank-at-eof", "space-before-tab"}, 8
    for word in filter(None, (word.lstrip() for word in setting.split(","))):
        if width := re.match(r"tabwidth=(\d+)", word):
            tab_width = int(width[1]) if 0 < int(width[1]) < 64 else tab_width
        elif name := next((name for name in _RULES if name.startswith(word.removeprefix("-"))), None):
            meant = {"blank-at-eol", "blank-at-eof"} if name == "trailing-space" else {name}
            names = names - meant if word.startswith("-") else names | meant
    if {"tab-in-indent", "indent-with-non-tab"} <= names:
        raise DiffError("git's white-space rules have both tab-in-indent and indent-with-non-tab; keep one")
    return _WhitespaceRules(names, tab_width)


def faults(line: bytes, rules: _WhitespaceRules) -> list[str]:
    names = rules.names
    if "cr-at-eol" in names:
        line = line.removesuffix(b"\r")
    text = line.rstrip(_SPACE) if "blank-at-eol" in names else line
    indent = text[: len(text) - len(text.lstrip(b" \t"))]
    before_tabs = indent.split(b"\t")
    last_spaces = before_tabs.pop()
    blames_spaces = "space-before-tab" in names
    found = {
        "trailing whitespace": text != line,
        "space before tab in indent": blames_spaces and any(before_tabs),
        "indent with spaces": "indent-with-non-tab" in names and len(last_spaces) >= rules.tab_width,
        "tab in indent": "tab-in-indent" in names
        and any(not (spaces and blames_spaces) for spaces in before_tabs),
    }
    return [fault for fault, is_found in found.items() if is_found]


def _is_conflict_marker(line: bytes, size: int) -> bool:
    is_run = len(line) >= size and line[0] in b"<=>|" and not line[:size].strip(line[:1])
    after = line[size : size + 1]
    return is_run and (after == b" " if line[0] in b"<>" else after in _SPACE)  # Those two have a label.


def blank_at_end(data: bytes) -> int:
    """How many blank lines end the text. git leaves out those that end within its first two bytes."""
    count, end = 0, len(data) - data.endswith(b"\n")
    while end > 1:
        start = data.rfind(b"\n", 0, end) + 1
        if data[start:end].strip(_SPACE):
            break
        count, end = count + 1, start - 1
    return count
