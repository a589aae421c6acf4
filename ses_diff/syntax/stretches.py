"""Widens some lines of a text until no string or comment crosses their edges, so that they can be read alone.

A pattern finds the strings and comments some ten times as fast as a grammar does. Where a language has forms
that no pattern can follow, such as here-documents, the answer is the whole text.
"""

from __future__ import annotations

import re
from functools import cache, partial
from typing import NamedTuple

from ses_diff.languages import Language


class _Constructs(NamedTuple):
    """Regular expressions. All else in a text is passed over."""

    openers: bytes  # The bytes with which either kind can start, as in a character class.
    long: tuple[tuple[bytes, bytes], ...]  # The opening and the rest of each that can span lines.
    short: bytes = rb"(?!)"  # Those that end with their line. They may hold what looks like an opening.
    too_hard: bytes = b""


def _escaped_until(quotes: bytes) -> tuple[bytes, bytes]:
    return quotes, rb"(?:[^\\%c]++|\\.|(?!%b)%c)*+%b" % (quotes[0], quotes, quotes[0], quotes)


_QUOTED = rb""""(?:[^"\\\n]++|\\.)*+"|'(?:[^'\\\n]++|\\.)*+'"""
_HASH, _SLASHES = rb"#[^\n]*+|" + _QUOTED, rb"//[^\n]*+|" + _QUOTED
_BLOCK_COMMENT = rb"/\*", rb".*?\*/"
_NESTED_COMMENT = rb"/\*(?:[^*/]++|\*(?!/)|/(?!\*))*+/\*"
_TRIPLE_QUOTES = _escaped_until(b'"""'), _escaped_until(b"'''")
_C = _Constructs(b"/\"'", (_BLOCK_COMMENT,), _SLASHES, too_hard=rb'R"[^\s"(]*\(')
# A slash after one of these signs opens a regular expression, which may hold quotes.
_JS_REGEX = rb"(?:(?<=[(,=:])|(?<=[(,=:&|?!] )|(?<=return ))/(?:[^/\\\[\n]|\\.|\[(?:[^\]\\\n]|\\.)*+\])++/"
_JS = _Constructs(
    b"/\"'`",
    (_BLOCK_COMMENT, _escaped_until(b"`")),
    _SLASHES + b"|" + _JS_REGEX,
    too_hard=rb"\$\{[^}`]*+[`{]",
)
_JSX = _JS._replace(too_hard=_JS.too_hard + rb"|</\w+>\s*\)")  # Text between tags is no code.
_COMMENT_OR_SCRIPT = (
    (rb"<!--", rb".*?-->"),
    (rb"<script\b", rb".*?</script>"),
    (rb"<style\b", rb".*?</style>"),
)
_MARKUP = _Constructs(b"<", (*_COMMENT_OR_SCRIPT, (rb"<!\[CDATA\[", rb".*?\]\]>"), (rb"<\w", rb"[^>]*+>")))
_CONSTRUCTS = {
    "python": _Constructs(b"#\"'", _TRIPLE_QUOTES, _HASH),
    "toml": _Constructs(b"#\"'", (_TRIPLE_QUOTES[0], (b"'''", rb".*?'''")), _HASH),
    **dict.fromkeys(("c", "cpp", "objective-c"), _C),
    "css": _Constructs(b"/\"'{", (_BLOCK_COMMENT, (rb"\{", rb"[^}]*+\}")), _QUOTED),
    "java": _Constructs(b"/\"'", (_BLOCK_COMMENT, _TRIPLE_QUOTES[0]), _SLASHES),
    "kotlin": _Constructs(b"/\"'", (_BLOCK_COMMENT, (b'"""', rb'.*?"{3,}')), _SLASHES, _NESTED_COMMENT),
    "csharp": _Constructs(b"/\"'@", (_BLOCK_COMMENT, (rb'@\$?"', rb'(?:[^"]++|"")*+"')), _SLASHES, b'"""'),
    "go": _Constructs(b"/\"'`", (_BLOCK_COMMENT, (b"`", rb"[^`]*+`")), _SLASHES),
    "rust": _Constructs(
        b"/\"'",
        (_BLOCK_COMMENT, _escaped_until(b'"')),
        rb"//[^\n]*+|'\\?.'",
        too_hard=_NESTED_COMMENT + rb'|r#+"|\br"[^"]*\\"',
    ),
    "javascript": _JSX,
    "tsx": _JSX,
    "typescript": _JS,
    "markdown": _Constructs(b"`", ((b"```", rb".*?```"),)),
    "html": _MARKUP,
    "xml": _MARKUP,
    "json": _Constructs(b"\0", ()),
}
# In these, a line that starts in the first column, perhaps after a blank one, is inside nothing.
_TOP_LEVEL = {"yaml": rb"\n(?=[^\s#])", "ini": rb"\n(?=\S)", "restructuredtext": rb"\n\r?\n(?=\S)"}


def self_contained(data: bytes, language: Language, start: int, end: int, known: int = 0) -> tuple[int, int]:
    r"""Offsets at the starts of lines, around `start` and `end`. `known` is an earlier answer's first.

    >>> from ses_diff.languages import language_named
    >>> data = b'a = 1\nb = "#" + \'\'\'\nif\n\'\'\'\nc = 2\n'
    >>> start = data.index(b"if")
    >>> data[slice(*self_contained(data, language_named("python"), start, start + 3))].split()[::6]
    [b'b', b"'''"]
    """
    if top_level := _TOP_LEVEL.get(language.name):
        above = re.compile(rb"(?s:.*)" + top_level).match(data, known, start + 1)
        below = re.compile(top_level).search(data, end - 1)
        return above.end() if above else known, below.end() if below else len(data)
    if language.name not in _CONSTRUCTS:
        return 0, len(data)
    closed, construct, too_hard = _patterns(language.name)
    if not known and too_hard and too_hard.search(data):
        return 0, len(data)
    while (opening := _end_of_match(closed, data, known, start)) < start:
        start = data.rfind(b"\n", 0, opening) + 1
    done = start
    while (opening := _end_of_match(closed, data, done, end)) < end:
        found = construct.match(data, opening)
        done = found.end() if found else len(data)
        end = max(end, data.find(b"\n", done) + 1 or len(data))
    return start, end


class CodeFinder:
    """Tells whether places are outside all strings and comments. Ask for them in rising order."""

    def __init__(self, data: bytes, language: Language) -> None:
        self._data, self._language = data, language
        self._known = 0  # It is outside. The text's length if the rest is too hard to tell.

    def is_in_code(self, line_start: int) -> bool:
        data = self._data
        closed, construct, too_hard = _patterns(self._language.name)
        if not self._known and too_hard and too_hard.search(data):
            self._known = len(data)
        while self._known < line_start:
            self._known = _end_of_match(closed, data, self._known, line_start)
            if self._known < line_start:
                found = construct.match(data, self._known)
                self._known = found.end() if found else len(data)
        return self._known == line_start


def _end_of_match(pattern: re.Pattern[bytes], data: bytes, start: int, end: int) -> int:
    found = pattern.match(data, start, end)
    return found.end() if found else end


@cache
def _patterns(name: str) -> tuple[re.Pattern[bytes], re.Pattern[bytes], re.Pattern[bytes] | None]:
    """The first matches up to a construct that is not closed, and the second matches one construct."""
    openers, long, short, too_hard = _CONSTRUCTS[name]
    opening = b"|".join(first for first, _ in long) or b"(?!)"
    construct = b"|".join(first + rest for first, rest in long) or b"(?!)"
    closed = rb"(?:[^%b]++|%b|(?!%b)(?:%b|.))*+" % (openers, construct, opening, short)
    compiled = partial(re.compile, flags=re.DOTALL)
    return compiled(closed), compiled(construct), compiled(too_hard) if too_hard else None
