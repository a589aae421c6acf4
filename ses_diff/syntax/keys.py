"""The rule for a text whose language's white space we do not know: each line is compared whole.

Nothing is safe to ignore everywhere. Two spaces end a line in Markdown, a tab ends an empty field in a
table, and any blank line or CR may lie inside a string.
"""

from __future__ import annotations

import re
from collections.abc import Hashable

from ses_diff.syntax.layout.keyed_token import KeyedToken
from ses_diff.syntax.parsing import ParsedText

UNREADABLE = "unreadable"  # Starts the key of the empty token after which a broken text's lines are exact.
LINE = re.compile(rb"[^\n]*\n|[^\n]+")


def keyed_tokens(parsed: ParsedText) -> list[KeyedToken]:
    return [(*line.span(), line[0]) for line in LINE.finditer(parsed.data)]


def exact_lines(data: bytes, start: int, end: int) -> list[KeyedToken]:
    """The same for a part of a text, with keys that equal no token of the code around it."""
    return [(*line.span(), ("exact", line[0])) for line in LINE.finditer(data, start, end)]


def broken_lines(data: bytes, start: int, end: int) -> list[KeyedToken]:
    """A statement that cannot be read, after which the rules go on. No sound text has its first key."""
    return [(start, start, ("broken",)), *exact_lines(data, start, end)]


def unreadable_tail(data: bytes, start: int, *state: Hashable) -> list[KeyedToken]:
    """The rest of a text in which the rules cannot tell code from text. `state` is what they knew there."""
    return [(start, start, (UNREADABLE, *state)), *exact_lines(data, start, len(data))]
