r"""Names the function, class or section that a line lies in.

>>> from ses_diff.tokenizers import tokenize
>>> code = tokenize(b"class A:\n    def f(self):\n        return 1\n", "line")
>>> Headings("a.py", code).enclosing(2)
b'def f(self):'
"""

from __future__ import annotations

import re
from functools import cache

from ses_diff.shape.lines.declarations import language, language_name
from ses_diff.tokenizers import Tokens

_LONGEST = 80
_READ = 240  # Bytes of a line that the patterns see.
_DEEPEST = 64  # Columns. Lines indented further enclose nothing.
_LONGEST_GAP = 50  # Blank lines and comments looked past.
_BOM = b"\xef\xbb\xbf"


class Headings:
    """Each question costs only the text since the last, so ask in rising order."""

    def __init__(self, name: str, lines: Tokens) -> None:
        self._lines = lines
        self._language = language_name(name)
        self._asked = 0
        self._restart()

    def enclosing(self, index: int) -> bytes:
        """The line above `index` that declares what it lies in: stripped, shortened, and b"" if none."""
        index = min(index, len(self._lines))
        if index < self._asked:
            self._restart()
        self._asked = index
        for finder in self._finders if index > 0 else ():
            if found := finder.above(index):
                return _shorten(found)
        return b""

    def _restart(self) -> None:
        self._finders: list[_Outline | _Sections | _Margin]
        if self._language == "markdown":
            self._finders = [_Sections(self._lines)]
        elif self._language:
            self._finders = [_Outline(self._lines, self._language)]
        else:
            self._finders = [_Outline(self._lines, None), _Margin(self._lines)]


class _Outline:
    """Code, where a line lies in the nearest line above that is indented less."""

    def __init__(self, lines: Tokens, name: str | None) -> None:
        self._lines, self._name = lines, name
        self._reached = 0
        self._open: list[tuple[int, bytes]] = []  # Indentation and text, innermost first.

    def above(self, index: int) -> bytes:
        depth = self._depth(index)
        if not depth:
            return b""
        self._advance(self._lines.bounds[index])
        declares, _, call = language(self._name)
        for indent, text in self._open:
            if indent < depth:
                code = text.partition(b" //")[0].partition(b" /*")[0].rstrip()
                if declares.match(code) and not (indent and call and call.match(code)):
                    return text
        return b""

    def _depth(self, index: int) -> int:
        """Lines indented less than this can enclose line `index`. A blank one goes with the next."""
        for ahead in range(index, min(index + _LONGEST_GAP, len(self._lines))):
            indent, text = _line_at(self._lines.data, self._lines.bounds[ahead])
            if text.startswith((b"}", b")", b"]")) or text == b"{":
                return indent + 1
            if text and (indent or not self._is_margin_note(text)):
                return indent
        return 0

    def _is_margin_note(self, text: bytes) -> bool:
        is_label = self._name in ("c", "go") and text.endswith(b":")
        return is_label or text.startswith((b"#", b"//"))

    def _advance(self, offset: int) -> None:
        data, aside = self._lines.data, language(self._name).aside
        opened = []
        depth, end = _DEEPEST, offset
        while depth and end > self._reached:
            found = _last_line_within(depth).match(data, self._reached, end)
            end = found.end() if found else self._reached
            indent, text = _line_at(data, end)
            if text and indent < depth and not aside.match(text):
                opened.append((indent, text))
                depth = indent
        self._open = opened + [line for line in self._open if line[0] < depth]
        self._reached = offset


class _Sections:
    """Markdown, read forwards because only that tells whether a line is in a code fence."""

    def __init__(self, lines: Tokens) -> None:
        self._lines = lines
        front_matter = re.match(rb"(?s)(?:\xef\xbb\xbf)?---\r?\n\w.*?\n---\r?\n", lines.data[:65536])
        self._reached = front_matter.end() if front_matter else 0
        self._fence = self._heading = b""

    def above(self, index: int) -> bytes:
        data, offset = self._lines.data, self._lines.bounds[index]
        marks = re.compile(rb"(?m)^(?:\xef\xbb\xbf)? {0,3}(#{1,6}(?=\s)|`{3,}|~{3,}|(?:=+|-+)(?= *\r?$))(.*)")
        for found in marks.finditer(data, self._reached, offset):
            mark, rest = found.groups()
            if self._fence:
                if mark.startswith(self._fence) and not rest.strip():
                    self._fence = b""
            elif mark.startswith(b"#"):
                self._heading = (mark + rest).strip()
            elif mark.startswith((b"`", b"~")):
                self._fence = b"" if mark.startswith(b"`") and b"`" in rest else mark
            elif found.start():
                indent, title = _line_at(data, data.rfind(b"\n", 0, found.start() - 1) + 1)
                if title and indent < 4 and not title.startswith((b"- ", b"* ", b">", b"|", b"```", b"---")):
                    self._heading = title
        self._reached = max(self._reached, offset)
        return self._heading


class _Margin:
    """git's rule: the nearest line above that starts with a letter, `_` or `$`."""

    def __init__(self, lines: Tokens) -> None:
        self._lines = lines
        self._reached = 0
        self._heading = b""
        self._last = re.compile(rb"(?s)(?:.*\n|)(?=[A-Za-z_$])")

    def above(self, index: int) -> bytes:
        data, offset = self._lines.data, self._lines.bounds[index]
        if found := self._last.match(data, self._reached, offset):
            self._heading = _line_at(data, found.end())[1]
        self._reached = offset
        return self._heading


@cache
def _last_line_within(depth: int) -> re.Pattern[bytes]:
    """Searches backwards for the start of a line that may be indented less than `depth`."""
    tabbed = rb"|\t{1,%d}+ *+" % ((depth - 1) // 8) if depth > 8 else b""
    return re.compile(rb"(?s).*\n(?=(?: {0,%d}+%s)\S)" % (depth - 1, tabbed))


def _line_at(data: bytes, offset: int) -> tuple[int, bytes]:
    """The indentation and the stripped text of the line that starts at `offset`."""
    line = data[offset : offset + _READ].partition(b"\n")[0].removeprefix(_BOM)
    text = line.lstrip()
    return len(line[: len(line) - len(text)].expandtabs()), text.rstrip()


def _shorten(text: bytes) -> bytes:
    end = _LONGEST
    while _LONGEST - 3 < end < len(text) and text[end] & 0xC0 == 0x80:
        end -= 1
    return text[:end].rstrip()
