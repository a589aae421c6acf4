"""Two texts, taken through tokenizing, the engine and shaping as far as a renderer asks."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING

from ses_diff.comparison.options import DiffOptions
from ses_diff.engine.runs import Range, join_touching
from ses_diff.shape.alignment import Alignment
from ses_diff.shape.lines.hunks import Hunk, group
from ses_diff.shape.lines.slide import slide
from ses_diff.threads import on_both
from ses_diff.tokenizers import Ids, Tokens, intern_tokens, tokenize
from ses_diff.tokenizers.ignore import intern_ignoring
from ses_diff.tokenizers.tokens import decode

if TYPE_CHECKING:
    from ses_diff.shape.blocks import Block
    from ses_diff.shape.lines.headings import Headings
    from ses_diff.shape.words.emphasis import Emphasiser
    from ses_diff.shape.words.passages import Piece
    from ses_diff.shape.words.spans import Span


class TextPair:
    """The texts are UTF-8, in which invalid bytes stand for themselves. `name` tells the language."""

    def __init__(self, old: bytes, new: bytes, options: DiffOptions, name: str = "") -> None:
        self.old, self.new, self._options, self._name = old, new, options, name
        self._alignments: dict[tuple[str, bool], Alignment] = {}
        self._headings: dict[bool, Headings] = {}

    @property
    def differ(self) -> bool:
        return self.old != self.new and (not self._options.ignore.active or bool(self.changes))

    @property
    def lines(self) -> Alignment:
        return self._aligned("line", self.new)

    @property
    def tokens(self) -> Alignment:
        """At the granularity that was asked for, and without the changes that -B and -I drop."""
        return self._counted(self._options.granularity)

    @cached_property
    def patch_tokens(self) -> Alignment:
        """As `tokens`, but a changed line is rebuilt exactly under a mask.

        What a mask matches depends on the rest of the line, so a masked token that was kept might be
        masked no longer.
        """
        granularity, word_regex, ignore = self._options[:3]
        if not ignore.masks or granularity == "line":
            return self.tokens
        from ses_diff.shape.lines.ignored import undo_changes

        inverse = [(j1, j2, i1, i2) for i1, i2, j1, j2 in self.changes]
        patched = undo_changes(self.lines.new, self.lines.old, inverse)
        old, new = (tokenize(text, granularity, word_regex) for text in (self.old, patched))
        return Alignment(old, new, intern_tokens(old, new), self._options.minimal)

    @property
    def unproven(self) -> bool:
        return any(alignment.unproven for alignment in self._alignments.values())

    @cached_property
    def changes(self) -> list[Range]:
        """The changed lines that are shown."""
        if self._options.ignore.drops_hunks:
            return [change for hunk in self.hunks for change in hunk.changes]
        return self._ending_last_line(self._slid)

    @cached_property
    def hunks(self) -> list[Hunk]:
        if not self._options.ignore.drops_hunks:
            return group(self.changes, self._options.context, len(self.lines.old))
        hunks = list(self._significant_hunks)
        if hunks:
            changes = self._ending_last_line(hunks[-1].changes)
            old_start, _, new_start, _ = map(min, zip(hunks[-1][:4], changes[0], strict=True))
            hunks[-1] = hunks[-1]._replace(old_start=old_start, new_start=new_start, changes=changes)
        return hunks

    def counts(self) -> tuple[int, int]:
        """How many lines the hunks add, and remove."""
        return sum(j2 - j1 for _, _, j1, j2 in self.changes), sum(i2 - i1 for i1, i2, _, _ in self.changes)

    def heading(self, hunk: Hunk) -> str:
        """The line that opens the function or section around a hunk's first change."""
        from ses_diff.shape.lines.headings import Headings

        i1, _, j1, j2 = hunk.changes[0]
        old_side = j1 == j2
        if old_side not in self._headings:
            self._headings[old_side] = Headings(
                self._name, tokenize(self.old if old_side else self.new, "line")
            )
        return decode(self._headings[old_side].enclosing(i1 if old_side else j1))

    def blocks(self) -> Iterator[tuple[Hunk, list[Block]]]:
        """Each hunk as lines, with its moves and emphasis."""
        from ses_diff.shape.blocks import Blocks
        from ses_diff.shape.lines.moves import find_moves

        old, new = self.lines.old, self.lines.new
        moves = find_moves(old, new, self.changes)
        blocks = Blocks(old, new, moves, self.emphasiser())
        for hunk in self.hunks:
            yield hunk, blocks.of(hunk)

    def emphasiser(self) -> Emphasiser:
        """Follows the options, and has a fresh work budget."""
        from ses_diff.shape.words.emphasis import Emphasiser

        granularity, word_regex, ignore = self._options[:3]
        plain_words = granularity in ("line", "word") and word_regex is None and not ignore.active
        return Emphasiser(self._emphasis_tokens, self._matters, plain_words)

    def passages(self) -> Iterator[tuple[Hunk, list[Piece]]]:
        """Each hunk as running text."""
        from ses_diff.shape.words.passages import passages

        return passages(
            tokenize(self.old, "line"), tokenize(self.new, "line"), self._spans(), self._options.context
        )

    @cached_property
    def _slid(self) -> list[Range]:
        """All changed lines, shown or not."""
        lines = self.lines
        if self._options.ignore.drops_hunks and lines.past_budget and self._verdict_needs_shortest():
            lines = Alignment(lines.old, lines.new, lines.ids, minimal=True)
        return slide(lines.old, lines.new, lines.ids, lines.changes)

    @cached_property
    def _significant_hunks(self) -> list[Hunk]:
        from ses_diff.shape.lines.ignored import significant_hunks

        lines, options = self.lines, self._options
        return significant_hunks(lines.old, lines.new, self._slid, options.context, options.ignore)

    def _ending_last_line(self, changes: list[Range]) -> list[Range]:
        """-w, -b and -Z may keep a last line that has no newline, but a patch cannot add lines after it."""
        if not changes or self.old[-1:] in (b"", b"\n") or changes[-1][0] < len(self.lines.old):
            return changes
        i1, i2, j1, j2 = changes[-1]
        return join_touching([*changes[:-1], (i1 - 1, i2, j1 - 1, j2)])

    def _verdict_needs_shortest(self) -> bool:
        """A longer script edits lines that are the same, and so shows hunks that -B or -I should drop."""
        from ses_diff.shape.lines.ignored import differ_in_ignorable_lines_alone

        lines, options = self.lines, self._options
        return options.gate.active or differ_in_ignorable_lines_alone(
            lines.old, lines.new, lines.ids, options.ignore
        )

    @cached_property
    def _new_as_shown(self) -> bytes:
        """The new text, with the changes that -B and -I drop undone."""
        if not self._options.ignore.drops_hunks:
            return self.new
        from ses_diff.shape.lines.ignored import undo_changes

        shown = {change for hunk in self._significant_hunks for change in hunk.changes}
        dropped = [change for change in self._slid if change not in shown]
        return undo_changes(self.lines.old, self.lines.new, dropped) if dropped else self.new

    def _spans(self) -> list[Span]:
        from ses_diff.shape.words.spans import Span, spans, word_spans

        by_line = self._options.granularity == "line"
        if not by_line and not self._options.ignore.active:
            tokens = self._aligned(self._options.granularity, self.new)
            return word_spans(tokens.old, tokens.new, tokens.ids, tokens.changes, in_bulk=True)
        # What is ignored is defined on lines, so finer tokens are compared within the changed ones.
        blocks = spans(self.lines.old, self.lines.new, self.changes)
        if by_line:
            return blocks
        found = []
        for i1, i2, j1, j2, _ in blocks:
            old, new = self.old[i1:i2], self.new[j1:j2]
            inside = Alignment(*self._tokens(old, new, self._options.granularity), self._options.minimal)
            every = word_spans(inside.old, inside.new, inside.ids, inside.changes)
            for a, b, c, d, rewrap in [span for span in every if self._matters(old, new, span)] or every:
                found.append(Span(i1 + a, i1 + b, j1 + c, j1 + d, rewrap))
        return found

    def _matters(self, old: bytes, new: bytes, span: Span) -> bool:
        if not self._options.ignore.active:
            return True
        from ses_diff.shape.words.ignored_spans import is_ignored_span

        return not is_ignored_span(old, new, span[:4], self._options.ignore)

    def _emphasis_tokens(self, old: bytes, new: bytes) -> tuple[Tokens, Tokens, tuple[Ids, Ids]]:
        granularity = self._options.granularity
        return self._tokens(old, new, "word" if granularity == "line" else granularity)

    def _tokens(self, old: bytes, new: bytes, granularity: str) -> tuple[Tokens, Tokens, tuple[Ids, Ids]]:
        word_regex, ignore = self._options.word_regex, self._options.ignore
        sides = on_both(
            lambda text: tokenize(text, granularity, word_regex), old, new, min(len(old), len(new))
        )
        return *sides, intern_ignoring(*sides, ignore) if ignore.active else intern_tokens(*sides)

    def _counted(self, granularity: str) -> Alignment:
        """What distances, gates and scripts are taken from."""
        return self._aligned(granularity, self._new_as_shown)

    def _aligned(self, granularity: str, new: bytes) -> Alignment:
        key = granularity, new is self.new
        if key not in self._alignments:
            self._alignments[key] = Alignment(
                *self._tokens(self.old, new, granularity), self._options.minimal
            )
        return self._alignments[key]
