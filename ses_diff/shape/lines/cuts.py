"""How much it hurts to start or end a block between two given lines, in any language."""

from __future__ import annotations

from ses_diff.tokenizers import Tokens

_CLOSERS = (b"}", b")", b"]", b"</", b"*/", b"* ", b"#endif", b"#else", b"#elif")
_CLOSING_LINES = frozenset([b"*", b"end", b"fi", b"done", b"esac", b"else", b"else:", b"finally:"])
_LEADERS = (b"@", b"# ", b"#[", b"#if", b"//", b"/*", b"* ", b"*/", b"-- ", b"template")
_LONGEST_GAP = 8  # Blank lines looked past.

# Costs, in columns of indentation.
_BEFORE_CLOSER = 12  # Parts a block from the line that ends it, or a signature from its brace.
_AFTER_LEADER = 10  # Parts a comment or a decorator from its subject.
_NO_GAP = 6  # Falls between two lines of one paragraph.
_AFTER_OPENER = 1
_BEFORE_BLANK = 1  # So that blank lines come last.


class Cuts:
    def __init__(self, lines: Tokens) -> None:
        self._data, self._bounds, self._length = lines.data, lines.bounds, len(lines)

    def best_shift(self, start: int, end: int, up: int, down: int) -> int:
        """How far to slide lines `start` to `end`, from -`up` to `down`. The lowest place wins a tie."""
        cost = self._cost
        return min(range(down, -up - 1, -1), key=lambda shift: cost(start + shift) + cost(end + shift))

    def _cost(self, index: int) -> int:
        """Of a cut just above line `index`."""
        below, below_indent, blanks_below = self._nearest(index, 1)
        above, above_indent, blanks_above = self._nearest(index - 1, -1)
        cost = below_indent
        opens_body = below == b"{" and not above.endswith((b",", b"[", b"{", b"}", b";"))
        if opens_body or below.startswith(_CLOSERS) or below in _CLOSING_LINES:
            cost += _BEFORE_CLOSER
        if blanks_below:
            return cost + _BEFORE_BLANK
        if blanks_above or not above or not below:
            return cost
        if above.startswith(_LEADERS):
            cost += _AFTER_LEADER
        return cost + _NO_GAP + (_AFTER_OPENER if below_indent > above_indent else 0)

    def _nearest(self, index: int, step: int) -> tuple[bytes, int, int]:
        """The first line with text from `index` on, its indentation, and the blank lines passed."""
        blanks = 0
        while 0 <= index < self._length and blanks < _LONGEST_GAP:
            line = self._data[self._bounds[index] : self._bounds[index + 1]]
            if text := line.strip():
                return text, len(line[: line.find(text[0])].expandtabs()), blanks
            index += step
            blanks += 1
        return b"", 0, blanks
