"""Records moves, and the edits in them, on the pairs of texts that hold their ends."""

from __future__ import annotations

from ses_diff.comparison.text_pair import TextPair
from ses_diff.shape.lines.move_candidates import ChangedLines
from ses_diff.shape.lines.move_ends import MovedLines, MoveEdits, OtherFile
from ses_diff.shape.lines.moves import Move
from ses_diff.shape.words.emphasis import Emphasiser
from ses_diff.tokenizers.ignore import Ignore


def moved_lines(texts: TextPair) -> tuple[MovedLines, MovedLines]:
    """The moves recorded so far in the old and the new text. Asking marks the pair as searched."""
    texts.moves = texts.moves or (MovedLines({}, {}), MovedLines({}, {}))
    return texts.moves


def changed_lines(texts: TextPair) -> ChangedLines:
    old, new = moved_lines(texts)
    return ChangedLines(texts.lines.old, texts.lines.new, texts.changes, (old.ends, new.ends))


def ignoring_nothing(texts: TextPair) -> TextPair:
    """A pair to make a move's emphasiser from. The ignore options do not apply between a move's ends."""
    return TextPair(b"", b"", texts.options._replace(ignore=Ignore()))


def record_move(
    move: Move,
    old: TextPair,
    new: TextPair,
    emphasise: Emphasiser,
    files: tuple[OtherFile, OtherFile] | None = None,
) -> None:
    """`files` names the old and the new end's file, each as seen from the other, if they are two."""
    edits = MoveEdits(old.lines.old, new.lines.new, move.pairs, emphasise)
    edits.add_to(moved_lines(old)[0], 0, files and files[1])
    edits.add_to(moved_lines(new)[1], 1, files and files[0])
