"""`-D`, `--old-line-format` and their kin: both files merged, each group of lines through its template."""

from __future__ import annotations

import os
from collections.abc import Iterator

from ses_diff.model.changes import Change
from ses_diff.model.file_diff import FileDiff
from ses_diff.renderers.patches.gnu.one_file import Piece, render_file
from ses_diff.renderers.patches.gnu.templates import Condition, Field, Template, parse_group, parse_line
from ses_diff.renderers.patches.signed_lines import unsigned
from ses_diff.renderers.view import Chunk, View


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
        for index in range(*(group[2:] if letter == ">" else group[:2])):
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
    start, end = group[:2] if name.islower() else group[2:]
    return {"e": start, "f": start + 1, "l": end, "m": end + 1, "n": end - start}[name.lower()]
