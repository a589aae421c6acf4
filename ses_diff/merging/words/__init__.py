"""Merges by word inside the conflicts that the merge by line leaves.

A wrong clean merge costs far more than a conflict, so each step can only refuse: the edits must be apart
(combining.py), show no sign of depending on each other (interference.py), and leave the file
with no new fault (../checks.py).
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from itertools import accumulate

from ses_diff.merging.checks import Checks
from ses_diff.merging.lines import Clean, Conflict, MergeLines, Region, lines_in
from ses_diff.merging.words.combining import Combined, combine
from ses_diff.merging.words.interference import Tally, Versions, has_one_sides_words, interferes
from ses_diff.merging.words.side_edits import SideEdit, apply_edits
from ses_diff.syntax.languages import language_of
from ses_diff.syntax.layout import keyed_pair
from ses_diff.syntax.names import is_parsed
from ses_diff.syntax.parsing import parse

_RETRIED = 1 << 20  # Bytes that may be read again, to find which conflict failed a check of the whole file.
_LONGEST_CALL = 30  # Lines above a conflict in which a call's opening bracket is sought.
_CHANGE_LOG = re.compile(
    r"(?i)(?:^|/)(?:change(?:s|_?log)|history|news|whatsnew|release[-_]?notes)(?:\.\w+)?$"
)


def resolve_conflicts(
    lines: MergeLines, name: str, regions: list[Region], *, combines: bool = False
) -> dict[Conflict, bytes]:
    """The text that takes the place of each conflict whose merge is sure.

    The lines are UTF-8 with no BOM, and may hold invalid bytes. They keep their line ends, LF or CRLF.
    `name` is the file's, or empty. The two sides of a conflict always differ.
    Unless it `combines`, each text has the words of one side, and at most the white space of the other.
    """
    candidates = {
        region: combined
        for region in regions
        if isinstance(region, Conflict)
        and (combined := _combine(lines, region))
        and (combines or has_one_sides_words(combined.text, *_texts(lines, region)[::2]))
    }
    if not candidates:
        return {}
    file = _MergedFile(lines, name, regions)
    candidates = file.without_interference(candidates)
    if candidates and not file.is_sound(candidates):
        if len(candidates) * len(file.base.text) > _RETRIED:
            return {}
        candidates = {
            conflict: each for conflict, each in candidates.items() if file.is_sound({conflict: each})
        }
        if len(candidates) > 1 and not file.is_sound(candidates):
            return {}
    return {conflict: combined.text for conflict, combined in candidates.items()}


def _combine(lines: MergeLines, conflict: Conflict) -> Combined | None:
    ours, base, theirs = _texts(lines, conflict)
    above = lines.base[max(conflict.base.start - _LONGEST_CALL, 0) : conflict.base.start]
    return combine(ours, base, theirs, b"".join(above))


def _texts(lines: MergeLines, conflict: Conflict) -> list[bytes]:
    return [b"".join(lines_in(*pair)) for pair in zip(lines, conflict, strict=True)]


class _MergedFile:
    """The checks that need the whole file."""

    def __init__(self, lines: MergeLines, name: str, regions: list[Region]) -> None:
        self._lines, self._regions, self._checks = lines, regions, Checks(lines, name)
        self.ours, self.base, self.theirs = (Tally(b"".join(side)) for side in lines)
        self._language = language_of(name, self.base.text)
        self._is_change_log = bool(_CHANGE_LOG.search(name)) and not is_parsed(self._language)

    def without_interference(self, candidates: Mapping[Conflict, Combined]) -> dict[Conflict, Combined]:
        merged = Tally(self._merged(candidates, None))
        file = Versions(self.ours, self.base, self.theirs, merged)
        kept = {}
        for conflict, combined in candidates.items():
            part = Versions(*map(Tally, [*_texts(self._lines, conflict), combined.text]))
            if not interferes(part, file, is_change_log=self._is_change_log):
                kept[conflict] = combined
        return kept

    def is_sound(self, candidates: Mapping[Conflict, Combined]) -> bool:
        """If conflicts remain, it is enough that the file is sound with one side's lines in them."""
        texts = {self._merged(candidates, side) for side in (0, 2)}
        passes = any(self._checks.can_parse(text) and not self._checks.faults(text) for text in texts)
        return passes and self._overrides_only_layout(candidates)

    def _overrides_only_layout(self, candidates: Mapping[Conflict, Combined]) -> bool:
        """Whether the edits that were left out are layout, which only a language's rules can vouch for."""
        base = self.base.text
        starts = list(accumulate(map(len, self._lines.base), initial=0))
        edits = [
            SideEdit(starts[conflict.base.start] + start, starts[conflict.base.start] + end, text)
            for conflict, combined in candidates.items()
            for start, end, text in combined.overridden
        ]
        if not edits:
            return True
        old, new = keyed_pair(*(parse(text, self._language) for text in (base, apply_edits(base, edits))))
        return [key for _, _, key in old] == [key for _, _, key in new]

    def _merged(self, candidates: Mapping[Conflict, Combined], side: int | None) -> bytes:
        """Each conflict that is left gives the lines of that side, or none."""
        pieces = []
        for region in self._regions:
            if isinstance(region, Clean):
                pieces += region.lines
            elif region in candidates:
                pieces.append(candidates[region].text)
            elif side is not None:
                pieces += lines_in(self._lines[side], region[side])
        return b"".join(pieces)
