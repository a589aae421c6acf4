"""The one place that turns a line of users' text into HTML."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from html import escape

from ses_diff.renderers.html.limits import LONGEST_LINE
from ses_diff.renderers.syntax import Colored
from ses_diff.renderers.visible import revealed, visible
from ses_diff.shape.blocks import Line

Highlight = Callable[[Line], Iterable[Colored]]

_SPELLED = re.compile(r"[␀-␡]|&lt;(?:U\+)?[0-9A-F]{2,5}&gt;")
_BLANKS = re.compile(r" +|\t")
_CUT = "cut"  # A kind of stretch, whose text is left out.
_BESIDE_EMPHASIS = 200  # Characters.


def line_html(line: Line, changed: bool, highlight: Highlight | None) -> str:
    """It holds no line break or form feed, and no `<` but in its own tags.

    >>> line_html(Line(1, ["a < ", "b", ""], True), True, None)
    'a &lt; <mark>b</mark>'
    """
    parts = line.parts
    # Where no part of a changed line stands out, any of it may be the change.
    whole = changed and len(parts) == 1
    if sum(map(len, parts)) > LONGEST_LINE:
        stretches = list(_shortened(parts))
    elif highlight:
        stretches = list(highlight(line))
    else:
        stretches = [(part, "", index % 2 == 1) for index, part in enumerate(parts) if part]
    trailing = ""
    if whole and parts[0].endswith((" ", "\t")):
        text, kind, _ = stretches.pop()
        body = text.rstrip(" \t")
        stretches.append((body, kind, False))
        trailing = _blanks(text[len(body) :])
    show = revealed if whole else visible
    pieces = []
    for text, kind, emphasised in stretches:
        if kind == _CUT:
            pieces.append(f'<small class="cut">{len(text):,} characters left out</small>')
        elif emphasised:
            blank = not text.strip(" \t") and text in parts
            pieces.append(f"<mark>{_blanks(text) if blank else _escaped(text, revealed)}</mark>")
        elif kind:
            pieces.append(f"<i class={kind[0]}>{_escaped(text, show)}</i>")
        else:
            pieces.append(_escaped(text, show))
    # Without the break, a blank line would be missing from what is copied.
    return "".join(pieces).replace("</mark><mark>", "") + trailing or "<br>"


def _escaped(text: str, show: Callable[[str], str]) -> str:
    shown = show(text)
    html = escape(shown, quote=False)
    return html if shown == text else _SPELLED.sub(_boxed, html)


def _boxed(sign: re.Match[str]) -> str:
    """Sets a sign apart from text that reads the same. A control picture is tiny, and is enlarged."""
    return f'<i class="spelled{" control" if len(sign[0]) == 1 else ""}">{sign[0]}</i>'


def _blanks(text: str) -> str:
    """The style sheet draws dots and arrows, so the white space itself is what is copied."""
    return _BLANKS.sub(lambda run: f'<i class="{"spaces" if " " in run[0] else "tab"}">{run[0]}</i>', text)


def _shortened(parts: list[str]) -> Iterator[Colored]:
    """The ends of each part, so that a change deep in a huge line is still seen."""
    room = LONGEST_LINE
    for index, part in enumerate(parts):
        if room <= 0 and any(parts[index:]):
            yield "".join(parts[index:]), _CUT, False
            return
        emphasised = index % 2 == 1
        end = LONGEST_LINE // 4 if emphasised or len(parts) == 1 else _BESIDE_EMPHASIS
        if len(part) > 3 * end:
            yield part[:end], "", emphasised
            yield part[end:-end], _CUT, False
            yield part[-end:], "", emphasised
            room -= 2 * end
        elif part:
            yield part, "", emphasised
            room -= len(part)
