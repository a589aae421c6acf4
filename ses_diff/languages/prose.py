"""Markdown and reStructuredText, whose titles make sections."""

from __future__ import annotations

import re
from functools import partial

from ses_diff.syntax.declarations import Titles, line_at, sections
from ses_diff.syntax.rules import Constructs, LanguageRules

_FRONT_MATTER = rb"(?s)(?:\xef\xbb\xbf)?(---|\+\+\+)[ \t]*\r?\n\S.*?\n(?:\1|\.\.\.)[ \t]*\r?\n"
_MARKDOWN_MARK = (
    rb"(?m)^(?:\xef\xbb\xbf)?(?: {0,3}(?P<hashes>#{1,6})(?!\S)| {0,3}(?P<underline>=++|-++)[ \t]*\r?$"
    rb"|(?P<margin>[ \t]*+(?:[-*+] +|\d+[.)] +)?)(?P<fence>`{3,}+(?!.*`)|~{3,}+)"
    rb"| {0,3}<(?P<html>!--|(?:pre|script|style)\b))"
)
_NO_PARAGRAPH = rb"[-*+] |\d+[.)] |[>|]|#+ |```|~~~|[-=*_]{3}|</?(?:div|p|table|details)\b|.*-->$"
_RST_TITLE = (
    rb"(?m)^(?P<over>([!-/:-@\[-`{-~])\2++\r?\n *)?(?P<words>\S.*)\n"
    rb"(?P<under>([!-/:-@\[-`{-~])\5++)[ \t]*\r?$"
)


def _markdown_titles(data: bytes) -> Titles:
    front_matter = re.match(_FRONT_MATTER, data[:65536])
    offset = front_matter.end() if front_matter else 0
    marks = re.compile(_MARKDOWN_MARK)
    while found := marks.search(data, offset):
        start, previous_end, offset = found.start(), offset, found.end()
        if found["hashes"]:
            yield len(found["hashes"]), start, start
        elif found["underline"]:
            title = _paragraph_above(data, start, previous_end)
            if title is not None:
                yield 1 if found["underline"].startswith(b"=") else 2, title, title
        else:
            closing = re.compile(_closing_pattern(found)).search(data, offset)
            offset = closing.end() if closing else len(data)


def _closing_pattern(opening: re.Match[bytes]) -> bytes:
    """What ends a block of code or of HTML, in which no line is a title."""
    if tag := opening["html"]:
        return b"-->" if tag == b"!--" else b"</%b>" % tag
    margin = len(opening["margin"])
    fence = rb"(?m)^[ \t]{0,%d}%b+[ \t]*\r?$" % (margin + 3, opening["fence"])
    return fence + rb"|^(?=\S)" if margin > 3 else fence  # A list item's end also ends its code.


def _paragraph_above(data: bytes, end: int, earliest: int) -> int | None:
    """Where the paragraph that ends at `end` starts. None if a list, a quotation or the like ends there."""
    start = None
    while end > earliest and (end := data.rfind(b"\n", 0, end - 1) + 1) >= earliest:
        text = line_at(data, end)[1]
        if not text:
            break
        if re.match(_NO_PARAGRAPH, text):
            return None
        start = end
    return start if start is not None and line_at(data, start)[0] < 4 else None


def _rst_titles(data: bytes) -> Titles:
    levels: dict[tuple[bool, int], int] = {}  # Each new style of underline is one level deeper.
    for found in re.finditer(_RST_TITLE, data):
        if len(found["under"]) >= min(len(found["words"].strip()), 4):
            style = bool(found["over"]), found["under"][0]
            yield levels.setdefault(style, len(levels)), found.start(), found.start("words")


MARKDOWN = LanguageRules(
    is_markup=True,
    constructs=Constructs(b"`", ((b"```", rb".*?```"),)),
    find_declarations=partial(sections, _markdown_titles),
    has_sections=True,
)
RESTRUCTUREDTEXT = LanguageRules(
    is_markup=True,
    top_level=rb"\n\r?\n(?=\S)",
    find_declarations=partial(sections, _rst_titles),
    has_sections=True,
)
