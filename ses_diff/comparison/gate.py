"""The limits --max-distance and --min-similarity. The verdict is exact, even past the work budget."""

from __future__ import annotations

from typing import NamedTuple

from ses_diff.shape.alignment import Alignment


class Gate(NamedTuple):
    max_distance: int | None = None
    min_similarity: str | None = None  # A decimal, as written: a float would misjudge a tie.

    @property
    def active(self) -> bool:
        return self.max_distance is not None or self.min_similarity is not None

    def failure(self, tokens: Alignment) -> str | None:
        """A sentence that says which limit is exceeded, or None if neither is."""
        longest = max(len(tokens.old), len(tokens.new), 1)
        if self.max_distance is not None and not tokens.within(self.max_distance):
            figure = f" {tokens.script.distance}" if tokens.proven else ""
            return f"distance{figure} is over the maximum of {self.max_distance}"
        if self.min_similarity is None:
            return None
        from fractions import Fraction  # It loads decimal, which a plain diff does without.

        if tokens.within(int((1 - Fraction(self.min_similarity)) * longest)):
            return None
        # Rounded down, or 0.89996 would give "similarity 0.9 is under the minimum of 0.9".
        figure = (
            f" {(longest - tokens.script.distance) * 10**4 // longest / 10**4:g}" if tokens.proven else ""
        )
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
