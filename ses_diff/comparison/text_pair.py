"""Two texts, taken through tokenizing, the engine and shaping as far as a renderer asks."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

from ses_diff.engine.runs import join_touching
from ses_diff.model.changes import Change, Hunk
from ses_diff.model.options import DiffOptions
from ses_diff.shape.alignment import Alignment
from ses_diff.shape.lines.hunks import group, group_by_function
from ses_diff.shape.lines.slide import slide
from ses_diff.threads import on_both
from ses_diff.tokenizers import Ids, Tokens, intern_tokens, tokenize
from ses_diff.tokenizers.ignore import intern_ignoring
from ses_diff.tokenizers.tokens import decode

if TYPE_CHECKING:
    from ses_diff.comparison.hunk_filter import HunkFilter
    from ses_diff.shape.lines.function_lines import FunctionLines
    from ses_diff.shape.lines.move_ends import MovedLines
    from ses_diff.syntax.languages import Language
    from ses_diff.syntax.outline import Outline
    from ses_diff.syntax.parsing import ParsedText


class TextPair:
    """The texts are UTF-8, in which invalid bytes stand for themselves. `name` tells the language."""

    hunks_are_given = False  # They were read from a diff. See from_diff/given_pair.py.
    has_gaps = False  # Only the hunks' lines are known. In `lines`, each of the others is empty.

    def __init__(self, old: bytes, new: bytes, options: DiffOptions, name: str = "") -> None:
        self.old, self.new, self.options, self._name = old, new, options, name
        self.moves: tuple[MovedLines, MovedLines] | None = None  # Set once they have been looked for.
        self._alignments: dict[tuple[str, bool], Alignment] = {}
        self._outlines: dict[tuple[bool, bool], Outline] = {}
        self._parsed: dict[bool, ParsedText] = {}
        self._partly_parsed: dict[bool, ParsedText | None] = {}

    @property
    def differ(self) -> bool:
        return self.old != self.new and (not self.options.ignore.active or bool(self.changes))

    @property
    def lines(self) -> Alignment:
        return self.aligned("line", self.new)

    @property
    def tokens(self) -> Alignment:
        """At the granularity that was asked for, and without the changes that -B and -I drop."""
        return self._aligned_as_shown(self.options.granularity)

    @property
    def unproven(self) -> bool:
        """Whether the work budget cut a search short, so that a script may not be the shortest."""
        return any(alignment.unproven for alignment in self._alignments.values())

    @property
    def fallback(self) -> str | None:
        """Why code tokens were cut without the language's grammar, if they were."""
        return None

    @cached_property
    def changes(self) -> list[Change]:
        """The changed lines that are shown."""
        if self.options.ignore.drops_hunks:
            return [change for hunk in self.hunks for change in hunk.changes]
        lines = self.lines
        return self._with_unterminated_line(slide(lines.old, lines.new, lines.ids, lines.changes))

    @cached_property
    def hunks(self) -> list[Hunk]:
        """The changed lines with their context, without the hunks that -B and -I drop."""
        if not self.options.ignore.drops_hunks:
            return self.grouped(self.changes, self.lines.old, self.lines.new)
        hunks = list(self._hunk_filter.hunks)
        if hunks:  # The last change may grow upwards by a line, and its hunk must still hold it.
            changes = self._with_unterminated_line(hunks[-1].changes)
            i1, _, j1, _ = changes[0]
            old_start, new_start = min(hunks[-1].old_start, i1), min(hunks[-1].new_start, j1)
            hunks[-1] = hunks[-1]._replace(old_start=old_start, new_start=new_start, changes=changes)
        return hunks

    def grouped(self, changes: list[Change], old: Tokens, new: Tokens) -> list[Hunk]:
        """Changes to the lines `old` and `new`, with the context that was asked for."""
        if not self.options.function_context:
            return group(changes, self.options.context, len(old))
        outlines = (self._outline(old_side=lines.data == self.old) for lines in (old, new))
        return group_by_function(changes, self.options.context, *outlines)

    def counterparts(self, kept: Change) -> list[int] | None:
        """For each of some kept old lines, the new line on which its text starts. None if they pair off."""
        return None

    def counts(self) -> tuple[int, int]:
        """How many lines the hunks add, and remove."""
        return sum(j2 - j1 for _, _, j1, j2 in self.changes), sum(i2 - i1 for i1, i2, _, _ in self.changes)

    def patched_old(self) -> bytes:
        """What the hunks make of the old text. Under the ignore options, that may not be the new text."""
        old, new = self.lines.old, self.lines.new
        pieces: list[bytes] = []
        done = 0
        for old_start, old_end, new_start, new_end in (each for hunk in self.hunks for each in hunk.changes):
            pieces += old.raw(done, old_start), new.raw(new_start, new_end)
            done = old_end
        return b"".join([*pieces, old.raw(done, len(old))])

    @cached_property
    def language(self) -> Language:
        from ses_diff.syntax.languages import language_named, language_of  # A plain diff needs no syntax.

        chosen = self.options.language
        return language_named(chosen) if chosen else language_of(self._name, self.new or self.old)

    def parsed(self, old_side: bool) -> ParsedText:
        """One side in its language, parsed once for colours, headings and code tokens alike."""
        from ses_diff.syntax.parsing import parse

        if old_side not in self._parsed:
            self._parsed[old_side] = parse(self.old if old_side else self.new, self.language)
        return self._parsed[old_side]

    def stretches(self, old_side: bool) -> list[tuple[int, int]]:
        """The first and the end index of each hunk's lines on one side."""
        return [hunk[:2] if old_side else hunk[2:4] for hunk in self.hunks]

    def partly_parsed(self, old_side: bool) -> ParsedText | None:
        """One side parsed around its hunks alone, where that is the quicker way."""
        from ses_diff.syntax.parsing import parse_around

        if old_side not in self._partly_parsed and old_side not in self._parsed:
            lines = self.lines.old if old_side else self.lines.new
            wanted = [(lines.bounds[start], lines.bounds[end]) for start, end in self.stretches(old_side)]
            self._partly_parsed[old_side] = parse_around(lines.data, self.language, wanted)
        return self._partly_parsed.get(old_side)

    def heading(self, hunk: Hunk) -> str:
        """The line that opens the function or section around a hunk's first change."""
        if self.options.function_lines:
            return decode(self._function_lines.above(hunk.old_start))
        i1, _, j1, j2 = hunk.changes[0]
        old_side = j1 == j2
        line = i1 if old_side else j1
        return decode(self._outline(old_side, line).enclosing(line))

    def headings_parse_old_side(self) -> bool:
        from ses_diff.syntax.outline import needs_tree

        starts_with_removal = any(hunk.changes[0][2] == hunk.changes[0][3] for hunk in self.hunks)
        return starts_with_removal and needs_tree(self.language) and not self.options.function_lines

    def _outline(self, old_side: bool, line: int | None = None) -> Outline:
        """With `line`, the outline need be right only there."""
        from ses_diff.syntax.outline import Outline, needs_tree  # A plain patch has no headings.
        from ses_diff.syntax.parsing import ParsedText

        part = None
        if line is not None and needs_tree(self.language) and (part := self.partly_parsed(old_side)):
            bounds = (self.lines.old if old_side else self.lines.new).bounds
            part = part if line + 1 < len(bounds) and part.covers(bounds[line], bounds[line + 1]) else None
        key = old_side, part is None
        if key not in self._outlines:
            unparsed = ParsedText(self.old if old_side else self.new, self.language, None)
            parsed = part or (self.parsed(old_side) if needs_tree(self.language) else unparsed)
            self._outlines[key] = Outline(parsed, tokenize(parsed.data, "line").bounds)
        return self._outlines[key]

    @cached_property
    def _function_lines(self) -> FunctionLines:
        from ses_diff.shape.lines.function_lines import FunctionLines  # Only -F needs it.

        return FunctionLines(tokenize(self.old, "line"), self.options.function_lines)

    @cached_property
    def _hunk_filter(self) -> HunkFilter:
        from ses_diff.comparison.hunk_filter import HunkFilter  # Only -B and -I need it.

        return HunkFilter(self.lines, self.options)

    @cached_property
    def _new_as_shown(self) -> bytes:
        """The new text, with the changes that -B and -I drop undone."""
        if not self.options.ignore.drops_hunks:
            return self.new
        return self._hunk_filter.without_dropped_changes(self.new)

    def _with_unterminated_line(self, changes: list[Change]) -> list[Change]:
        r"""Widens an insertion after an old last line that has no newline, to replace that line too.

        Under -w, -b and -Z, "a" to "a\nb\n" keeps "a" and adds "b\n". That patch would give "ab\n".
        """
        if not changes or self.old[-1:] in (b"", b"\n") or changes[-1][0] < len(self.lines.old):
            return changes
        i1, i2, j1, j2 = changes[-1]
        return join_touching([*changes[:-1], Change(i1 - 1, i2, j1 - 1, j2)])

    def tokenized(self, old: bytes, new: bytes, granularity: str) -> tuple[Tokens, Tokens, tuple[Ids, Ids]]:
        """The tokens of both texts, and their ids, which are equal where the ignore options say so."""
        word_regex = self.options.word_regex
        sides = on_both(
            lambda text: tokenize(text, granularity, word_regex), old, new, min(len(old), len(new))
        )
        return *sides, self.ids(*sides)

    def ids(self, old: Tokens, new: Tokens) -> tuple[Ids, Ids]:
        ignore = self.options.ignore
        return intern_ignoring(old, new, ignore) if ignore.active else intern_tokens(old, new)

    def _aligned_as_shown(self, granularity: str) -> Alignment:
        """The alignment without the changes that -B and -I drop, for distances, gates and scripts."""
        return self.aligned(granularity, self._new_as_shown)

    def aligned(self, granularity: str, new: bytes) -> Alignment:
        """The old text aligned with `new`, which is the new text or `_new_as_shown`. Worked out once."""
        key = granularity, new is self.new
        if key not in self._alignments:
            self._alignments[key] = Alignment(
                *self.tokenized(self.old, new, granularity), self.options.minimal
            )
        return self._alignments[key]
