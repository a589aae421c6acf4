"""Two texts under `-g code`: the tokens are those of their language, and every change of text is shown."""

from __future__ import annotations

from functools import cached_property

from ses_diff.comparison.text_pair import TextPair
from ses_diff.syntax.parsing import parse
from ses_diff.tokenizers import CODE, Ids, Tokens
from ses_diff.tokenizers.code import CodeText, code_texts


class CodePair(TextPair):
    @cached_property
    def code(self) -> tuple[CodeText, CodeText]:
        return code_texts(self.parsed(True), self.parsed(False))

    @property
    def fallback(self) -> str | None:
        reason = "code" in vars(self) and (self.parsed(True).fallback or self.parsed(False).fallback)
        return f"{reason}, so it is compared by words" if reason else None

    def tokenized(self, old: bytes, new: bytes, granularity: str) -> tuple[Tokens, Tokens, tuple[Ids, Ids]]:
        if granularity != CODE:
            return super().tokenized(old, new, granularity)
        before, after = self.code
        if new is not self.new:  # -B or -I has dropped a change.
            before, after = code_texts(self.parsed(True), parse(new, self.parsed(False).language))
        return before.tokens, after.tokens, self.ids(before.tokens, after.tokens)
