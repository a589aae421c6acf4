"""The limits --max-distance and --min-similarity. The verdict is exact, even past the work budget.

A gate counts the edits of tokens, and one more for each change that no token shows: of the file's name,
mode, presence or encoding, and of the text between tokens (see spacing_edits.py).
"""

from __future__ import annotations

from ses_diff.comparison.lines import align_texts
from ses_diff.comparison.readings import Readings
from ses_diff.model.file_diff import FileDiff
from ses_diff.model.options import DiffOptions, Gate
from ses_diff.shape.alignment import Alignment
from ses_diff.sources.decoding.text import differences


def gate_failure(diff: FileDiff, readings: Readings, parts: list[Readings] | None) -> str | None:
    """A sentence that says which limit is exceeded, or None if neither is.

    `parts` has each hunk by itself, where no more than the hunks is known of the files.
    """
    gate, spacing = diff.options.gate, 0
    if diff.binary and diff.content_differs:
        return "binary files differ, and have no distance; -a compares them as text"
    unseen = _unseen_edits(diff, parts or [readings])
    if parts is not None:
        spacing = sum(_spacing_edits(part, is_whole=False) for part in parts)
        failure = _failure_of_hunks(diff, parts, len(unseen) + spacing)
    elif not diff.content_differs:  # Only the length of the text matters, for the similarity.
        is_same_text = diff.old.data == diff.new.data and not diff.binary
        same = diff.new.data, diff.new.data, "line", DiffOptions()
        failure = _failure(
            gate, readings.for_distance.tokens() if is_same_text else align_texts(*same), len(unseen)
        )
    elif not (failure := _failure(gate, readings.for_distance.tokens(), len(unseen))):
        spacing = _spacing_edits(readings, is_whole=True)
        failure = _failure(gate, readings.for_distance.tokens(), len(unseen) + spacing)
    causes = [f"1 for the {what}" for what in unseen] + [f"{spacing} between tokens"] * (spacing > 0)
    return f"{failure}, counting {' and '.join(causes)}" if failure and causes else failure


def _unseen_edits(diff: FileDiff, texts: list[Readings]) -> list[str]:
    old, new = diff.old, diff.new
    if old.absent != new.absent:
        return ["new file" if old.absent else "deleted file"]
    found = (
        d for each in texts if diff.text_differs for d in (*differences(*each.decoded), *each.differences)
    )
    recoded = any(difference.what == "encoding" for difference in found)
    changed = {"name": old.path != new.path, "mode": old.mode != new.mode, "encoding": recoded}
    return [what for what, differs in changed.items() if differs]


def _spacing_edits(readings: Readings, is_whole: bool) -> int:
    from ses_diff.comparison.spacing_edits import spacing_edits  # It loads syntax/.

    return spacing_edits(readings.for_distance, readings.name, is_whole)


def _failure(gate: Gate, tokens: Alignment, extra: int) -> str | None:
    """Each of the `extra` edits is like one more token."""

    def within(bound: int) -> bool:
        return bound >= extra and tokens.within(bound - extra)

    if gate.max_distance is not None and not within(gate.max_distance):
        figure = f" {tokens.script.distance + extra}" if tokens.proven else ""
        return f"distance{figure} is over the maximum of {gate.max_distance}"
    longest = max(max(len(tokens.old), len(tokens.new)) + extra, 1)
    if gate.min_similarity is None or within(_most_edits(gate.min_similarity, longest)):
        return None
    kept = longest - extra - tokens.script.distance if tokens.proven else None
    # Rounded down, or 0.89996 would give "similarity 0.9 is under the minimum of 0.9".
    figure = "" if kept is None else f" {kept * 10**4 // longest / 10**4:g}"
    return f"similarity{figure} is under the minimum of {gate.min_similarity}"


def _failure_of_hunks(diff: FileDiff, parts: list[Readings], extra: int) -> str | None:
    """The tokens that the diff does not show could only raise the similarity."""
    gate, tokens = diff.options.gate, [part.for_distance.tokens() for part in parts]
    distance = sum(each.script.distance for each in tokens) + extra
    if gate.max_distance is not None and distance > gate.max_distance:
        return f"the hunks' distance {distance} is over the maximum of {gate.max_distance}"
    known = max(sum(len(each.old) for each in tokens), sum(len(each.new) for each in tokens))
    if diff.options.granularity == "line" and diff.read_from and parts:
        known = max(diff.read_from.hunks[-1].old_end, diff.read_from.hunks[-1].new_end)
    if gate.min_similarity is None or distance <= _most_edits(gate.min_similarity, known + extra):
        return None
    return f"the diff shows too little to prove a similarity of {gate.min_similarity}; give it more context"


def _most_edits(similarity: str, tokens: int) -> int:
    from fractions import Fraction  # It loads decimal, which is slow.

    return int((1 - Fraction(similarity)) * tokens)
