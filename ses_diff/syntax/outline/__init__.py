r"""Finds the function, class or section that a line lies in.

>>> from ses_diff.languages import language_named
>>> from ses_diff.syntax.parsing import parse
>>> parsed = parse(b"class A:\n    def f(self):\n        return 1\n", language_named("python"))
>>> outline = Outline(parsed, [0, 9, 26, 43])
>>> outline.enclosing(2), outline.enclosing(1), outline.extent(1)
(b'def f(self):', b'class A:', range(1, 3))
"""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from functools import cached_property

from ses_diff.languages import Language
from ses_diff.languages.c.outline import BRACED_LANGUAGES, braced_declarations
from ses_diff.syntax.declarations import Declaration, Nesting, line_at
from ses_diff.syntax.outline.indentation import IndentedText
from ses_diff.syntax.outline.node_kinds import KINDS
from ses_diff.syntax.outline.sections import SECTION_TITLES, sections
from ses_diff.syntax.outline.tree import DeclarationTree
from ses_diff.syntax.parsing import ParsedText

_LONGEST_HEADING = 80
_LONGEST_INTRODUCTION = 200  # Lines of comments and decorators that go with a declaration.
_INTRODUCTION = rb"#(?!include|define|if|else|endif|import)|//|/\*|\*(?:[ /*]|$)|@(?!end)|\[[A-Z].*\]$"


def needs_tree(language: Language) -> bool:
    """Whether an `Outline` would look at a text's tree. If not, the text need not be parsed for it."""
    return language.name in KINDS


class Outline:
    """Lines count from 0. `line_starts` has the offset of each, and then the text's length."""

    def __init__(self, parsed: ParsedText, line_starts: Sequence[int]) -> None:
        self._data, self._starts, self._language = parsed.data, line_starts, parsed.language.name
        self.line_count = len(line_starts) - 1
        self._finder: Nesting | DeclarationTree | None = None
        if self._language in SECTION_TITLES:
            self._finder = Nesting(sections(parsed.data, self._language))
        elif self._language in BRACED_LANGUAGES:
            self._finder = Nesting(braced_declarations(parsed.data))
        elif parsed.tree:
            self._finder = DeclarationTree(parsed.data, parsed.tree, self._language)

    def enclosing(self, line: int) -> bytes:
        """The line above `line` that names what it lies in: stripped, shortened, and b"" if none.

        A declaration's own name and decorators lie in whatever is around the declaration.
        Ask in rising order: a text without a grammar is then read only once.
        """
        if not 0 < line < self.line_count:
            return b""
        around = self._around(self._first_byte(line))
        if around is None:
            return _shortened(self._indented.enclosing(line))
        found = next((each for each in around if each.name < self._starts[line]), None)
        if found is None:
            return b""
        heading = self._text(self._line_of(found.name))
        if found.is_named_at_end:
            heading += b" ... " + self._text(self._line_of(found.end - 1))
        return _shortened(heading)

    def extent(self, line: int) -> range:
        """The lines of the innermost declaration that holds `line`, with its comments and decorators."""
        code = line
        while code < min(line + _LONGEST_INTRODUCTION, self.line_count - 1) and self._introduces(code):
            code += 1
        # The first word of `export function f() {` is outside the function, and so is the `;` of `};`.
        first_byte = self._first_byte(code)
        found: list[Declaration] = []
        for offset in {self._first_byte(line), first_byte, first_byte + max(len(self._text(code)) - 1, 0)}:
            around = self._around(offset)
            if around is None:
                return self._indented.extents[line]
            found += around
        if not found:
            return range(0)
        innermost = min(found, key=lambda each: each.end - each.start)
        first = start = self._line_of(innermost.start)
        while start > max(first - _LONGEST_INTRODUCTION, 0) and self._introduces(start - 1):
            start -= 1
        return range(start, self._line_of(innermost.end - 1) + 1)

    def _around(self, offset: int) -> Iterable[Declaration] | None:
        """Innermost first. None where only the indentation can tell."""
        return self._finder.around(offset) if self._finder else None

    @cached_property
    def _indented(self) -> IndentedText:
        return IndentedText(self._data, self._starts, self._language)

    def _introduces(self, line: int) -> bool:
        return self._language not in SECTION_TITLES and bool(re.match(_INTRODUCTION, self._text(line)))

    def _text(self, line: int) -> bytes:
        return line_at(self._data, self._starts[line])[1]

    def _line_of(self, offset: int) -> int:
        return min(bisect_right(self._starts, offset), self.line_count) - 1

    def _first_byte(self, line: int) -> int:
        start = self._starts[line]
        found = re.compile(rb"\S").search(self._data, start, self._starts[line + 1])
        return found.start() if found else start


def _shortened(text: bytes) -> bytes:
    """Never cuts inside a UTF-8 character."""
    end = _LONGEST_HEADING
    while _LONGEST_HEADING - 3 < end < len(text) and text[end] & 0xC0 == 0x80:
        end -= 1
    return text[:end].rstrip()
