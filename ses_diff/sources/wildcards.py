"""Turns a wildcard pattern into a regular expression, as git reads it or as GNU diff does.

>>> bool(git_pattern("a/**/[[:digit:]]*").fullmatch("a/1.log")), bool(git_pattern("a[!x]b").fullmatch("a/b"))
(True, False)
"""

from __future__ import annotations

import re
from functools import cache

_NEVER_MATCHES = "(?!)"
_STAR = "*"  # Marks a wildcard star in the result of `_translate`. A literal star is `\*` there.
_CLASSES = {
    "alnum": "0-9A-Za-z",
    "alpha": "A-Za-z",
    "blank": r" \t",
    "cntrl": r"\x00-\x1f\x7f",
    "digit": "0-9",
    "graph": "!-~",
    "lower": "a-z",
    "print": " -~",
    "punct": r"!-/:-@\[-`{-~",
    "space": r" \t\n\r",
    "upper": "A-Z",
    "xdigit": "0-9A-Fa-f",
}
_CLASS = re.compile(r"\[:([^\]]*):\]")
_HAS_WILDCARD = re.compile(r"(?:\\.|[^\\])*?[*?\[]", re.DOTALL)
_STARS = re.compile(r"\*+")


def git_pattern(pattern: str) -> re.Pattern[str]:
    """Only `/` and `**` match a slash, and a malformed pattern matches nothing."""
    return _compile(_translate(pattern, git=True), "[^/]")


@cache
def shell_pattern(pattern: str) -> re.Pattern[str]:
    """A slash is a character like any other, and so is an unclosed `[`."""
    return _compile(_translate(pattern, git=False), ".")


def _translate(pattern: str, git: bool) -> list[str]:
    """A regular expression for each element of the pattern, or `_STAR`, which `_compile` expands."""
    pieces: list[str] = []
    not_slash = "(?!/)" if git else ""
    at = 0
    while at < len(pattern):
        character, end = pattern[at], at + 1
        if stars := _STARS.match(pattern, at):
            piece, end = _STAR, stars.end()
            if git and end - at > 1 and pattern[:at][-1:] in ("", "/"):
                if pattern.startswith("/", end):
                    piece, end = "(?:.*/)?", end + 1
                elif end == len(pattern) or pattern.startswith("\\/", end):
                    piece = ".*"
        elif character == "?":
            piece = not_slash + "."
        elif character == "[" and (bracket := _translate_bracket(pattern, end)):
            piece, end = not_slash + bracket[0], bracket[1]
        elif character == "\\" and end < len(pattern):
            piece, end = re.escape(pattern[end]), end + 1
        elif character == "\\" and (git or _HAS_WILDCARD.match(pattern)):  # It is last, and escapes nothing.
            piece = _NEVER_MATCHES
        else:
            piece = _NEVER_MATCHES if git and character == "[" else re.escape(character)
        pieces.append(piece)
        at = end
    return pieces


def _translate_bracket(pattern: str, at: int) -> tuple[str, int] | None:
    """The expression for the set that starts at `at`, after a `[`, and where it ends. None if unclosed."""
    negated = pattern.startswith(("!", "^"), at)
    at = first = at + negated
    members, low, is_valid = "", "", True  # `low` is the last character, if it may start a range.
    while at < len(pattern):
        if pattern[at] == "]" and at > first:
            return f"[{'^' * negated}{members}]" if is_valid else _NEVER_MATCHES, at + 1
        if named := _CLASS.match(pattern, at):
            is_valid &= named[1] in _CLASSES
            members, low, at = members + _CLASSES.get(named[1], ""), "", named.end()
            continue
        is_range = bool(low) and pattern[at] == "-" and pattern[at + 1 : at + 2] not in ("", "]")
        at += is_range
        at += pattern[at] == "\\"
        character = pattern[at : at + 1]
        if not is_range:
            members += re.escape(character)
        elif low <= character:
            members += f"{re.escape(low)}-{re.escape(character)}"
        low, at = "" if is_range else character, at + 1
    return None


def _compile(pieces: list[str], anything: str) -> re.Pattern[str]:
    """Joins the pieces, with `anything` repeated for each star.

    The text between two stars goes in an atomic group, which takes its first match and never backtracks.
    Without that, each further star in `*a*a*a*b` would multiply the time.
    """
    runs = [""]
    for piece in pieces:
        if piece == _STAR:
            runs.append("")
        else:
            runs[-1] += piece
    expression = runs[0]
    for number, run in enumerate(runs[1:], 2):
        may_backtrack = number == len(runs) or ".*" in run
        expression += f"{anything}*{run}" if may_backtrack else f"(?>{anything}*?{run})"
    return re.compile(expression, re.DOTALL)
