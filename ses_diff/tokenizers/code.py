"""The tokens of a text's language. As with words, the white space after a token is stored with it.

A string or a comment is one token. Tokens are cut from the whole text, so a hunk inside a string is right.
"""

from __future__ import annotations

from array import array
from bisect import bisect_left, bisect_right
from collections.abc import Sequence

from ses_diff.syntax.languages import PLAIN_TEXT
from ses_diff.syntax.parsing import ParsedText
from ses_diff.syntax.tokens import code_tokens
from ses_diff.tokenizers import word
from ses_diff.tokenizers.tokens import Offsets, Tokens


class CodeTokens(Tokens):
    """`has_words[i]` says that token i is a string or a comment, in which a view marks single words."""

    __slots__ = ("has_words",)
    ends: Offsets

    def __init__(self, data: bytes, bounds: Offsets, ends: Offsets, has_words: Sequence[int]) -> None:
        super().__init__(data, bounds, ends)
        self.has_words = has_words

    def overlapping(self, start: int, end: int) -> range:
        """The indices of the tokens that have a byte in `data[start:end]`, or are empty and stand there."""
        stop = bisect_left(self.bounds, end, hi=len(self))
        return range(min(bisect_right(self.ends, start), bisect_left(self.bounds, start), stop), stop)

    def excerpt(self, start: int, text: bytes) -> CodeTokens:
        """The tokens of the lines `text`, which begin at byte `start`. Some may have been blanked out."""
        found = []
        for index in self.overlapping(start, start + len(text)):
            first = max(self.bounds[index] - start, 0)
            piece = text[first : self.ends[index] - start]
            if body := piece.strip():
                first += len(piece) - len(piece.lstrip())
                found.append((first, first + len(body), self.has_words[index]))
        return _with_spacing(text, found)


def split_pair(old: ParsedText, new: ParsedText) -> tuple[CodeTokens, CodeTokens]:
    """If one side falls back to words, so does the other, or equal text would be cut differently."""
    if old.language == PLAIN_TEXT or old.fallback or new.fallback:
        return _words(old.data), _words(new.data)
    return _split(old), _split(new)


def _split(parsed: ParsedText) -> CodeTokens:
    found = [(start, end, kind in ("string", "comment")) for start, end, kind in code_tokens(parsed)]
    return _with_spacing(parsed.data, found)


def _words(data: bytes) -> CodeTokens:
    words = word.split(data)
    assert words.ends is not None
    return CodeTokens(data, words.bounds, words.ends, bytes(len(words)))


def _with_spacing(data: bytes, found: Sequence[tuple[int, int, int]]) -> CodeTokens:
    """White space at the very start becomes a token of its own, with nothing to compare."""
    if found[0][0] if found else data:
        found = [(0, 0, False), *found]
    starts, ends, has_words = zip(*found, strict=True) if found else ((), (), ())
    return CodeTokens(data, array("q", [*starts, len(data)]), array("q", ends), has_words)
