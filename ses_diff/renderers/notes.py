"""The sentences that views put beside a diff."""

from __future__ import annotations

from unicodedata import is_normalized

from ses_diff.model.file_diff import FileDiff
from ses_diff.model.source import EXECUTABLE, SUBMODULE, SYMLINK
from ses_diff.renderers.visible import revealed
from ses_diff.shape.blocks import Line
from ses_diff.shape.lines.move_ends import MoveEnd

_SAMPLE = 1 << 20
_KINDS = {EXECUTABLE: "executable file", SYMLINK: "symlink", SUBMODULE: "submodule"}


def notes(diff: FileDiff, hints: bool = False, with_names: bool = True) -> list[str]:
    """What differs between the files apart from their text. `hints` adds advice on a guessed encoding."""
    old, new = diff.old, diff.new
    found = []
    if old.absent or new.absent:
        there = new if old.absent else old
        kind = _KINDS.get(there.mode, "file") if there.data or diff.content_differs else "empty file"
        found.append(f"{'New' if old.absent else 'Deleted'} {kind}")
    elif old.mode != new.mode:
        found.append(f"Mode: {old.mode:o} → {new.mode:o}")
    elif new.mode in (SYMLINK, SUBMODULE):
        found.append(_KINDS[new.mode].capitalize())
    if old.path != new.path:
        verb = "Copied" if diff.is_copy else "Renamed"
        found.append(f"{verb}: {old.path} → {new.path}" if with_names else verb)
    if diff.text_differs:
        found += [f"{what.capitalize()}: {was} → {now}" for what, was, now in diff.storage.differences]
        forms = [_unicode_form(text.data) for text in diff.texts]
        if all(forms) and forms[0] != forms[1]:
            found.append(f"Accents: {forms[0]} → {forms[1]}")
        if hints and diff.storage.guessed_encoding:
            found.append(f"Read as {diff.storage.guessed_encoding}; if that is wrong, give --encoding")
    return [*found, *diff.details]


def _unicode_form(text: bytes) -> str:
    """Whether é is one character, or e and an accent. Both look the same, so a note must tell them apart."""
    sample = text[:_SAMPLE]
    if sample.isascii():
        return ""
    sample = b"\n".join([line for line in sample.split(b"\n") if not line.isascii()])  # Often very few.
    return "composed" if is_normalized("NFC", sample.decode(errors="ignore")) else "decomposed"


def only_difference(diff: FileDiff) -> str:
    """For files whose decoded texts are the same: a phrase such as "only the encoding differs"."""
    found = diff.storage.differences
    subject = " and ".join(what for what, _, _ in found) or "encoding"
    verb = "differs" if subject == "encoding" else "differ"
    details = "; ".join(f"{old} → {new}" for _, old, new in found)
    return f"only the {subject} {verb}" + (details and f" ({details})")


def move_note(line: Line, change: str) -> str | None:
    """A note such as "moved to lines 7-9", for the first line of a moved block. None for any other line."""
    return describe_move(line.move, change) if line.move and line.number - 1 in line.move.here[:1] else None


def line_range(indices: range, path: str | None = None) -> str:
    """
    >>> line_range(range(6, 9)), line_range(range(6, 7)), line_range(range(6, 9), "a.py")
    ('lines 7-9', 'line 7', 'a.py:7-9')
    """
    first, last = indices.start + 1, indices.stop
    numbers = f"{first}" if first == last else f"{first}-{last}"
    return f"{revealed(path)}:{numbers}" if path else f"line{'s' * (first < last)} {numbers}"


def describe_move(move: MoveEnd, change: str) -> str:
    place = line_range(move.there, move.file.path if move.file else None)
    edits = " ".join(f"{sign}{count}" for sign, count in zip("-+", move.edits, strict=True) if count)
    details = ", re-indented" * move.reindented + (edits and f", edited ({edits})")
    return f"moved {'to' if change == 'removed' else 'from'} {place}{details}"
