"""Finds stretches of a long text that can be read alone, or skipped, when only some lines are wanted.

A pattern finds the strings and comments some ten times as fast as a grammar does. Where a language has forms
that no pattern can follow, such as here-documents, the whole text must be read.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import cache, partial

from ses_diff.syntax.parse_budget import LARGEST_TEXT
from ses_diff.syntax.rules import Constructs, Language

Stretch = tuple[int, int]  # Byte offsets, at the starts of lines.
_SHORTEST_TEXT = 1 << 12  # Bytes.


def escaped_until(quotes: bytes) -> tuple[bytes, bytes]:
    return quotes, rb"(?:[^\\%c]++|\\.|(?!%b)%c)*+%b" % (quotes[0], quotes, quotes[0], quotes)


# Parts for a language's `Constructs`.
ONE_LINE_STRING = rb""""(?:[^"\\\n]++|\\.)*+"|'(?:[^'\\\n]++|\\.)*+'"""
HASH_OR_STRING, SLASHES_OR_STRING = rb"#[^\n]*+|" + ONE_LINE_STRING, rb"//[^\n]*+|" + ONE_LINE_STRING
BLOCK_COMMENT = rb"/\*", rb".*?\*/"
NESTED_COMMENT = rb"/\*(?:[^*/]++|\*(?!/)|/(?!\*))*+/\*"
TRIPLE_QUOTES = escaped_until(b'"""'), escaped_until(b"'''")


def self_contained(data: bytes, language: Language, start: int, end: int, known: int = 0) -> tuple[int, int]:
    r"""Widens whole lines until no string or comment crosses their edges. `known` is an earlier start.

    >>> from ses_diff.languages import language_named
    >>> data = b'a = 1\nb = "#" + \'\'\'\nif\n\'\'\'\nc = 2\n'
    >>> start = data.index(b"if")
    >>> data[slice(*self_contained(data, language_named("python"), start, start + 3))].split()[::6]
    [b'b', b"'''"]
    """
    if top_level := language.rules.top_level:
        above = re.compile(rb"(?s:.*)" + top_level).match(data, known, start + 1)
        below = re.compile(top_level).search(data, end - 1)
        return above.end() if above else known, below.end() if below else len(data)
    needs_whole = language.rules.needs_whole
    if not language.rules.constructs or (not known and needs_whole and re.search(needs_whole, data)):
        return 0, len(data)
    closed, construct, too_hard = _patterns(language.rules.constructs)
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


class _CodeFinder:
    """Tells whether places are outside all strings and comments. Ask for them in rising order."""

    def __init__(self, data: bytes, constructs: Constructs) -> None:
        self._data, self._patterns = data, _patterns(constructs)
        self._known = 0  # It is outside. The text's length if the rest is too hard to tell.

    def is_in_code(self, line_start: int) -> bool:
        data = self._data
        closed, construct, too_hard = self._patterns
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
def _patterns(rules: Constructs) -> tuple[re.Pattern[bytes], re.Pattern[bytes], re.Pattern[bytes] | None]:
    """The first matches up to a construct that is not closed, and the second matches one construct."""
    openers, long, short, too_hard = rules
    opening = b"|".join(first for first, _ in long) or b"(?!)"
    construct = b"|".join(first + rest for first, rest in long) or b"(?!)"
    closed = rb"(?:[^%b]++|%b|(?!%b)(?:%b|.))*+" % (openers, construct, opening, short)
    compiled = partial(re.compile, flags=re.DOTALL)
    return compiled(closed), compiled(construct), compiled(too_hard) if too_hard else None


def skippable(data: bytes, language: Language, wanted: list[Stretch]) -> list[Stretch]:
    r"""Stretches that overlap none of `wanted`, in order. There are none unless they save much.

    Each runs from the start of one statement to the start of a later one in the same block. So the rest has
    the same tokens, inside the same declarations, as it has in the whole text.

    >>> from ses_diff.languages import language_named
    >>> data = b"".join(b"def f%03d():\n    pass\n\n" % n for n in range(200))
    >>> [(start // 22, end // 22) for start, end in skippable(data, language_named("py"), [(2212, 2221)])]
    [(1, 100), (102, 199)]
    """
    rules = language.rules
    if not (rules.statement_start and rules.constructs) or not _SHORTEST_TEXT <= len(data) <= LARGEST_TEXT:
        return []
    has_braces = rules.has_closers
    if has_braces and not _is_balanced(data, 0, len(data)):
        code = _without_constructs(data, rules.constructs)  # Most often the odd brace is in a string.
        if not _is_balanced(code, 0, len(code)):
            return []
    edges = [0, *(edge for stretch in wanted for edge in stretch), len(data)]
    gaps = list(zip(edges[::2], edges[1::2], strict=True))
    finder = _CodeFinder(data, rules.constructs)
    pattern = re.compile(rb"\n(?:%b)" % rules.statement_start)
    found: list[Stretch] = []
    for gap_start, gap_end in _between_conditionals(data, gaps) if rules.has_macros else gaps:
        matches = pattern.finditer(data, gap_start, gap_end)
        starts = [
            (match.end(), match[match.lastindex or 0]) for match in matches if finder.is_in_code(match.end())
        ]
        found += _between_siblings(data, starts, has_braces)
    return found if 4 * sum(end - start for start, end in found) > len(data) else []


def _is_balanced(data: bytes, start: int, end: int) -> bool:
    return data.count(b"{", start, end) == data.count(b"}", start, end)


def _without_constructs(data: bytes, constructs: Constructs) -> bytes:
    each = b"|".join([*(first + rest for first, rest in constructs.long), constructs.short])
    return re.sub(rb"(?s)(?=[%b])(?:%b)" % (constructs.openers, each), b"", data)


def _between_conditionals(data: bytes, gaps: list[Stretch]) -> Iterator[Stretch]:
    """Never skips an `#if`, `#else` or `#endif`: the rest would be unbalanced."""
    for start, end in gaps:
        for directive in re.compile(rb"#[ \t]*+(?:if|el|endif)").finditer(data, start, end):
            yield start, directive.start()
            start = directive.end()
        yield start, end


def _between_siblings(data: bytes, starts: list[tuple[int, bytes]], has_braces: bool) -> Iterator[Stretch]:
    """The longest stretches that lead from a statement to another, with no line indented less.

    Braces are counted in strings too, so a statement with `"{"` in it ends a stretch.
    """
    index = 0
    while index < len(starts) - 1:
        first, indent = starts[index]
        last = first
        for later in range(index + 1, len(starts)):
            start, own_indent = starts[later]
            if own_indent == indent:
                if indent and _less_indented(indent).search(data, last, start):
                    break
                if has_braces and not _is_balanced(data, last, start):
                    break
                index, last = later, start
            elif not own_indent.startswith(indent):
                break
        if first < last:
            yield first, last
        index += 1


@cache
def _less_indented(indent: bytes) -> re.Pattern[bytes]:
    return re.compile(rb"\n(?!%b)[ \t\f]*+\S" % indent)
