"""The limits --max-distance and --min-similarity. The verdict is exact, even past the work budget."""

from __future__ import annotations

from typing import NamedTuple

from ses_diff.shape.alignment import Alignment


def counting(failure: str | None, unseen: list[str], spacing: int) -> str | None:
    """A gate's failure, and which of its edits no token shows."""
    causes = [f"1 for the {what}" for what in unseen] + [f"{spacing} between tokens"] * (spacing > 0)
    return f"{failure}, counting {' and '.join(causes)}" if failure and causes else failure


class Gate(NamedTuple):
    max_distance: int | None = None
    min_similarity: str | None = None  # A decimal, as written: a float would misjudge a tie.

    @property
    def active(self) -> bool:
        return self.max_distance is not None or self.min_similarity is not None

    def failure(self, tokens: Alignment, extra: int = 0) -> str | None:
        """A sentence that says which limit is exceeded, or None if neither is.

        `extra` counts the edits that no token shows, such as a new name. Each is like one more token.
        """

        def within(bound: int) -> bool:
            return bound >= extra and tokens.within(bound - extra)

        if self.max_distance is not None and not within(self.max_distance):
            figure = f" {tokens.script.distance + extra}" if tokens.proven else ""
            return f"distance{figure} is over the maximum of {self.max_distance}"
        if self.min_similarity is None:
            return None
        from fractions import Fraction  # It loads decimal, which a plain diff does without.

        longest = max(max(len(tokens.old), len(tokens.new)) + extra, 1)
        if within(int((1 - Fraction(self.min_similarity)) * longest)):
            return None
        kept = longest - extra - tokens.script.distance if tokens.proven else None
        # Rounded down, or 0.89996 would give "similarity 0.9 is under the minimum of 0.9".
        figure = "" if kept is None else f" {kept * 10**4 // longest / 10**4:g}"
        return f"similarity{figure} is under the minimum of {self.min_similarity}"

    def failure_of_part(self, distance: int, known_tokens: int) -> str | None:
        """As `failure`, for the hunks of a diff. Unknown tokens could only raise the similarity."""
        if self.max_distance is not None and distance > self.max_distance:
            return f"the hunks' distance {distance} is over the maximum of {self.max_distance}"
        if self.min_similarity is None:
            return None
        from fractions import Fraction  # It loads decimal, which a plain diff does without.

        if distance <= (1 - Fraction(self.min_similarity)) * known_tokens:
            return None
        return (
            f"the diff shows too little to prove a similarity of {self.min_similarity}; give it more context"
        )
