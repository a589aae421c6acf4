"""Two texts under `-g code`: the tokens are those of their language, and every change of text is shown."""

from __future__ import annotations

from functools import cached_property

from ses_diff.comparison.text_pair import TextPair
from ses_diff.syntax.parsing import parse
from ses_diff.tokenizers import CODE, Ids, Tokens
from ses_diff.tokenizers.code import CodeTokens, split_pair


class CodePair(TextPair):
    @cached_property
    def code(self) -> tuple[CodeTokens, CodeTokens]:
        """The tokens of the whole old and new text."""
        return split_pair(self.parsed(True), self.parsed(False))

    @property
    def fallback(self) -> str | None:
        reasons = (parsed.fallback for parsed in self._parsed.values() if "code" in vars(self))
        return next(filter(None, reasons), None)

    def tokenized(self, old: bytes, new: bytes, granularity: str) -> tuple[Tokens, Tokens, tuple[Ids, Ids]]:
        if granularity != CODE:
            return super().tokenized(old, new, granularity)
        sides = self.code
        if new is not self.new:  # -B or -I has dropped a change.
            sides = split_pair(self.parsed(True), parse(new, self.parsed(False).language))
        return *sides, self.ids(*sides)
