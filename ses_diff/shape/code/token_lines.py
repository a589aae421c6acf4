"""One text as both tokens and lines, and the way from each to the other."""

from __future__ import annotations

from bisect import bisect_left, bisect_right

from ses_diff.tokenizers import Tokens
from ses_diff.tokenizers.code import CodeTokens


class TokenLines:
    def __init__(self, tokens: CodeTokens, lines: Tokens) -> None:
        self.tokens, self.lines = tokens, lines
        self._line_count = len(lines)

    def line_at(self, offset: int) -> int:
        """An empty token at the very end of the text stands on the last line."""
        return max(bisect_right(self.lines.bounds, offset, hi=self._line_count) - 1, 0)

    def line_after(self, index: int) -> int:
        """The first line that holds no part of a token before this one."""
        if not index:
            return 0
        last_byte = max(self.tokens.bounds[index - 1], self.tokens.ends[index - 1] - 1)
        return min(self.line_at(last_byte) + 1, self._line_count)

    def line_of(self, index: int) -> int:
        """The line on which this token starts, or the number of lines for the index past the last."""
        return self.line_at(self.tokens.bounds[index]) if index < len(self.tokens) else self._line_count

    def breaks_before(self, index: int) -> bool:
        """Whether the text can be cut into whole lines between this token and the one before it."""
        return self.line_after(index) <= self.line_of(index)

    def first_from(self, line: int) -> int:
        """The index of the first token that starts on this line or below it."""
        count = len(self.tokens)
        if line >= self._line_count:
            return count
        return bisect_left(self.tokens.bounds, self.lines.bounds[line], hi=count)

    def on_lines(self, lines: range) -> range:
        """The indices of the tokens that stand on these lines, wholly or in part."""
        if not lines:
            return range(0)
        start, end = self.lines.bounds[lines.start], self.lines.bounds[lines.stop]
        return range(self.tokens.overlapping(start, end).start, self.first_from(lines.stop))

    def text(self, line: int) -> bytes:
        return self.lines.raw(line, line + 1)

    def indentation(self, index: int) -> bytes:
        """The white space that opens the line on which this token starts."""
        line = self.line_of(index)
        if line == self._line_count:
            return b""
        opening = self.lines.data[self.lines.bounds[line] : self.tokens.bounds[index]]
        return opening[: len(opening) - len(opening.lstrip())]

    def margin(self, line: int) -> bytes:
        """The white space that opens a line with text on it, as far as that is no part of a token."""
        index, text = self.first_from(line), self.text(line)
        if self.line_after(index) > line or text.isspace():
            return b""
        return self.indentation(index) if self.line_of(index) == line else text[: -len(text.lstrip())]
