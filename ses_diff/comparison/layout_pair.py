"""Two texts under `--ignore-layout`: they differ only where the keys of their tokens do."""

from __future__ import annotations

import re
from array import array
from codecs import BOM_UTF8
from functools import cached_property

from ses_diff.comparison.text_pair import TextPair
from ses_diff.engine.runs import intern
from ses_diff.model.changes import Change, Hunk
from ses_diff.shape.alignment import Alignment
from ses_diff.shape.code.changed_lines import TokenLines, counterparts, join_sides, lines_to_show
from ses_diff.shape.code.code_spans import slide_tokens
from ses_diff.shape.code.layout_spans import LayoutBlock
from ses_diff.shape.code.patched_text import replacements
from ses_diff.syntax.layout import keyed_pair
from ses_diff.syntax.layout.keyed_token import KeyedToken
from ses_diff.syntax.parsing import parse
from ses_diff.tokenizers import tokenize
from ses_diff.tokenizers.code import CodeTokens

_has_words = re.compile(rb"""[\s"'`]""").search


class LayoutPair(TextPair):
    @property
    def differ(self) -> bool:
        return self.old != self.new and self.tokens.ids[0] != self.tokens.ids[1]

    @property
    def tokens(self) -> Alignment:
        return self._keyed[0]

    @property
    def unproven(self) -> bool:
        return "_keyed" in vars(self) and self.tokens.unproven

    @property
    def fallback(self) -> str | None:
        if "_keyed" not in vars(self) or not self.differ:
            return None
        return self.parsed(True).fallback or self.parsed(False).fallback

    @cached_property
    def changes(self) -> list[Change]:
        if not self.differ:
            return []
        if not self.old or not self.new:
            return [Change(0, len(self.lines.old), 0, len(self.lines.new))]
        return lines_to_show(*self._sides, self._token_changes)

    @cached_property
    def hunks(self) -> list[Hunk]:
        old, new = self.lines.old, self.lines.new
        old_hunks = self.grouped([Change(*change[:2] * 2) for change in self.changes], old, old)
        new_hunks = self.grouped([Change(*change[2:] * 2) for change in self.changes], new, new)
        return join_sides(self.changes, old_hunks, new_hunks)

    def block(self, change: Change) -> LayoutBlock:
        return LayoutBlock(*self._sides, self.tokens.ids, change)

    def counterparts(self, kept: Change) -> list[int]:
        return counterparts(*self._sides, self._token_changes, kept)

    def patched(self, old: bytes, new: bytes) -> bytes:
        """`old` with the real changes alone made to it. The two are these texts in their files' own bytes."""
        if not self.differ:
            return old
        bom = BOM_UTF8 if old.startswith(BOM_UTF8) else b""
        before, after = tokenize(old.removeprefix(bom), "line"), tokenize(new.removeprefix(bom), "line")
        same_lines = (len(before), len(after)) == (len(self.lines.old), len(self.lines.new))
        if not (same_lines and self.old and self.new):
            return new
        return bom + replacements(*self._sides, self._token_changes, self._find_fault).apply(before, after)

    def _find_fault(self, text: bytes) -> int | None:
        """The index of the first token at which `text` differs from the new text, or None if none does."""
        if text == self.new:
            return None
        new = self.parsed(False)
        made, wanted = ([token[2] for token in side] for side in keyed_pair(parse(text, new.language), new))
        if made == wanted:
            return None
        if len(wanted) != len(self.tokens.new):  # The language's rules could not read the text.
            return -1
        pairs = enumerate(zip(made, wanted, strict=False))
        return next((index for index, (one, other) in pairs if one != other), min(len(made), len(wanted)))

    @cached_property
    def _keyed(self) -> tuple[Alignment, CodeTokens, CodeTokens]:
        before, after = keyed_pair(self.parsed(True), self.parsed(False))
        old, new = _as_tokens(self.old, before), _as_tokens(self.new, after)
        ids = intern([token[2] for token in before], [token[2] for token in after])
        return Alignment(old, new, ids, self.options.minimal), old, new

    @cached_property
    def _sides(self) -> tuple[TokenLines, TokenLines]:
        _, old, new = self._keyed
        return TokenLines(old, self.lines.old), TokenLines(new, self.lines.new)

    @cached_property
    def _token_changes(self) -> list[Change]:
        tokens, old, new = self._keyed
        return slide_tokens(old, new, tokens.ids, tokens.changes)


def _as_tokens(data: bytes, keyed: list[KeyedToken]) -> CodeTokens:
    starts, ends = [token[0] for token in keyed], [token[1] for token in keyed]
    has_words = [_has_words(data, start, end) is not None for start, end, _ in keyed]
    return CodeTokens(data, array("q", [*starts, len(data)]), array("q", ends), has_words)
