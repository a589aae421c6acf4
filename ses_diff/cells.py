"""Measures and lays out styled text in terminal cells."""

from __future__ import annotations

Styled = tuple[str, str]  # Visible text, and its SGR parameters.

CONTINUED = "↪"
# ASCII and the views' own signs, which need no table of widths.
_ONE_CELL = frozenset([*map(chr, range(128)), *"│─━↪↵·⇥→…"])


def width(text: str) -> int:
    if text.isascii() or _ONE_CELL.issuperset(text):
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)


def text_of(runs: list[Styled]) -> str:
    return "".join([text for text, _ in runs])


def expand_tabs(runs: list[Styled], tabsize: int) -> list[Styled]:
    """Tab stops count from the start of the text, wherever a gutter puts it."""
    line = text_of(runs)
    if "\t" not in line:
        return runs
    if (first := runs[0][0]).isascii() and line.rfind("\t") < len(first):  # Most tabs only indent.
        return [(first.expandtabs(tabsize), runs[0][1]), *runs[1:]]
    expanded = []
    column = 0
    for text, style in runs:
        *tabbed, last = text.split("\t")
        pieces = []
        for piece in tabbed:
            # An arrow just before a tab stands for it, and takes its first cell.
            column += width(piece)
            gap = -column % tabsize or (0 if piece.endswith("⇥") else tabsize)
            pieces.append(piece + " " * gap)
            column += gap
        column += width(last)
        expanded.append(("".join(pieces) + last, style))
    return expanded


def join(runs: list[Styled]) -> str:
    """Neighbours of one style share their escape sequences."""
    painted = current = ""
    for text, style in runs:
        if style == current or not text:
            painted += text
        elif not current:
            painted += f"\x1b[{style}m{text}"
            current = style
        else:
            painted += f"\x1b[0m\x1b[{style}m{text}" if style else f"\x1b[0m{text}"
            current = style
    return f"{painted}\x1b[0m" if current else painted


def pad(runs: list[Styled], cells: int, style: str, text: str = "") -> list[Styled]:
    """`text` is that of the runs, if it is at hand."""
    return [*runs, (" " * (cells - width(text or text_of(runs))), style)]


def wrap_indented(runs: list[Styled], cells: int, style: str) -> list[list[Styled]]:
    """As `wrap`, with the later rows indented beyond an indented first one, so that code keeps its shape.

    >>> wrap_indented([("  one two three", "1")], 12, "")
    [[('  one two ', '1')], [('    ', ''), ('three', '1')]]
    """
    text = text_of(runs)
    if len(text) <= cells and text.isascii():
        return [runs]
    margin = len(text) - len(text.lstrip(" "))
    indent = min(margin and margin + 2, cells // 2)
    first, *rest = wrap(runs, cells, indent)
    return [first, *([(" " * indent, style), *row] for row in rest)]


def wrap(runs: list[Styled], cells: int, indent: int | None = None) -> list[list[Styled]]:
    """Rows of at most `cells`, broken after a space where one is near. Nothing is dropped.

    With `indent`, the rows after the first leave room for it, and may also start after punctuation.

    >>> wrap([("one two ", "1"), ("three", "")], 9)
    [[('one two ', '1')], [('three', '')]]
    """
    breaks = _breaks(text_of(runs), cells, indent)
    if not breaks:
        return [runs]
    breaks.reverse()
    rows: list[list[Styled]] = [[]]
    start = 0
    for text, style in runs:
        done = 0
        while breaks and breaks[-1] < start + len(text):
            cut = breaks.pop() - start
            rows[-1] += [(text[done:cut], style)] if cut > done else []
            rows.append([])
            done = cut
        rows[-1].append((text[done:], style))
        start += len(text)
    return rows


def _breaks(text: str, cells: int, indent: int | None) -> list[int]:
    """The offsets at which rows start, apart from the first."""
    breaks = []
    start = 0
    # A break within the indentation would leave a row with no text.
    margin = 0 if indent is None else len(text) - len(text.lstrip(" "))
    while (end := _end_of_row(text, start, cells - (indent or 0) if start else cells)) < len(text):
        earliest = max(margin, start + (end - start) * 2 // 5)
        gap = text.rfind(" ", earliest, end)
        if gap < 0 and indent is not None:
            gap = max([text.rfind(sign, earliest, end) for sign in "([{,;./"])
        start = end if gap < 0 else gap + 1
        breaks.append(start)
    return breaks


def _end_of_row(text: str, start: int, cells: int) -> int:
    """Where the whole graphemes from `start` that fit in `cells` end. One always fits."""
    if _ONE_CELL.issuperset(text[start : start + cells + 1]):
        return start + cells
    import regex

    end = start
    for grapheme in regex.compile(r"\X").finditer(text, start):
        cells -= width(grapheme[0])
        if cells < 0 and end > start:
            break
        end = grapheme.end()
    return end
