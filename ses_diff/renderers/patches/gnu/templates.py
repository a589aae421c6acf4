"""Reads GNU diff's line and group formats, such as `%-3dn %L`. A `%` that starts nothing known is text."""

from __future__ import annotations

import re
from typing import NamedTuple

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
