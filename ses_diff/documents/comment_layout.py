"""Lays out an edited array or object so that its comments, and its trailing comma, stay."""

from __future__ import annotations

import re
from typing import NamedTuple

from ses_diff.documents.comments import COMMENT, comments, without_comments

_FIRST_LINE = re.compile(rf"(?>{COMMENT}|[ \t])*+(?=[\r\n])")


class _Gap(NamedTuple):
    """The text between two entries, without its comma."""

    after: str  # The rest of the earlier entry's line, which belongs to that entry.
    before: str  # What leads up to the later entry.


def commented_gaps(old_gaps: list[str], matches: list[int | None], lead: str, newline: str) -> list[str]:
    r"""The text before, between and after the new entries, given that around the old ones.

    `matches` has the old index of each new entry, and `lead` is the space before one that has none.
    A comment moves with its entry, and stays where it is if the entry is removed.

    >>> commented_gaps(["\n  ", " // one\n"], [0, None], "\n  ", "\n")
    ['\n  ', ', // one\n  ', '\n']
    """
    gaps = [_split(gap) for gap in old_gaps]
    kept = set(matches)
    before: list[str] = []  # For each old entry, and then for the closing bracket.
    left_behind = ""
    for index, gap in enumerate(gaps):
        before.append(_join(left_behind, gap.before, newline))
        if index in kept or index + 1 == len(gaps):
            left_behind = ""
        elif comment := gaps[index + 1].after.strip():
            left_behind = before[-1] + comment
        else:
            left_behind = before[-1].rstrip()
    has_trailing_comma = "," in without_comments(old_gaps[-1])
    new_gaps, after = [], gaps[0].after
    if len(gaps) == 1:  # The comments of an empty container introduce what is put into it.
        inner_comments = before[0].rstrip()
        after, before[0] = after + inner_comments, before[0][len(inner_comments) :]
    for position, match in enumerate(matches):
        new_gaps.append(
            "," * bool(position) + _join(after, lead if match is None else before[match], newline)
        )
        after = "" if match is None else gaps[match + 1].after
    return [*new_gaps, "," * (has_trailing_comma and bool(matches)) + _join(after, before[-1], newline)]


def _split(gap: str) -> _Gap:
    comma = without_comments(gap).find(",")
    text = gap if comma < 0 else gap[:comma] + gap[comma + 1 :]
    first_line = _FIRST_LINE.match(text)
    end = first_line.end() if first_line else max(comma, 0)
    return _Gap(text[:end], text[end:])


def _join(first: str, second: str, newline: str) -> str:
    """A `//` comment at the end of `first` must not swallow what follows."""
    is_open = any(found[0].startswith("//") and found.end() == len(first) for found in comments(first))
    return first + newline * (is_open and not second.startswith(("\r", "\n"))) + second
