"""Two JSON documents as lines for a reader, laid out so that only their values can differ.

Keys are sorted. Every member ends in a comma, so that adding a last one changes no other line.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from ses_diff.comparison.options import DiffOptions
from ses_diff.comparison.text_pair import TextPair
from ses_diff.documents.values import Number, Value, dumps, escape_key
from ses_diff.shape.alignment import Alignment
from ses_diff.shape.lines.hunks import Hunk

_Member = tuple[str, str | int | None, Value]  # What precedes it on its line, its key, and itself.


class _Layout(NamedTuple):
    text: bytes
    pointers: list[str]  # For each line, of the array or object around it.


class JsonLayouts(TextPair):
    """A side is a list that holds its document, or is empty if the file is absent."""

    def __init__(self, old: list[Value], new: list[Value], options: DiffOptions) -> None:
        literals: dict[Number, str] = {}  # Equal numbers are all written as the first of them is.
        self._layouts = _lay_out(old, literals), _lay_out(new, literals)
        super().__init__(self._layouts[0].text, self._layouts[1].text, options._replace(granularity="word"))

    @property
    def tokens(self) -> Alignment:
        """Words are what views mark, but a line is a value, and so the unit of scripts and distances."""
        return self._aligned_as_shown("line")

    def heading(self, hunk: Hunk) -> str:
        i1, _, j1, j2 = hunk.changes[0]
        return self._layouts[0].pointers[i1] if j1 == j2 else self._layouts[1].pointers[j1]


def _lay_out(documents: list[Value], literals: dict[Number, str]) -> _Layout:
    lines: list[str] = []
    pointers: list[str] = []
    opened: list[tuple[Iterator[_Member], str, str]] = [((("", None, value) for value in documents), "", "")]
    while opened:
        members, pointer, closing = opened[-1]
        indent, comma = "  " * (len(opened) - 1), "," * (len(opened) > 1)
        for label, key, value in members:
            pointers.append(pointer)
            if value and isinstance(value, list | dict):
                brackets = "{}" if isinstance(value, dict) else "[]"
                lines.append(f"{indent}{label}{brackets[0]}\n")
                inner = "" if key is None else f"{pointer}/{escape_key(str(key))}"
                opened.append((_members(value), inner, f"{indent}{brackets[1]}{comma}\n"))
                break
            text = literals.setdefault(value, value.text) if isinstance(value, Number) else dumps(value)
            lines.append(f"{indent}{label}{text}{comma}\n")
        else:
            opened.pop()
            lines.append(closing)
            pointers.append(pointer)
    return _Layout("".join(lines).encode(), pointers)


def _members(container: list[Value] | dict[str, Value]) -> Iterator[_Member]:
    if isinstance(container, dict):
        return ((f"{dumps(key)}: ", key, container[key]) for key in sorted(container))
    return (("", index, value) for index, value in enumerate(container))
