"""What became of a file's hunks under --merge."""

from __future__ import annotations

from typing import Literal, NamedTuple, get_args

# From the one that needs the least attention. "there" is a change that the file has already.
COMBINE_NOTE = "--combine has an answer, from the words of both the file and the patch"

Outcome = Literal["there", "fits", "merged", "by word", "conflict"]


class MergedHunk(NamedTuple):
    hunk: int  # Its index.
    outcome: Outcome
    lines: list[int]  # Of the result, from 0: where each of its changes with that outcome starts.

    @classmethod
    def of(cls, hunk: int, changes: list[tuple[Outcome, int]]) -> MergedHunk:
        """A hunk has the outcome of its change that needs the most attention."""
        worst = max((outcome for outcome, _ in changes), key=get_args(Outcome).index)
        return cls(hunk, worst, [line for outcome, line in changes if outcome == worst])

    def describe(self) -> str:
        where = f"line{'s' * (len(self.lines) > 1)} {', '.join(str(line + 1) for line in self.lines)}"
        return {
            "there": f"is at {where} already",
            "fits": f"fits at {where}",
            "merged": f"is merged at {where}",
            "by word": f"is merged by word at {where}",
            "conflict": f"conflicts at {where}",
        }[self.outcome]


class MergedPatch(NamedTuple):
    data: bytes
    hunks: list[MergedHunk]
    refused: dict[int, str]  # Why each other hunk has no place, by its index.
    notes: tuple[str, ...] = ()

    @property
    def has_conflicts(self) -> bool:
        return any(hunk.outcome == "conflict" for hunk in self.hunks)
