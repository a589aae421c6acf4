"""Declarations by indentation, for a language without a grammar and for code that did not parse."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import cache, cached_property

from ses_diff.syntax.declarations import line_at
from ses_diff.syntax.language_table import GRAMMARS
from ses_diff.syntax.outline.line_patterns import rules_for

_DEEPEST = 64  # Columns. Lines indented further enclose nothing.
_LONGEST_GAP = 50  # Blank lines and comments looked past.
_CLOSES = rb"[)\]}{]|(?:end|fi|done|esac)\b"
_INTRODUCES = (b"#", b"//", b"/*", b"*", b"@", b"--", b";")  # A comment or a decorator.
_LISPS = ("emacs-lisp", "common-lisp", "scheme", "racket", "clojure")


class IndentedText:
    """A line lies in the nearest line above that is indented less.

    Each question costs only the text since the last, if they come in rising order.
    """

    def __init__(self, data: bytes, line_starts: Sequence[int], language: str) -> None:
        self._data, self._starts, self._language = data, line_starts, language
        self._rules = rules_for(language)
        # Outside Lisp, this is git's rule for a line that starts a function.
        self._at_margin = rb"\(" if language in _LISPS else rb"[A-Za-z_$]"
        self._restart()

    def enclosing(self, index: int) -> bytes:
        if self._starts[index] < max(self._reached, self._margin_reached):
            self._restart()
        depth = self._depth(index)
        found = self._declaration_above(index, depth) if depth else b""
        if found or self._language in GRAMMARS:
            return found
        # Prose has no indentation to go by. In code, a line at the margin lies in nothing.
        return self._margin_line_above(index) if depth or self._language == "text" else b""

    @cached_property
    def extents(self) -> list[range]:
        """For each line, the lines of the innermost function around it. The range is empty if there is none.

        A function runs from the comments above its declaration to the last line that is indented under it.
        """
        found: list[range] = []
        unclosed: list[tuple[int, int]] = []  # Indentation and first line, outermost first.
        end = introduction = 0
        for index in range(len(self._starts) - 1):
            indent, text = line_at(self._data, self._starts[index])
            if text and (re.match(_CLOSES, text) or not self._rules.aside.match(text)):
                continues = bool(re.match(_CLOSES, text))
                while unclosed and unclosed[-1][0] >= indent + continues:
                    found.append(range(unclosed.pop()[1], end))
                is_declaration = self._rules.is_declaration(indent, text)
                if not continues and (is_declaration or (not indent and re.match(self._at_margin, text))):
                    unclosed.append((indent, introduction))
                end = index + 1
            elif text and unclosed and indent > unclosed[-1][0]:
                end = index + 1
            if not text.startswith(_INTRODUCES):
                introduction = index + 1
        found += [range(start, end) for _, start in reversed(unclosed)]
        innermost = [range(0)] * (len(self._starts) - 1)
        for function in reversed(found):  # A function is closed after those inside it.
            innermost[function.start : function.stop] = [function] * len(function)
        return innermost

    def _restart(self) -> None:
        self._reached = self._margin_reached = 0
        self._open: list[tuple[int, bytes]] = []  # Indentation and text, innermost first.
        self._margin_line = b""

    def _margin_line_above(self, index: int) -> bytes:
        last = re.compile(rb"(?s)(?:.*\n|)(?=%b)" % self._at_margin)
        if found := last.match(self._data, self._margin_reached, self._starts[index]):
            self._margin_line = line_at(self._data, found.end())[1]
        self._margin_reached = self._starts[index]
        return self._margin_line

    def _declaration_above(self, index: int, depth: int) -> bytes:
        self._advance(self._starts[index])
        for indent, text in self._open:
            if indent < depth:
                code = text.partition(b" //")[0].partition(b" /*")[0].rstrip()
                if self._rules.is_declaration(indent, code):
                    return text
        return b""

    def _depth(self, index: int) -> int:
        """Lines indented less than this can enclose line `index`. A blank one goes with the next."""
        for ahead in range(index, min(index + _LONGEST_GAP, len(self._starts) - 1)):
            indent, text = line_at(self._data, self._starts[ahead])
            if text.startswith((b"}", b")", b"]")) or text in (b"{", b"end"):
                return indent + 1
            if text and (indent or not self._is_margin_note(text)):
                return indent
        return 0

    def _is_margin_note(self, text: bytes) -> bool:
        is_label = self._language in ("c", "go") and text.endswith(b":")
        return is_label or text.startswith((b"#", b"//"))

    def _advance(self, offset: int) -> None:
        """Updates `_open` for `offset`, by reading back through lines that are indented less and less."""
        data, aside = self._data, self._rules.aside
        opened = []
        depth, end = _DEEPEST, offset
        while depth and end > self._reached:
            found = _last_line_within(depth).match(data, self._reached, end)
            end = found.end() if found else self._reached
            indent, text = line_at(data, end)
            if text and indent < depth and not aside.match(text):
                opened.append((indent, text))
                depth = indent
        self._open = opened + [line for line in self._open if line[0] < depth]
        self._reached = offset


@cache
def _last_line_within(depth: int) -> re.Pattern[bytes]:
    """Searches backwards for the start of a line that may be indented less than `depth`."""
    tabbed = rb"|\t{1,%d}+ *+" % ((depth - 1) // 8) if depth > 8 else b""
    return re.compile(rb"(?s).*\n(?=(?: {0,%d}+%s)\S)" % (depth - 1, tabbed))
