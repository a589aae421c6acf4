"""How two files are to be compared, and for what."""

# No `from __future__ import annotations`: NamedTuple would compile each field's type at every start-up.
from collections.abc import Sequence
from functools import reduce
from typing import Literal, NamedTuple, Self

from ses_diff.tokenizers import CODE, GRANULARITIES, check_granularity
from ses_diff.tokenizers.ignore import Ignore

JSON = "json"
DOCUMENT_UNITS = (JSON,)  # Each names a `DocumentFormat`. Their table is too much to load at start-up.
UNITS = (*GRANULARITIES, CODE, *DOCUMENT_UNITS)  # What `-g` takes.
C_FUNCTION_LINE = "^[[:alpha:]$_]"  # What GNU diff's -p looks for.
Purpose = Literal["verdict", "patch", "distance", "display"]


class Gate(NamedTuple):
    max_distance: int | None = None
    min_similarity: str | None = None  # A decimal, as written: a float would misjudge a tie.

    @property
    def active(self) -> bool:
        return self.max_distance is not None or self.min_similarity is not None


class DecodeOptions(NamedTuple):
    as_text: bool = False  # Even if the data looks binary; a patch then holds the raw bytes.
    encodings: tuple[str | None, str | None] = (None, None)


class DiffOptions(NamedTuple):
    granularity: str = "line"
    word_regex: str | None = None
    ignore: Ignore = Ignore()
    minimal: bool = False
    context: int = 3
    gate: Gate = Gate()
    by_value: str | None = None  # The name of the `DocumentFormat` whose values are compared.
    language: str | None = None  # By default, the file's name or its `#!` line tells it.
    function_context: bool = False  # Hunks hold the whole of each function that changed.
    function_lines: tuple[str, ...] = ()  # -F: basic regexes for the lines that are headings.
    decoding: DecodeOptions = DecodeOptions()

    @property
    def unit(self) -> str:
        """What the user gave as `-g`."""
        return self.by_value or self.granularity

    def with_unit(self, unit: str) -> Self:
        """These options, set as `-g unit` sets them."""
        check_granularity(unit, UNITS)
        if unit == self.unit:
            return self
        by_value = unit if unit in DOCUMENT_UNITS else None
        return self._replace(granularity="line" if by_value else unit, by_value=by_value)


class Reading(NamedTuple):
    """What a format needs of a pair of files. Nothing else is worked out.

    Bytes can be read as text in three ways, which are the same for most files:

    - for a `patch`, with all that is needed to rebuild the new file's bytes;
    - for a `distance` or a script, as UTF-8 with the line ends as they are stored;
    - for `display`, as UTF-8 with LF line ends.

    A `verdict` needs no text: it says only whether the files differ, and whether they pass the gate.
    """

    purpose: Purpose
    hunks: bool = True
    script: bool = False  # The shortest script of tokens, with a warning if it is not proven so.
    measure: bool = False
    moves: bool = False  # Between the files of a change.
    ignored: bool = False  # A notice of what the ignore options left out.
    gnu_edges: bool = False  # Changes lie where GNU diff puts them, since scripts read its line numbers.
    identical: bool = False  # The texts of two equal files too.

    @property
    def operations(self) -> bool:
        """Whether `FileDiff.operations` is wanted: they are the script of a patch."""
        return self.purpose == "patch" and self.script

    def joined(self, other: "Reading") -> "Reading":
        """This reading, with all that the other asks for too."""
        return Reading(self.purpose, *map(max, self[1:], other[1:]))


FOR_VERDICT, FOR_PATCH = Reading("verdict", hunks=False), Reading("patch")
FOR_DISTANCE, FOR_DISPLAY = Reading("distance"), Reading("display")


def shared_readings(readings: Sequence[Reading]) -> dict[Reading, Reading]:
    """For each reading, the one to compare in, so that formats that read the files alike share the work.

    >>> with_moves = FOR_DISPLAY._replace(moves=True)
    >>> set(shared_readings([FOR_VERDICT, FOR_DISPLAY, with_moves]).values()) == {with_moves}
    True
    """

    def serving(reading: Reading) -> Reading:
        if reading == FOR_VERDICT:  # Any reading gives that.
            reading = next((other for other in readings if other != FOR_VERDICT), reading)
        alike = (o for o in readings if (o.purpose, o.gnu_edges) == (reading.purpose, reading.gnu_edges))
        return reduce(Reading.joined, alike)

    return {reading: serving(reading) for reading in readings}
