"""The one place that turns a line of users' text into HTML."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from html import escape

from ses_diff.renderers.html.limits import LONGEST_LINE
from ses_diff.renderers.syntax import Colored
from ses_diff.renderers.visible import is_ordinary, revealed, visible
from ses_diff.shape.blocks import Line

Highlight = Callable[[Line], Iterable[Colored]]

_SPELLED_OUT = re.compile(r"[␀-␡]|&lt;(?:U\+)?[0-9A-F]{2,5}&gt;")
_BLANKS = re.compile(r" +|\t")
_CUT = "cut"  # In place of a kind of syntax, it marks a span whose text is left out.
_CONTEXT_OF_EMPHASIS = 200  # Characters.


def line_html(line: Line, changed: bool, highlight: Highlight | None) -> str:
    """The result holds no line break or form feed, and no `<` but in its own tags.

    A line's parts alternate between plain and emphasised text.

    >>> line_html(Line(1, ["a < ", "b", ""], True), True, None)
    'a &lt; <mark>b</mark>'
    """
    parts = line.parts
    if len(parts) == 1 and len(parts[0]) <= LONGEST_LINE and is_ordinary(parts[0]):
        return _ordinary_html(line, highlight)
    # Where no part of a changed line stands out, any of it may be the change.
    wholly_changed = changed and len(parts) == 1
    if sum(map(len, parts)) > LONGEST_LINE:
        spans = list(_shortened(parts))
    elif highlight:
        spans = list(highlight(line))
    else:
        spans = [(part, "", index % 2 == 1) for index, part in enumerate(parts) if part]
    trailing = ""
    soft = line.is_wholly_emphasised
    only_blanks = line.has_only_blank_emphasis
    if changed and not only_blanks and line.may_end_in_changed_blank:
        text, kind, emphasised = spans.pop()
        body = text.rstrip(" \t")
        spans.append((body, kind, emphasised))
        trailing = _visible_blanks(text[len(body) :])
    show = revealed if wholly_changed else visible
    pieces = []
    for text, kind, emphasised in spans:
        if kind == _CUT:
            pieces.append(f'<small class="cut">{len(text):,} characters left out</small>')
        elif emphasised:
            shown = _escaped(text, revealed)
            shown = _visible_blanks(text) if only_blanks and not text.strip(" \t") else shown
            pieces.append(f"<mark><i class={kind[0]}>{shown}</i></mark>" if kind else f"<mark>{shown}</mark>")
        elif kind:
            pieces.append(f"<i class={kind[0]}>{_escaped(text, show)}</i>")
        else:
            pieces.append(_escaped(text, show))
    pieces.append(f"<mark>{trailing}</mark>" if trailing and not wholly_changed else trailing)
    html = "".join(pieces).replace("</mark><mark>", "")
    # Without the break, a blank line would be missing from what is copied.
    return f"<i class=whole>{html}</i>" if soft else html or "<br>"


def _ordinary_html(line: Line, highlight: Highlight | None) -> str:
    """The quick way, for a line with nothing to mark or spell out."""
    text = line.parts[0]
    spans = highlight(line) if highlight else [(text, "", False)]
    if "&" in text or "<" in text or ">" in text:
        spans = [(escape(piece, quote=False), kind, False) for piece, kind, _ in spans]
    return (
        "".join([f"<i class={kind[0]}>{piece}</i>" if kind else piece for piece, kind, _ in spans]) or "<br>"
    )


def _escaped(text: str, show: Callable[[str], str]) -> str:
    shown = show(text)
    html = escape(shown, quote=False)
    return html if shown == text else _SPELLED_OUT.sub(_box_sign, html)


def _box_sign(sign: re.Match[str]) -> str:
    """Wraps a sign such as <U+00A0> or ␛ in a box, to tell it from a file's text that reads the same."""
    return f'<i class="spelled{" control" if len(sign[0]) == 1 else ""}">{sign[0]}</i>'


def _visible_blanks(text: str) -> str:
    """The style sheet draws dots and arrows, so the white space itself is what is copied."""
    return _BLANKS.sub(lambda run: f'<i class="{"spaces" if " " in run[0] else "tab"}">{run[0]}</i>', text)


def _shortened(parts: list[str]) -> Iterator[Colored]:
    """Cuts out the middle of each long part, so that a change deep in a huge line is still seen."""
    budget = LONGEST_LINE
    for index, part in enumerate(parts):
        if budget <= 0 and any(parts[index:]):
            yield "".join(parts[index:]), _CUT, False
            return
        emphasised = index % 2 == 1
        end = LONGEST_LINE // 4 if emphasised or len(parts) == 1 else _CONTEXT_OF_EMPHASIS
        if len(part) > 3 * end:
            yield part[:end], "", emphasised
            yield part[end:-end], _CUT, False
            yield part[-end:], "", emphasised
            budget -= 2 * end
        elif part:
            yield part, "", emphasised
            budget -= len(part)
