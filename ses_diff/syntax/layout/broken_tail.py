"""A text that breaks off is compared line by line from there. Its sound partner must be too, from the same
place, or none of their later tokens would match.
"""

from __future__ import annotations

from collections import Counter

from ses_diff.syntax.keys import LINE, UNREADABLE, exact_lines
from ses_diff.syntax.layout.keyed_token import KeyedToken


def break_offset(tokens: list[KeyedToken]) -> int | None:
    """Where the rules stopped reading a text, if they did."""
    for start, _, key in reversed(tokens):
        name = key[0] if isinstance(key, tuple) else None
        if name != "exact":
            return start if name == UNREADABLE else None
    return None


def with_exact_tail(data: bytes, tokens: list[KeyedToken], other_tail: bytes) -> list[KeyedToken]:
    """The sound text's tokens. They lack the other's mark of a break, so the two still differ."""
    lines = LINE.findall(data)
    cut = sum(map(len, lines[: _first_line(lines, LINE.findall(other_tail))]))
    kept = [token for token in tokens if token[0] < cut]
    return kept + exact_lines(data, max(cut, kept[-1][1]) if kept else cut, len(data))


def _first_line(lines: list[bytes], tail: list[bytes]) -> int:
    """Where the tail would start among the lines, going by the first line that each has just once."""
    counts, tail_counts = Counter(lines), Counter(tail)
    for number, line in enumerate(tail):
        if counts[line] == tail_counts[line] == 1:
            return max(0, lines.index(line) - number)
    return max(0, len(lines) - len(tail))
