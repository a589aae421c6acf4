"""What `-g code` and `--ignore-layout` do not go with.

Two such options on the command line are refused. A default from config gives way to the command line.
"""

from __future__ import annotations

from typing import Any

from ses_diff.cli.options.comparison import Comparing, ComparisonArguments, Ignoring
from ses_diff.cli.options.typed import Option
from ses_diff.errors import DiffError
from ses_diff.tokenizers import CODE, refuse_code


def without_clashes(defaults: ComparisonArguments, given: ComparisonArguments) -> ComparisonArguments:
    """The defaults that can stand under this command line."""
    if _writes_json_patch(given.over(defaults)):
        if given.granularity == CODE:
            raise refuse_code("a JSON patch", "--ignore-layout" if given.ignore_layout else "-g code")
        defaults = defaults.without(Ignoring.ignore_layout)
        return defaults.without(Comparing.granularity) if defaults.granularity == CODE else defaults
    if not given.over(defaults).ignore_layout:
        return defaults
    other_unit = given.has(Comparing.granularity) and given.granularity != CODE
    clashes = [max(option.opts, key=len) for option in _line_options() if getattr(given, option.name)]
    clashes += ["--word-regex"] * (given.word_regex is not None) + [f"-g {given.granularity}"] * other_unit
    if given.ignore_layout and clashes:
        raise DiffError(
            f"--ignore-layout compares code by its language's rules, so it cannot take {clashes[0]}"
        )
    if clashes:
        return defaults.without(Ignoring.ignore_layout)
    return defaults.without(*_line_options(), Comparing.granularity, Comparing.word_regex)


def _line_options() -> list[Option[Any]]:
    """The ignore options that act on the text of lines. They would hide changes that the rules must see."""
    return [
        option
        for option in Ignoring.options()
        if option not in (Ignoring.ignore_layout, Ignoring.strip_trailing_cr)
    ]


def _writes_json_patch(arguments: ComparisonArguments) -> bool:
    return "json-patch" in (arguments.format, *(name for name, _ in arguments.report))
