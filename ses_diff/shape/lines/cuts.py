"""Chooses among the places of a block by how badly each one cuts the text, in any language.

A good block reads as a whole unit: it starts at the outermost level within reach, and its edges
fall on blank lines. The costs were fitted to blocks that people rated: see benchmarks/sliders.py.
"""

from __future__ import annotations

from ses_diff.tokenizers import Tokens

# Costs of a place. The first two compare it with the block's other places.
_INDENTED = 4  # Its first line is indented further than at another place.
_NESTED = 4  # It starts inside more brackets or tags than at another place.
_STARTS_WITH_CLOSER = 2

# Costs of each of its two edges.
_NO_BLANK = 2  # The edge has text on both sides.
_PARTS_A_PAIR = 1  # One of those lines belongs to the other, as a comment does to its subject.

_LONGEST_GAP = 8  # Blank lines looked past for a block's first line.
_INNERMOST = 1 << 30

_CLOSING_BRACKETS = (b"}", b")", b"]", b"</")
_OPENING_BRACKETS = (b"{", b"(", b"[")
_CLOSING_STARTS = (b"*/", b"-->", b"#endif", b"endif", b"\\end{")
# Shell's `then` and `do` close a condition. Words are compared in lower case, for `END` and `EOF`.
_CLOSING_WORDS = frozenset(
    b"end endif endfor endforeach endwhile endblock endfunction fi done esac then do eof eot eos".split()
    + b"' \" ` ''' \"\"\"".split()
)
_COMMENTS = (b"# ", b"##", b"#-", b"//", b"/*", b"* ", b"*/", b"-- ", b";;", b"<!--")
_DECORATORS = (b"@", b"#[", b"#if", b"template")
_UNCLOSED_TAGS = (b"<!", b"<?", b"<br>", b"<hr>")
_CONTINUATIONS = (b"||", b"&&", b"? ", b": ")


class _EdgeLine:
    """What a line with text tells about the cuts above and below it."""

    __slots__ = ("closes", "follows", "indent", "leads", "opened", "text")

    def __init__(self, line: bytes, text: bytes) -> None:
        self.text = text
        # The strips leave the word of `@end`, `{% endif %}` and `end;`.
        word = text.lstrip(b"#@{[<%- ").rstrip(b";,.)}]>%- ") if len(text) < 24 else b""
        if word.lower() in _CLOSING_WORDS or text.startswith(_CLOSING_STARTS):
            # `#endif` and the end of a long string stand at the margin, however deep they are.
            self.closes, self.leads, self.indent = True, text in (b"*/", b"-->"), _INNERMOST
        else:
            # `} else {` starts as much as it ends.
            self.closes = text.startswith(_CLOSING_BRACKETS) and not text.endswith(_OPENING_BRACKETS)
            self.leads = text.startswith(_COMMENTS) or (text.startswith(_DECORATORS) and text[-1:] != b";")
            self.indent = len(line[: line.find(text[0])].expandtabs())
        self.follows = text.startswith(_CONTINUATIONS)
        self.opened: int | None = None

    def count_opened(self) -> int:
        """How many more brackets, or tags in markup, the line opens than it closes."""
        if self.opened is None:
            text, count = self.text, self.text.count
            if text.startswith(_COMMENTS):
                self.opened = 0
            elif text[:1] == b"<" or text[-2:] == b"/>" or b"</" in text:
                opening = count(b"<") - count(b"</") - count(b"/>") - sum(map(count, _UNCLOSED_TAGS))
                self.opened = opening - count(b"</")
            else:
                self.opened = sum(map(count, b"([{")) - sum(map(count, b")]}"))
        return self.opened


class Cuts:
    def __init__(self, lines: Tokens) -> None:
        self._data, self._bounds, self._length = lines.data, lines.bounds, len(lines)
        self._known: dict[bytes, _EdgeLine | None] = {}

    def best_shift(self, start: int, end: int, up: int, down: int) -> int:
        """The slide for lines `start` to `end`, from -`up` to `down`. A tie goes to wide gaps, then down."""
        costs, indents, depths = [], [], []
        depth = 0
        above_top, above_bottom = self._line(start - up - 1), self._line(end - up - 1)
        for shift in range(-up, down + 1):
            top = self._line(start + shift)
            # Wherever a block can slide on, the line after it repeats its first line.
            bottom = top if shift < down else self._line(end + shift)
            first = top or self._first_with_text(start + shift)
            cost = _edge_cost(above_top, top) + _edge_cost(above_bottom, bottom)
            costs.append(cost + _STARTS_WITH_CLOSER if first and first.closes else cost)
            indents.append(first.indent if first else 0)
            depths.append(depth)
            if top and shift < down:
                opened = top.count_opened()
                # The tail of a signature lies as deep as the body that it opens.
                if opened <= 0 or not _ends_signature(above_top, top):
                    depth += opened
            above_top = above_bottom = top
        least_indent, least_depth = min(indents), min(depths)
        for place in range(len(costs)):
            costs[place] += _INDENTED * (indents[place] > least_indent)
            costs[place] += _NESTED * (depths[place] > least_depth)
        least = min(costs)
        if costs.count(least) == 1:
            return costs.index(least) - up
        tied = [place - up for place in reversed(range(len(costs))) if costs[place] == least]
        return max(tied, key=lambda shift: self._is_wide_gap(start + shift) + self._is_wide_gap(end + shift))

    def _is_wide_gap(self, cut: int) -> bool:
        """Whether two blank lines lie above the cut, as between sections or Python's classes."""
        return cut >= 2 and not (self._line(cut - 1) or self._line(cut - 2))

    def _first_with_text(self, blank: int) -> _EdgeLine | None:
        for index in range(blank + 1, blank + _LONGEST_GAP):
            if line := self._line(index):
                return line
        return None

    def _line(self, index: int) -> _EdgeLine | None:
        """None for a blank line, and beyond the ends of the text."""
        if not 0 <= index < self._length:
            return None
        line = self._data[self._bounds[index] : self._bounds[index + 1]]
        if line not in self._known:
            self._known[line] = _EdgeLine(line, text) if (text := line.strip()) else None
        return self._known[line]


def _edge_cost(above: _EdgeLine | None, below: _EdgeLine | None) -> int:
    if not above or not below:
        return 0
    # A lone brace belongs to a signature or a condition, but not to the list item before it.
    opens_body = below.text == b"{" and above.text[-1] not in b",;{}[("
    paired = above.leads or below.follows or opens_body or above.text[-1:] == b"\\"
    return _NO_BLANK + _PARTS_A_PAIR * paired


def _ends_signature(above: _EdgeLine | None, line: _EdgeLine) -> bool:
    """Whether `line` opens a body and began on the line above, as `throws IOException {` does."""
    if not above or above.leads or above.closes or above.indent == line.indent:
        return False
    return line.text[-2:] == b" {" and above.text[-1] not in b";:{}[("
