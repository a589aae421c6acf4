"""Finds offsets in JSON text, which the standard library's parser does not keep."""

from __future__ import annotations

import json
import re
from typing import NamedTuple

SPACE = " \t\n\r"
STRING = r'"[^"\\]*(?:\\.[^"\\]*)*"'
_SPACES = re.compile(f"[{SPACE}]*")
_MARK = re.compile(f"({STRING})" + r"(\s*:)?|[\[\]{}]|NaN|-?Infinity")
# Numbers go unconverted, since int() refuses long ones.
_read = json.JSONDecoder(parse_int=len, parse_float=len).raw_decode


class EntryOffsets(NamedTuple):
    """Where an array's item or an object's member lies in the text."""

    start: int  # Of a member's key. For an item, the same as `value`.
    value: int
    end: int


def line_and_column(text: str, offset: int) -> tuple[int, int]:
    return text.count("\n", 0, offset) + 1, offset - text.rfind("\n", 0, offset)


def skip_space(text: str, offset: int) -> int:
    found = _SPACES.match(text, offset)
    return found.end() if found else offset


def entries(text: str, opening: int) -> list[EntryOffsets]:
    """What lies directly inside the valid array or object whose bracket is at `opening`.

    >>> entries('{"a": [1, 2], "b":3}', 0)
    [EntryOffsets(start=1, value=6, end=12), EntryOffsets(start=14, value=18, end=19)]
    """
    found = []
    keyed = text[opening] == "{"
    at = skip_space(text, opening + 1)
    while text[at] not in "]}":
        value = skip_space(text, text.index(":", _read(text, at)[1]) + 1) if keyed else at
        end = _read(text, value)[1]
        found.append(EntryOffsets(at, value, end))
        at = skip_space(text, end)
        if text[at] == ",":
            at = skip_space(text, at + 1)
    return found


def first_violation(text: str, max_depth: int) -> tuple[int, str] | None:
    """The offset and cause of the first NaN, repeated key or bracket too deep. All before it must parse."""
    keys: list[set[str]] = []
    for found in _MARK.finditer(text):
        mark = found[0]
        if found[2]:
            key = _read(found[1])[0]
            if key in keys[-1]:
                return found.start(), f"duplicate key {found[1][:60]}; remove or rename one of the two"
            keys[-1].add(key)
        elif mark in ("[", "{"):
            if len(keys) == max_depth:
                return found.start(), f"nested deeper than the limit of {max_depth} levels"
            keys.append(set())
        elif mark in ("]", "}"):
            keys.pop()
        elif not found[1]:
            return found.start(), f"invalid JSON: {mark} is not a JSON number; write null or a string"
    return None
