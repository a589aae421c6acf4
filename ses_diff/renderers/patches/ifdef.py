"""`-D`, `--old-line-format` and their kin: both files merged, each group of lines through its template.

A template is text with fields, such as `%-3dn %L`. A `%` that starts nothing known is text.
"""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from typing import NamedTuple

from ses_diff.model.changes import Change
from ses_diff.model.file_diff import FileDiff
from ses_diff.renderers.patches.gnu import Piece, render_file
from ses_diff.renderers.patches.tabs import unsigned
from ses_diff.renderers.view import Chunk, View

_CHARACTER = rb"%(?P<percent>%)|%c'(?:(?P<character>[^'\\])|\\(?P<octal>[0-7]{1,3}))'"
_NUMBER = rb"%(?P<flags>[-'0]*)(?P<width>\d{0,9})(?:\.(?P<precision>\d{0,9}))?(?P<base>[doxX])"
_IN_LINE = re.compile(_CHARACTER + rb"|%(?P<text>[lL])|" + _NUMBER + rb"(?P<letter>n)")
_IN_GROUP = re.compile(_CHARACTER + rb"|%(?P<text>[<>=])|" + _NUMBER + rb"(?P<letter>[eflmnEFLMN])")
_CONDITION = re.compile(rb"%\((\d+|[eflmnEFLMN])=(\d+|[eflmnEFLMN])\?")


class Field(NamedTuple):
    """Lines, or a number with printf's flags."""

    letter: str
    base: str = "d"
    flags: bytes = b""
    width: int = 0
    precision: int | None = None

    def format(self, number: int) -> bytes:
        digits = "" if number == 0 == self.precision else format(number, self.base).zfill(self.precision or 0)
        if b"-" in self.flags:
            return digits.ljust(self.width).encode()
        return digits.rjust(
            self.width, "0" if b"0" in self.flags and self.precision is None else " "
        ).encode()


class Condition(NamedTuple):
    """`%(LEFT=RIGHT?THEN:OTHERWISE)`."""

    left: str
    right: str
    then: Template
    otherwise: Template


Template = list[bytes | Field | Condition]


def parse_line(text: bytes) -> list[bytes | Field]:
    parts: list[bytes | Field] = []
    at = 0
    while at < len(text):
        part, at = _next_part(_IN_LINE, text, at)
        parts.append(part)
    return parts


def parse_group(text: bytes) -> Template:
    return _parse_until(b"", text, 0)[0]


def _parse_until(stop: bytes, text: bytes, at: int) -> tuple[Template, int]:
    """The parts before the byte `stop`, and the place after it."""
    parts: Template = []
    while at < len(text) and text[at : at + 1] != stop:
        if found := _CONDITION.match(text, at):
            then, at = _parse_until(b":", text, found.end())
            otherwise, at = _parse_until(b")", text, at)
            parts.append(Condition(found[1].decode(), found[2].decode(), then, otherwise))
        else:
            part, at = _next_part(_IN_GROUP, text, at)
            parts.append(part)
    return parts, at + 1


def _next_part(pattern: re.Pattern[bytes], text: bytes, at: int) -> tuple[bytes | Field, int]:
    found = pattern.match(text, at)
    if not found:
        return text[at : at + 1], at + 1
    part: bytes | Field
    if found["letter"]:
        precision = None if found["precision"] is None else int(found["precision"] or 0)
        width = int(found["width"] or 0)
        part = Field(found["letter"].decode(), found["base"].decode(), found["flags"], width, precision)
    elif found["text"]:
        part = Field(found["text"].decode())
    else:
        part = found["percent"] or found["character"] or bytes([int(found["octal"], 8) & 0xFF])
    return part, found.end()


def render(diff: FileDiff, view: View) -> Iterator[Chunk]:
    return render_file(diff, view, _Merger(diff, view).pieces(), is_patch=False)


class _Merger:
    def __init__(self, diff: FileDiff, view: View) -> None:
        self._diff, self._view = diff, view
        given = {name: os.fsencode(template) for name, template in view.templates}
        old = given.get("old-group", given.get("changed-group", b"%<"))
        new = given.get("new-group", given.get("changed-group", b"%>"))
        self._groups = {
            "old": parse_group(old),
            "new": parse_group(new),
            "changed": parse_group(given.get("changed-group", old + new)),
            "unchanged": parse_group(given.get("unchanged-group", b"%=")),
        }
        self._lines = {
            letter: parse_line(given.get(f"{kind}-line", b"%l\n"))
            for letter, kind in (("<", "old"), (">", "new"), ("=", "unchanged"))
        }

    def pieces(self) -> Iterator[Piece]:
        old_end, new_end = len(self._diff.lines.old), len(self._diff.lines.new)
        old_done = new_done = 0
        for i1, i2, j1, j2 in [*self._diff.changes, (old_end, old_end, new_end, new_end)]:
            if old_done < i1 or new_done < j1:
                yield from self._group(self._groups["unchanged"], Change(old_done, i1, new_done, j1))
            if i1 < i2 or j1 < j2:
                kind = "old" if j1 == j2 else "new" if i1 == i2 else "changed"
                yield from self._group(self._groups[kind], Change(i1, i2, j1, j2))
            old_done, new_done = i2, j2

    def _group(self, template: Template, group: Change) -> Iterator[Piece]:
        for part in template:
            if isinstance(part, bytes):
                yield "kept", part
            elif isinstance(part, Condition):
                holds = _number(part.left, group) == _number(part.right, group)
                yield from self._group(part.then if holds else part.otherwise, group)
            elif part.letter in self._lines:
                role = {"<": "removed", ">": "added", "=": "kept"}[part.letter]
                yield role, b"".join(self._formatted_lines(part.letter, group))
            else:
                yield "kept", part.format(_number(part.letter, group))

    def _formatted_lines(self, letter: str, group: Change) -> Iterator[bytes]:
        lines = self._diff.lines.new if letter == ">" else self._diff.lines.old
        template: list[bytes | Field] = self._lines[letter]
        for index in group.new if letter == ">" else group.old:
            for part in template:
                if isinstance(part, bytes):
                    yield part
                elif part.letter == "n":
                    yield part.format(index + 1)
                else:
                    line = unsigned(lines.raw(index, index + 1), self._view)
                    yield line if part.letter == "L" else line.removesuffix(b"\n")


def _number(name: str, group: Change) -> int:
    """The value of digits, or of a letter: lower case for the old lines, and upper case for the new."""
    if name.isdecimal():
        return int(name)
    lines = group.old if name.islower() else group.new
    start, end = lines.start, lines.stop
    return {"e": start, "f": start + 1, "l": end, "m": end + 1, "n": end - start}[name.lower()]
