"""GNU diff's rule for a hunk's heading, which -F asks for: the last line before it that matches."""

from __future__ import annotations

from ses_diff.tokenizers.patterns import compile_all
from ses_diff.tokenizers.tokens import Tokens, decode

_LONGEST = 40  # Bytes.


class FunctionLines:
    """Each question costs only the lines since the last, so ask in rising order."""

    def __init__(self, lines: Tokens, patterns: tuple[str, ...]) -> None:
        self._lines, self._patterns = lines, compile_all(patterns, basic=True, option="-F")
        self._searched, self._found = 0, b""

    def above(self, index: int) -> bytes:
        if index < self._searched:
            self._searched, self._found = 0, b""
        for earlier in reversed(range(self._searched, index)):
            line = self._lines.raw(earlier, earlier + 1).removesuffix(b"\n")
            if any(pattern.search(decode(line)) for pattern in self._patterns):
                self._found = line.lstrip()[:_LONGEST].rstrip()
                break
        self._searched = index
        return self._found
