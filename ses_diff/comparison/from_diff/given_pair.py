"""Two texts whose hunks a diff has given. Unless they are whole, they hold only the hunks' lines."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

from ses_diff.comparison.from_diff.sparse_lines import sparse_lines
from ses_diff.comparison.text_pair import TextPair
from ses_diff.model.changes import Change, Hunk
from ses_diff.model.options import DiffOptions
from ses_diff.shape.alignment import Alignment
from ses_diff.sources.diffs.given_hunks import GivenHunk
from ses_diff.tokenizers import Tokens, tokenize
from ses_diff.tokenizers.tokens import decode


class GivenChange(NamedTuple):
    hunks: list[GivenHunk]
    has_gaps: bool
    encodings: tuple[str, str]  # In which the texts were stored, and the headings still are.
    whole_file: Callable[[bool], Tokens | None]  # The lines of the old (True) or new side, if at hand.


class GivenPair(TextPair):
    hunks_are_given = True

    def __init__(self, old: bytes, new: bytes, options: DiffOptions, name: str, given: GivenChange) -> None:
        super().__init__(old, new, options, name)
        self._given, self.has_gaps = given, given.has_gaps
        self.hunks = [Hunk(h.old_start, h.old_end, h.new_start, h.new_end, h.changes) for h in given.hunks]
        self._headings = {(hunk.old_start, hunk.new_start): hunk.heading for hunk in given.hunks}

    @property
    def differ(self) -> bool:
        return bool(self.hunks)

    @cached_property
    def changes(self) -> list[Change]:
        return [change for hunk in self.hunks for change in hunk.changes]

    @cached_property
    def lines(self) -> Alignment:
        """Only its `old` and `new` are of use where there are gaps."""
        known = super().lines
        if not self.has_gaps:
            return known
        old = sparse_lines(self.old, [(hunk.old_start, len(hunk.old)) for hunk in self._given.hunks])
        new = sparse_lines(self.new, [(hunk.new_start, len(hunk.new)) for hunk in self._given.hunks])
        return Alignment(old, new, known.ids, self.options.minimal)

    def heading(self, hunk: Hunk) -> str:
        """The diff's own. A hunk whose start was cut off has none."""
        written = self._headings.get((hunk.old_start, hunk.new_start), b"")
        for encoding in ("utf-8", *self._given.encodings):
            try:
                return written.decode(encoding)
            except (UnicodeError, LookupError):
                continue
        return decode(written)

    def whole_side(self, old_side: bool) -> Tokens | None:
        """One side with its gaps filled, for colours. The gaps' lines are not decoded."""
        stored = self._given.whole_file(old_side)
        if stored is None:
            return None
        shown = self.lines.old if old_side else self.lines.new
        if all(stored.raw(*stretch) == shown.raw(*stretch) for stretch in self.stretches(old_side)):
            return stored
        pieces, done = [], 0
        for start, end in self.stretches(old_side):
            pieces += [stored.raw(done, start).replace(b"\r\n", b"\n"), shown.raw(start, end)]
            done = end
        return tokenize(b"".join([*pieces, stored.raw(done, len(stored))]), "line")
