"""Two texts under `-g code`: the tokens are those of their language, and every change of text is shown."""

from __future__ import annotations

from functools import cached_property

from ses_diff.comparison.text_pair import TextPair
from ses_diff.model.changes import Change
from ses_diff.shape.code.code_spans import parts_around
from ses_diff.shape.words.spans import spans
from ses_diff.syntax.parsing import parse, reparse
from ses_diff.tokenizers import CODE, Ids, Tokens
from ses_diff.tokenizers.code import CodeText, code_texts

_LINES_PER_EDIT, _BYTES_PER_EDIT = 10, 400


class CodePair(TextPair):
    @cached_property
    def code(self) -> tuple[CodeText, CodeText]:
        old = self.parsed(True)
        if old.tree and False not in self._parsed and (edits := self._few_edits()):
            self._parsed[False] = reparse(old, self.new, edits)
        return code_texts(old, self.parsed(False))

    def code_at(self, part: Change) -> tuple[CodeText, CodeText]:
        """As `code`, for excerpts from these bytes alone. Most of a long text may then go unparsed."""
        old = self.partly_parsed(True)
        if old and old.covers(*part[:2]) and (new := self.partly_parsed(False)) and new.covers(*part[2:]):
            return code_texts(old, new)
        return self.code

    @cached_property
    def changed_parts(self) -> list[Change]:
        """Byte ranges around the words that differ. Outside them the texts are the same."""
        words = self.aligned("word", self.new)
        return parts_around(self.old, spans(words.old, words.new, words.changes, merge_rewraps=True))

    def _few_edits(self) -> list[Change]:
        """The changed bytes, if they tell the whole change and leave enough to be worth using again."""
        if self.options.ignore.active:
            return []
        old, new = self.lines.old.bounds, self.lines.new.bounds
        if len(self.changes) * _LINES_PER_EDIT <= len(old):
            return [Change(old[i1], old[i2], new[j1], new[j2]) for i1, i2, j1, j2 in self.changes]
        # Minified code has too few lines to tell. Its words serve, where a view has compared them anyway.
        if "changed_parts" in vars(self) and len(self.changed_parts) * _BYTES_PER_EDIT <= len(self.old):
            return self.changed_parts
        return []

    @property
    def fallback(self) -> str | None:
        return self.parsed(True).fallback or self.parsed(False).fallback if "code" in vars(self) else None

    def tokenized(self, old: bytes, new: bytes, granularity: str) -> tuple[Tokens, Tokens, tuple[Ids, Ids]]:
        if granularity != CODE:
            return super().tokenized(old, new, granularity)
        before, after = self.code
        if new is not self.new:  # -B or -I has dropped a change.
            before, after = code_texts(self.parsed(True), parse(new, self.parsed(False).language))
        return before.tokens, after.tokens, self.ids(before.tokens, after.tokens)
