"""Merges hunks with a text, from nothing but the patch.

The base is the text with each hunk's old lines put in, and theirs is the same with the new lines.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from io import BytesIO
from itertools import pairwise

from ses_diff.merging.lines import Clean, Conflict, MergeLines, Region, lines_in
from ses_diff.merging.markers import write_regions
from ses_diff.merging.options import MergeOptions
from ses_diff.merging.words import resolve_conflicts
from ses_diff.patching.drift.changes import PlacedChange, changes_at
from ses_diff.patching.drift.hunk_lines import HunkLines
from ses_diff.patching.drift.outcome import COMBINE_NOTE, MergedHunk, MergedPatch, Outcome
from ses_diff.patching.drift.places import OUT_OF_ORDER, find_places
from ses_diff.patching.drift.similar_lines import LineIndex
from ses_diff.patching.file_patch import PatchHunk
from ses_diff.patching.hunks import rejected_hunks


def merge_hunks(
    text: bytes, hunks: Sequence[PatchHunk], options: MergeOptions, has_changed: bool = False
) -> MergedPatch:
    """Places each hunk, merges its changes with the lines there, and records what became of it."""
    hunks = [hunk.recounted() if hunk.doubtful and hunk.old not in text else hunk for hunk in hunks]
    ours = BytesIO(text).readlines()
    index, split = LineIndex(ours), list(map(HunkLines.of, hunks))
    # Likeness cannot choose between places that all fit exactly.
    refused = {
        each.hunk: each.reason for each in rejected_hunks(text, hunks, has_changed) if each.is_ambiguous
    }
    changes: list[tuple[int, PlacedChange]] = []
    fitting = set()
    for number, (hunk, place) in enumerate(zip(split, find_places(index, split), strict=True)):
        if isinstance(place, str):
            refused.setdefault(number, place)
        if isinstance(place, str) or number in refused:
            continue
        changes += ((number, change) for change in changes_at(place, hunk, index.lines))
        if index.lines[place.start : place.stop] == hunk.old:
            fitting.add(number)
    while clashes := [pair for pair in pairwise(changes) if pair[1][1].lines.start < pair[0][1].lines.stop]:
        refused |= {number: OUT_OF_ORDER for pair in clashes for number, _ in pair}
        changes = [pair for pair in changes if pair[0] not in refused]

    lines, regions = _three_texts(ours, [change for _, change in changes])
    own = regions[1::2]
    resolve = partial(_resolutions, lines, regions, [change for _, change in changes], options.name)
    resolutions = resolve(combines=options.combine)
    can_combine = not options.combine and len(resolve(combines=True)) > len(resolutions)
    result = write_regions(lines, regions, resolutions, options)
    found: dict[int, list[tuple[Outcome, int]]] = {}
    conflicts, growth = iter(result.conflicts), 0
    for (number, _), region in zip(changes, own, strict=True):
        line = region.ours.start + growth
        outcome: Outcome
        if isinstance(region, Clean):
            outcome = "there" if region.changed_by == "both" else "fits" if number in fitting else "merged"
            length = len(region.lines)
        elif region in resolutions:
            outcome, length = "by word", len(BytesIO(resolutions[region]).readlines())
        else:
            outcome, length = "conflict", len(next(conflicts))
        found.setdefault(number, []).append((outcome, line))
        growth += length - len(region.ours)
    return MergedPatch(
        result.text,
        [MergedHunk.of(*item) for item in found.items()],
        refused,
        (COMBINE_NOTE,) if can_combine else (),
    )


def _three_texts(ours: list[bytes], changes: list[PlacedChange]) -> tuple[MergeLines, list[Region]]:
    """The regions alternate: lines that no hunk touches, and a change."""
    lines = MergeLines(ours, [], [])
    regions: list[Region] = []

    def add(span: range, old: list[bytes], new: list[bytes]) -> Conflict:
        lines.base.extend(old)
        lines.theirs.extend(new)
        base, theirs = len(lines.base), len(lines.theirs)
        return Conflict(span, range(base - len(old), base), range(theirs - len(new), theirs))

    def keep(span: range) -> None:
        kept = lines_in(ours, span)
        regions.append(Clean(kept, "neither", *add(span, kept, kept)))

    done = 0
    for span, old, new, is_bounded in changes:
        keep(range(done, span.start))
        region, found, done = add(span, old, new), lines_in(ours, span), span.stop
        if is_bounded and found == old:
            regions.append(Clean(new, "theirs", *region))
        elif is_bounded and found == new:
            regions.append(Clean(new, "both", *region))
        else:
            regions.append(region)
    keep(range(done, len(ours)))
    return lines, regions


def _resolutions(
    lines: MergeLines, regions: list[Region], changes: list[PlacedChange], name: str, *, combines: bool
) -> dict[Conflict, bytes]:
    bounded = {
        region
        for region, change in zip(regions[1::2], changes, strict=True)
        if isinstance(region, Conflict) and change.is_bounded
    }
    if not bounded:
        return {}
    return {
        conflict: text
        for conflict, text in resolve_conflicts(lines, name, regions, combines=combines).items()
        if conflict in bounded and (text.endswith(b"\n") or not text or conflict.ours.stop == len(lines.ours))
    }
