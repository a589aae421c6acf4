"""Refuses the options that would need the hunks to be worked out again, and drops them from config."""

from __future__ import annotations

from typing import Any

from ses_diff.cli.options.comparison import Comparing, ComparisonArguments, Ignoring, Listing, Output
from ses_diff.cli.options.typed import Option
from ses_diff.cli.settings import Settings
from ses_diff.cli.settings.hidden_differences import HiddenDifferences
from ses_diff.errors import DiffError
from ses_diff.model.options import JSON
from ses_diff.renderers import BRIEF, LISTING

VIEWS = ("unified", "side-by-side", "inline")
_REPORTS = ("stat", "json", "html", "markdown", "github", "gitlab", "junit")
_FOR_THE_DIFFS_WRITER: list[Option[Any]] = [
    *Ignoring.options(),
    Comparing.reverse,
    Output.context,
    Output.function_context,
    Output.show_function_line,
    Output.binary,
    Output.full_index,
    Listing.check,
    Listing.diff_filter,
]


def usable_settings(given: ComparisonArguments, settings: Settings) -> Settings:
    for option in _FOR_THE_DIFFS_WRITER:
        if given.has(option):
            raise DiffError(
                f"--from-diff keeps the diff's own hunks; give {option.opts[0]} to the program that makes it"
            )
    if given.granularity == JSON:
        raise DiffError("-g json needs both documents, and --from-diff has only their diff")
    settings = settings.without(_FOR_THE_DIFFS_WRITER)._replace(hidden=HiddenDifferences({}))
    if settings.options.by_value:
        settings = settings.without([Comparing.granularity])
    formats = (*VIEWS, *_REPORTS)
    if settings.format not in (*formats, BRIEF, LISTING):
        if given.has(Output.format):
            raise DiffError(f"--from-diff cannot write {settings.format}; choose from {', '.join(formats)}")
        settings = settings._replace(format="unified")
    for name, _ in settings.reports:
        if name == "unified" or name not in formats:
            raise DiffError(f"--from-diff cannot report as {name}; choose from {', '.join(formats[1:])}")
    return settings
