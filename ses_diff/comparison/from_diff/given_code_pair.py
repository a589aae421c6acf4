"""A pair with given hunks, under `-g code`."""

from __future__ import annotations

from functools import cached_property

from ses_diff.comparison.code_pair import CodePair
from ses_diff.comparison.from_diff.given_pair import GivenPair
from ses_diff.tokenizers.code import CodeText, code_texts


class GivenCodePair(GivenPair, CodePair):
    @cached_property
    def code(self) -> tuple[CodeText, CodeText]:
        """Each side is parsed afresh: the changes need not be all that differs, as under git diff -w."""
        return code_texts(self.parsed(True), self.parsed(False))
