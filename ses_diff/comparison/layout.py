"""`--ignore-layout`: two texts differ only where the keys of their tokens do.

The verdict comes from the decoded texts with their own line ends. In raw Shift JIS, half of a character
can pass for a backslash, and to a shell a CR is no layout.
"""

from __future__ import annotations

import re
from array import array
from codecs import BOM_UTF8
from functools import cached_property

from ses_diff.comparison.code import without_moved
from ses_diff.comparison.lines import LineDiff, grouped
from ses_diff.comparison.readings import Readings, TextDiff
from ses_diff.comparison.text import diff_text, file_diff, headings
from ses_diff.engine.runs import intern
from ses_diff.model.changes import Change, Hunk, Sides
from ses_diff.model.file_diff import FileDiff, Marking
from ses_diff.model.options import DiffOptions, Reading
from ses_diff.model.side_text import SideText, side_texts
from ses_diff.model.source import SUBMODULE, SYMLINK, Source
from ses_diff.shape.alignment import Alignment
from ses_diff.shape.code.changed_lines import TokenLines, counterparts, join_sides, lines_to_show
from ses_diff.shape.code.code_spans import slide_tokens
from ses_diff.shape.code.layout_spans import LayoutBlock
from ses_diff.shape.code.patched_text import replacements
from ses_diff.shape.words.emphasis import Emphasis
from ses_diff.syntax.layout import keyed_pair
from ses_diff.syntax.parsing import parse
from ses_diff.syntax.rules import KeyedToken
from ses_diff.tokenizers import tokenize
from ses_diff.tokenizers.code import CodeTokens
from ses_diff.tokenizers.ignore import Ignore, strip_cr

_has_words = re.compile(rb"""[\s"'`]""").search


def compare_layout(old: Source, new: Source, options: DiffOptions, reading: Reading) -> FileDiff:
    is_link = not {SYMLINK, SUBMODULE}.isdisjoint((old.mode, new.mode))  # Its target is no code.
    keyed: dict[Sides[SideText], KeyedTexts] = {}

    def differ(lines: LineDiff) -> TextDiff:
        keyed[lines.texts] = KeyedTexts(lines.texts, lines.options)
        return keyed[lines.texts].diff()

    readings = Readings(old, new, options._replace(language="text") if is_link else options, reading, differ)

    def is_taken_whole() -> bool:
        """Whether the patch must give the new file's very bytes, and so any change of them counts."""
        return is_link or old.absent or new.absent or any(d.what == "encoding" for d in readings.differences)

    def for_patch() -> TextDiff:
        """The old text, and the same with the real changes made. A patch between them numbers its new lines
        as they will be once it is applied, which is where git apply looks for them.
        """
        before, after = readings.patch_texts.map(lambda text: text.data)
        if options.ignore.strip_cr:
            before, after = strip_cr(before), strip_cr(after)
        if not (readings.binary or is_taken_whole()):
            stored = readings.as_stored
            after = keyed[stored.texts].patched(before, after) if stored.differ else before
        texts = side_texts(before, after, readings.name, options.language)
        plain = options._replace(granularity="line", ignore=Ignore())
        return diff_text(LineDiff(texts, plain, reading.gnu_edges))

    def for_display() -> TextDiff:
        return readings.with_lf if readings.with_lf.differ or readings.differences else readings.as_stored

    differs = old.data != new.data and (readings.binary or is_taken_whole() or readings.as_stored.differ)
    return file_diff(FileDiff(old, new, options, differs, readings.binary), readings, for_patch, for_display)


class KeyedTexts:
    """Two texts as tokens with keys, which are equal wherever only the layout differs."""

    def __init__(self, texts: Sides[SideText], options: DiffOptions) -> None:
        self._texts, self._options = texts, options

    def diff(self) -> TextDiff:
        old, new = texts = self._texts
        differ = old.data != new.data and self._tokens.ids.old != self._tokens.ids.new
        marking = Marking(
            headings(texts, self._options),
            lambda: self._emphasis,
            lambda: lambda change, old, new: self._block(change).spans(),
            lambda kept: counterparts(*self._sides, self._token_changes, kept),
        )

        def fallback(_: bool) -> str | None:
            return (old.parsed.fallback or new.parsed.fallback) if differ else None

        def hunks() -> list[Hunk]:
            return self._hunks if differ else []

        return TextDiff(texts, self._options, differ, hunks, lambda: self._tokens, marking, fallback)

    def patched(self, old: bytes, new: bytes) -> bytes:
        """`old` with the real changes alone made to it. The two are these texts in their files' own bytes."""
        bom = BOM_UTF8 if old.startswith(BOM_UTF8) else b""
        before, after = tokenize(old.removeprefix(bom), "line"), tokenize(new.removeprefix(bom), "line")
        has_same_lines = (len(before), len(after)) == self._texts.map(lambda text: len(text.lines))
        if not (has_same_lines and all(text.data for text in self._texts)):
            return new
        return bom + replacements(*self._sides, self._token_changes, self._find_fault).apply(before, after)

    @cached_property
    def _hunks(self) -> list[Hunk]:
        old, new = self._texts
        if old.data and new.data:
            changes = lines_to_show(*self._sides, self._token_changes)
        else:
            changes = [Change(0, len(old.lines), 0, len(new.lines))]

        def with_context(text: SideText) -> list[Hunk]:
            """Kept text may take more lines on one side, so each side's context is found by itself."""
            ranges = (change.on(text.side) for change in changes)
            own = [Change(lines.start, lines.stop, lines.start, lines.stop) for lines in ranges]
            return grouped(own, Sides(text, text), self._options)

        return join_sides(changes, *self._texts.map(with_context))

    def _block(self, change: Change) -> LayoutBlock:
        return LayoutBlock(*self._sides, self._tokens.ids, change)

    def _emphasis(self, change: Change, old: bytes, new: bytes) -> Emphasis:
        whole = self._texts.map(lambda text: text.raw(change))
        return without_moved(self._block(change).emphasis(), Sides(old, new), whole)

    def _find_fault(self, text: bytes) -> int | None:
        """The index of the first token at which `text` differs from the new text, or None if none does."""
        new = self._texts.new.parsed
        if text == new.data:
            return None
        made, wanted = ([token[2] for token in side] for side in keyed_pair(parse(text, new.language), new))
        if made == wanted:
            return None
        if len(wanted) != len(self._tokens.new):  # The language's rules could not read the text.
            return -1
        pairs = enumerate(zip(made, wanted, strict=False))
        return next((index for index, (one, other) in pairs if one != other), min(len(made), len(wanted)))

    @cached_property
    def _keyed(self) -> tuple[Alignment, Sides[CodeTokens]]:
        before, after = keyed_pair(self._texts.old.parsed, self._texts.new.parsed)
        tokens = Sides(_as_tokens(self._texts.old.data, before), _as_tokens(self._texts.new.data, after))
        ids = intern([token[2] for token in before], [token[2] for token in after])
        return Alignment(*tokens, ids, self._options.minimal), tokens

    @property
    def _tokens(self) -> Alignment:
        return self._keyed[0]

    @cached_property
    def _sides(self) -> Sides[TokenLines]:
        _, (old, new) = self._keyed
        return Sides(TokenLines(old, self._texts.old.lines), TokenLines(new, self._texts.new.lines))

    @cached_property
    def _token_changes(self) -> list[Change]:
        alignment, tokens = self._keyed
        return slide_tokens(*tokens, alignment.ids, alignment.changes)


def _as_tokens(data: bytes, keyed: list[KeyedToken]) -> CodeTokens:
    starts, ends = [token[0] for token in keyed], [token[1] for token in keyed]
    has_words = [_has_words(data, start, end) is not None for start, end, _ in keyed]
    return CodeTokens(data, array("q", [*starts, len(data)]), array("q", ends), has_words)
