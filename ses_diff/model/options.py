"""The options of one comparison."""

from __future__ import annotations

from typing import NamedTuple

from ses_diff.comparison.gate import Gate
from ses_diff.tokenizers import CODE, GRANULARITIES, check_granularity
from ses_diff.tokenizers.ignore import Ignore

JSON = "json"
UNITS = (*GRANULARITIES, CODE, JSON)  # What `-g` takes: a kind of token, or JSON values.
C_FUNCTION_LINE = "^[[:alpha:]$_]"  # What GNU diff's -p looks for.


class DiffOptions(NamedTuple):
    granularity: str = "line"
    word_regex: str | None = None
    ignore: Ignore = Ignore()
    minimal: bool = False
    context: int = 3
    gate: Gate = Gate()
    by_value: bool = False  # The texts are JSON documents, and their values are compared.
    language: str | None = None  # By default, the file's name or its `#!` line tells it.
    function_context: bool = False  # Hunks hold the whole of each function that changed.
    function_lines: tuple[str, ...] = ()  # -F: basic regexes for the lines that are headings.

    @property
    def unit(self) -> str:
        """What the user gave as `-g`."""
        return JSON if self.by_value else self.granularity

    def with_unit(self, unit: str) -> DiffOptions:
        """These options, set as `-g unit` sets them."""
        check_granularity(unit, UNITS)
        return self._replace(granularity="line" if unit == JSON else unit, by_value=unit == JSON)
