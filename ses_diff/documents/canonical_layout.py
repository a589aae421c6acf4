"""A JSON document as lines for a view, laid out so that two can differ only in their values.

Keys are sorted. Every member ends in a comma, so that adding a last one changes no other line.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from ses_diff.documents.values import Number, Value, dumps, escape_key

_Member = tuple[str, str | int | None, Value]  # What precedes it on its line, its key, and itself.


class CanonicalLayout(NamedTuple):
    text: bytes
    pointers: list[str]  # For each line, of the array or object around it.


def lay_out(documents: list[Value], literals: dict[Number, str]) -> CanonicalLayout:
    """`documents` holds one value, or none for an absent file.

    `literals` collects the first spelling of each number. Share it between two layouts, and 1.0 in one
    and 1 in the other are written alike.
    """
    lines: list[str] = []
    pointers: list[str] = []
    # For each open container: its remaining members, its pointer and its closing line.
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
    return CanonicalLayout("".join(lines).encode(), pointers)


def _members(container: list[Value] | dict[str, Value]) -> Iterator[_Member]:
    if isinstance(container, dict):
        return ((f"{dumps(key)}: ", key, container[key]) for key in sorted(container))
    return (("", index, value) for index, value in enumerate(container))
