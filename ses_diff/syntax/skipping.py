"""Finds whole statements that a parser may skip, when only some lines of a long text are wanted.

A skipped stretch runs from the start of one statement to the start of a later one in the same block. So
the rest has the same tokens, inside the same declarations, as it has in the whole text.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import cache

from ses_diff.languages import Language
from ses_diff.syntax.parse_budget import LARGEST_TEXT
from ses_diff.syntax.stretches import CodeFinder

Stretch = tuple[int, int]  # Byte offsets, at the starts of lines.

WITH_MACROS = ("c", "cpp")  # Macros put errors into most of their trees.
_SHORTEST_TEXT = 1 << 12  # Bytes.

# Each pattern follows a newline. A match ends where a statement's line starts, and its last group is that
# line's indentation. The blank line keeps a definition with its decorators.
_BEFORE_STATEMENT = (
    rb"\r?\n(?=( {0,12}+)(?:def |class |async def |@\w))"
    rb"|(?=( {0,12}+)(?:try:|return |(?:if|for|while|with) .*:\r?\n))"
)
_AFTER_CLOSING_BRACE = rb"([ \t]{0,8}+)\}[;),]*+\r?\n\r?\n(?=\1[\w@/#])"
_AFTER_STATEMENT = (
    rb"(?:(?<=[;{}]\n)|(?<=[;{}]\r\n))(?:\r?\n)?"
    rb"(?=([ \t]{1,12}+)(?:(?:if|for|switch) ?\(|(?:return|break|case)\b))"
)
_FIRST_IN_BLOCK = rb"(?:(?<=\{\n)|(?<=\{\r\n))(?=([ \t]{1,12}+)\w)"
_LIKE_C = (*WITH_MACROS, "javascript", "typescript", "tsx", "java")
_STARTS = {
    "python": _BEFORE_STATEMENT,
    **dict.fromkeys(("csharp", "go", "rust"), _AFTER_CLOSING_BRACE),
    **dict.fromkeys(_LIKE_C, b"|".join([_AFTER_CLOSING_BRACE, _AFTER_STATEMENT, _FIRST_IN_BLOCK])),
}


def skippable(data: bytes, language: Language, wanted: list[Stretch]) -> list[Stretch]:
    r"""Stretches that overlap none of `wanted`, in order. There are none unless they save much.

    >>> data = b"".join(b"def f%03d():\n    pass\n\n" % n for n in range(200))
    >>> [(start // 22, end // 22) for start, end in skippable(data, Language("python"), [(2212, 2221)])]
    [(1, 100), (102, 199)]
    """
    if language.name not in _STARTS or not _SHORTEST_TEXT <= len(data) <= LARGEST_TEXT:
        return []
    has_braces = language.name != "python"
    if has_braces and not _is_balanced(data, 0, len(data)):
        return []
    edges = [0, *(edge for stretch in wanted for edge in stretch), len(data)]
    gaps = list(zip(edges[::2], edges[1::2], strict=True))
    finder = CodeFinder(data, language)
    pattern = re.compile(rb"\n(?:%b)" % _STARTS[language.name])
    found: list[Stretch] = []
    for gap_start, gap_end in _between_conditionals(data, gaps) if language.name in WITH_MACROS else gaps:
        matches = pattern.finditer(data, gap_start, gap_end)
        starts = [
            (match.end(), match[match.lastindex or 0]) for match in matches if finder.is_in_code(match.end())
        ]
        found += _between_siblings(data, starts, has_braces)
    return found if 4 * sum(end - start for start, end in found) > len(data) else []


def _is_balanced(data: bytes, start: int, end: int) -> bool:
    return data.count(b"{", start, end) == data.count(b"}", start, end)


def _between_conditionals(data: bytes, gaps: list[Stretch]) -> Iterator[Stretch]:
    """To skip an `#if`, `#else` or `#endif` might leave its fellows without it."""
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
