"""One file of a diff as a comparison, which every view and report can show."""

from __future__ import annotations

from codecs import BOM_UTF8
from collections.abc import Callable
from functools import cached_property

from ses_diff.comparison import Comparison, DecodeOptions, Measure, compare
from ses_diff.comparison.from_diff.given_pair import GivenChange, GivenPair
from ses_diff.comparison.gate import counting
from ses_diff.comparison.text_pair import TextPair
from ses_diff.model.options import DiffOptions
from ses_diff.model.source import Source
from ses_diff.sources.decoding.text import Difference, Text, differences, readable_texts
from ses_diff.sources.diffs.file_diff import FileDiff
from ses_diff.tokenizers import CODE, Tokens, tokenize
from ses_diff.tokenizers.line import count_lines

ReadBlob = Callable[[Source], bytes | None]


class GivenComparison(Comparison):
    """With `wants_whole`, the sources are the whole files, if at hand. Otherwise only colours read those."""

    def __init__(
        self, diff: FileDiff, options: DiffOptions, decoding: DecodeOptions, read: ReadBlob, wants_whole: bool
    ) -> None:
        # To read the whole files again for each part of a huge diff would undo its streaming.
        self._files, self._hunks = _WholeFiles(diff, (lambda _: None) if diff.is_part else read), diff.hunks
        whole = self._files.both() if wants_whole and diff.hunks else None
        one_sided = diff.old.absent or diff.new.absent
        starts_at_top = [(hunk.old_start, hunk.new_start) for hunk in diff.hunks] == [(0, 0)]
        self.has_gaps = bool(diff.hunks) and whole is None and not (one_sided and starts_at_top)
        old, new = whole or (
            b"".join([line for hunk in diff.hunks for line in hunk.old]),
            b"".join([line for hunk in diff.hunks for line in hunk.new]),
        )
        super().__init__(diff.old._replace(data=old), diff.new._replace(data=new), options, decoding)
        self.binary, self.content_differs = diff.binary, diff.binary or bool(diff.hunks)
        self.details, self.is_copy = diff.details, diff.is_copy
        self.diff = diff

    @property
    def entry_differs(self) -> bool:
        """A diff may name a file only to tell of its conflict, as git's --remerge-diff does."""
        return super().entry_differs or not self.content_differs

    @property
    def sizes(self) -> tuple[int, int] | None:
        return None if self.binary or self.has_gaps else super().sizes

    @property
    def measure(self) -> Measure | None:
        """With gaps, the distance is summed over the hunks, and the similarity is not known."""
        if not self.has_gaps:
            return super().measure
        distance = sum(part.decoded.tokens.script.distance for part in self._hunk_comparisons)
        return Measure(distance, None, minimal=False)

    @cached_property
    def gate_failure(self) -> str | None:
        gate, unseen = self.options.gate, self.unseen_edits
        is_known = not self.has_gaps and (self.content_differs or self.old.absent or self.new.absent)
        if is_known or not gate.active:
            return super().gate_failure
        from ses_diff.comparison.spacing_edits import spacing_edits  # It loads syntax/.

        parts = self._hunk_comparisons
        if "encoding" not in unseen and any("encoding" in part.unseen_edits for part in parts):
            unseen = [*unseen, "encoding"]  # A BOM came or went.
        spacing = sum(spacing_edits(part.decoded, self.language_name, is_whole=False) for part in parts)
        tokens = [part.decoded.tokens for part in parts]
        shown = max(sum(len(each.old) for each in tokens), sum(len(each.new) for each in tokens))
        if self.options.granularity == "line" and parts:
            shown = max(self._hunks[-1].old_end, self._hunks[-1].new_end)
        extra = len(unseen) + spacing
        distance = sum(each.script.distance for each in tokens)
        return counting(gate.failure_of_part(distance + extra, shown + extra), unseen, spacing)

    @cached_property
    def readable_texts(self) -> tuple[Text, Text]:
        """Decoded only so far that each line stays one line, and a changed line end or BOM is visible."""
        stored = self.old.data, self.new.data
        old, new = readable_texts(*stored, self._decoding.encodings)
        if old.crlf != new.crlf and all(b"\n" in data for data in stored):
            old, new = Text(old.stored, old.encoding), Text(new.stored, new.encoding)
        if stored[0].startswith(BOM_UTF8) != stored[1].startswith(BOM_UTF8):
            old, new = (
                Text(BOM_UTF8 + text.data, crlf=text.crlf) if data.startswith(BOM_UTF8) else text
                for text, data in zip((old, new), stored, strict=True)
            )
        is_wide = any(text.encoding.startswith(("utf-16", "utf-32")) for text in (old, new))
        if is_wide or list(map(count_lines, stored)) != [count_lines(old.data), count_lines(new.data)]:
            return Text(stored[0]), Text(stored[1])
        return old, new

    @property
    def differences(self) -> list[Difference]:
        found = differences(*self.readable_texts) if self.old.data and self.new.data else []
        return [difference for difference in found if difference.what == "encoding" or not self.has_gaps]

    def without_content(self) -> Comparison:
        return self

    @cached_property
    def _hunk_comparisons(self) -> list[Comparison]:
        """Each hunk by itself. Joined, they would let an edit slide across the lines between them."""
        lines, plain = self.decoded.lines, DecodeOptions(as_text=True, encodings=("utf-8", "utf-8"))
        return [
            compare(
                self.old._replace(data=lines.old.raw(hunk.old_start, hunk.old_end)),
                self.new._replace(data=lines.new.raw(hunk.new_start, hunk.new_end)),
                self.options,
                plain,
            )
            for hunk in self._hunks
        ]

    def _new_pair(self, old: bytes, new: bytes, options: DiffOptions) -> TextPair:
        encodings = self.readable_texts[0].encoding, self.readable_texts[1].encoding
        given = GivenChange(self._hunks, self.has_gaps, encodings, self._files.side)
        if options.granularity != CODE:
            return GivenPair(old, new, options, self.language_name, given)
        from ses_diff.comparison.from_diff.given_code_pair import GivenCodePair  # It loads syntax/.

        return GivenCodePair(old, new, options, self.language_name, given)


class _WholeFiles:
    def __init__(self, diff: FileDiff, read: ReadBlob) -> None:
        self._hunks, self._sources, self._read = diff.hunks, (diff.new, diff.old), read

    def side(self, old_side: bool) -> Tokens | None:
        """The lines of the blob that the diff names, if it is at hand and has the hunks' lines."""
        data = self._read(self._sources[old_side])
        if data is None:
            return None
        lines = tokenize(data, "line")
        for start, shown in (hunk.side(old_side) for hunk in self._hunks):
            if start + len(shown) > len(lines) or lines.raw(start, start + len(shown)) != b"".join(shown):
                return None
        return lines

    def both(self) -> tuple[bytes, bytes] | None:
        """Both files, if the hunks are all that differs between them."""
        if (old := self.side(True)) is None or (new := self.side(False)) is None:
            return None
        i = j = 0
        for hunk in self._hunks:
            if old.raw(i, hunk.old_start) != new.raw(j, hunk.new_start):
                return None
            i, j = hunk.old_end, hunk.new_end
        return (old.data, new.data) if old.raw(i, len(old)) == new.raw(j, len(new)) else None
