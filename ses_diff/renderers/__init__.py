"""The table of formats. A new format is a module of this package and a row of `FORMATS`."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from functools import cache
from importlib import import_module
from typing import Any, Literal, NamedTuple

from ses_diff.errors import DiffError
from ses_diff.model.file_diff import ChangeSet, FileDiff
from ses_diff.model.options import (
    DATA,
    DOCUMENT_UNITS,
    FOR_DISPLAY,
    FOR_DISTANCE,
    FOR_PATCH,
    FOR_VERDICT,
    Reading,
)
from ses_diff.renderers.each_file import render_each_file
from ses_diff.renderers.view import Chunk, Kind, View
from ses_diff.tokenizers import refuse_code

Feature = Literal["folders", "renames", "several pairs", "code"]


class Format(NamedTuple):
    """What a format is and takes. Other code asks these fields, and never goes by the name."""

    name: str
    kind: Kind  # view.py explains each, and what its function takes.
    function: str  # As `module:function`. The module is loaded when the format is used.
    reading: Reading
    adapt: Callable[[Format, View], Format] = lambda format, _: format  # For one that depends on the view.

    # What it takes.
    refuses: Mapping[Feature, str] = {}  # With the message, which may hold {name} and {flag}.
    from_diff: bool = False  # It can be made from a diff that was read.
    takes_notices: bool = True  # Such as "Only in a: x".
    wants_identical: bool = False  # It lists the identical files of a tree too.
    wants_times: bool = False  # When each file last changed.
    wants_locations: bool = False  # Where each file lies on disk.
    takes_textconv: bool = False  # With --textconv. A view takes it unasked.

    # What it writes.
    is_gits: bool = False  # As git writes it: it has `index` lines, and git's diffs are passed on.
    is_gnu: bool = False  # One of GNU diff's older formats, which hold text alone.
    has_context: bool = True
    names_alone: bool = False  # It says which files differ, and nothing of their lines.
    holds_outline: bool = False  # With --outline, it has the outline in itself.
    quotes_text: bool = False  # It shows the text around a diff that was read, as a view does.
    checks_whitespace: bool = False  # What it finds decides the exit status.
    annotates: bool = False  # GitHub reads its output, and gets a step summary too.
    folds: Literal["never", "if asked", "unless refused"] = "never"
    may_fork: bool = False  # Its files are worth sharing with the second core.

    @property
    def is_document(self) -> bool:
        """Whether it describes all the files at once, and so has no place to print a notice."""
        return self.kind in ("listing", "table", "document", "report")

    @property
    def is_report(self) -> bool:
        return self.kind == "report"

    @property
    def has_view(self) -> bool:
        """Whether it is a view, at least on a terminal."""
        return self.shown_in(View(for_reading=True)).kind == "view"

    def shown_in(self, view: View) -> Format:
        format = self.adapt(self, view)
        if format.folds_in(view):
            format = format._replace(reading=format.reading._replace(moves=True, folds=True))
        if self.holds_outline and view.outline:
            return format._replace(reading=format.reading.joined(_OUTLINED))
        return format

    def folds_in(self, view: View) -> bool:
        if self.folds == "never" or (self.kind == "view" and view.markers == "porcelain"):
            return False  # A program reads it.
        return self.folds == "unless refused" if view.fold is None else view.fold

    def require(self, feature: Feature, flag: str = "") -> None:
        """Raises DiffError if the format cannot do what `flag` asks for."""
        if feature in self.refuses:
            raise DiffError(self.refuses[feature].format(name=self.name, flag=flag))

    def render(self, changes: ChangeSet, view: View) -> Iterator[Chunk]:
        """`changes` must have been compared in `self.shown_in(view).reading`."""
        format = self.shown_in(view)
        function, view = _load(format.function), view._replace(fold=format.folds_in(view))
        if format.is_report:
            yield from function(changes, view)
            return
        entries = changes.entries if format.takes_notices else changes.files()
        entries = (entry for entry in entries if isinstance(entry, FileDiff) or not entry.for_reports)
        if format.is_document:
            yield from function(entries, view)
        else:
            yield from render_each_file(
                function, entries, view, format.kind, format.reading.identical, format.may_fork
            )


@cache
def _load(function: str) -> Any:
    module, name = function.split(":")
    return getattr(import_module(f"{__name__}.{module}"), name)


_WITH_MOVES = FOR_DISPLAY._replace(moves=True)
_MEASURED = FOR_DISPLAY._replace(gated_measure=True)
_OUTLINED = _WITH_MOVES._replace(outline=True)
_GNU_PATCH = FOR_PATCH._replace(gnu_edges=True)
_SCRIPT = FOR_DISTANCE._replace(script=True)
_STAT = FOR_DISTANCE._replace(gated_measure=True)
_NO_RENAMES: dict[Feature, str] = {
    "renames": "the {name} format cannot say that a file is renamed; use -u with -M"
}


def _one_column_for_reading(format: Format, view: View) -> Format:
    if not view.for_reading:
        return format
    return format._replace(
        kind="view",
        function="terminal.one_column:render",
        reading=_WITH_MOVES,
        may_fork=True,
        folds="if asked",
    )


def _moves_under_titles(format: Format, view: View) -> Format:
    return format._replace(reading=_WITH_MOVES) if view.titles else format


def _decoded_for_reading(format: Format, view: View) -> Format:
    return format._replace(reading=format.reading._replace(purpose="display")) if view.for_reading else format


def _gnu(name: str, function: str) -> Format:
    return Format(
        name, "patch", function, _GNU_PATCH, _decoded_for_reading, _NO_RENAMES, is_gnu=True, has_context=False
    )


def _report(name: str, module: str, reading: Reading) -> Format:
    return Format(name, "report", f"{module}:render_all", reading._replace(ignored=True), from_diff=True)


def _listing(flag: str, function: str, reading: Reading = FOR_VERDICT) -> Format:
    return Format(flag, "listing", function, reading, from_diff=True)


def _by_name(*formats: Format) -> dict[str, Format]:
    return {format.name: format for format in formats}


# What -f and --report offer.
FORMATS = _by_name(
    Format(
        "unified",
        "patch",
        "patches.unified:render",
        FOR_PATCH,
        _one_column_for_reading,
        from_diff=True,
        is_gits=True,
    ),
    Format(
        "inline",
        "view",
        "terminal.inline:render",
        FOR_DISPLAY,
        _moves_under_titles,
        from_diff=True,
        folds="if asked",
    ),
    Format(
        "side-by-side",
        "view",
        "terminal.side_by_side:render",
        _WITH_MOVES,
        from_diff=True,
        may_fork=True,
        folds="if asked",
    ),
    Format("stat", "table", "terminal.stat:render_all", _STAT, from_diff=True, takes_notices=False),
    Format(
        "json-patch",
        "document",
        "patches.json_patch:render_all",
        Reading("patch", hunks=False, script=True),
        refuses={
            "several pairs": "a JSON patch is of one pair; give {flag} one operand",
            "code": str(refuse_code("a JSON patch", "{flag}")),
        },
    ),
    _gnu("normal", "patches.gnu:normal"),
    _gnu("context", "patches.gnu:context")._replace(has_context=True, wants_times=True),
    Format("script", "script", "patches.paper:script", _SCRIPT),
    Format("script-short", "script", "patches.paper:short_script", _SCRIPT),
    Format("matrix", "script", "patches.paper:matrix", FOR_DISTANCE._replace(hunks=False, identical=True)),
    _report("json", "reports.json_report", FOR_DISTANCE._replace(measure=True, moves=True))._replace(
        wants_identical=True, quotes_text=True, holds_outline=True
    ),
    _report("html", "html", _MEASURED._replace(moves=True))._replace(
        takes_textconv=True, quotes_text=True, folds="unless refused", holds_outline=True
    ),
    _report("markdown", "reports.markdown", _MEASURED)._replace(
        takes_textconv=True, folds="if asked", holds_outline=True
    ),
    _report("github", "reports.github", FOR_DISPLAY)._replace(wants_locations=True, annotates=True),
    _report("gitlab", "reports.gitlab", FOR_DISPLAY)._replace(wants_locations=True),
    _report("junit", "reports.junit", _MEASURED)._replace(wants_identical=True),
)
# What only its own flag asks for.
FLAG_FORMATS = _by_name(
    Format("brief", "verdict", "each_file:brief", FOR_VERDICT, from_diff=True, names_alone=True),
    Format(
        DATA,
        "patch",
        "terminal.one_column:listing_or_patch",
        FOR_PATCH._replace(lists_data=True),
        _one_column_for_reading,
        from_diff=True,
    ),
    _gnu("ed", "patches.gnu:ed"),
    _gnu("rcs", "patches.gnu:rcs"),
    _gnu("ifdef", "patches.ifdef:render")._replace(
        refuses=_NO_RENAMES
        | {"folders": "-D and the line and group formats merge two files, and do not go with folders"},
        reading=_GNU_PATCH._replace(identical=True),
    ),
    _listing("--name-only", "listings:name_only")._replace(names_alone=True),
    _listing("--name-status", "listings:name_status")._replace(names_alone=True),
    _listing("--check", "listings:check")._replace(takes_notices=False, checks_whitespace=True),
    _listing("--numstat", "listings:numstat", FOR_PATCH),
    _listing("--stat", "terminal.stat:render_all", _STAT)._replace(takes_notices=False),
    _listing("--shortstat", "listings:shortstat", FOR_PATCH),
    _listing("--outline", "outline:render_all", _OUTLINED)._replace(takes_notices=False),
    _listing("--summary", "listings:summary")._replace(names_alone=True),
)
STEP_SUMMARY = FORMATS["markdown"]
BRIEF = "brief"  # The name of the format of -q.


def format_named(name: str) -> Format:
    if format := FORMATS.get(name) or FLAG_FORMATS.get(name):
        return format
    raise DiffError(f"unknown format {name!r}; choose from {', '.join(FORMATS)}")


def default_format(unit: str, terminal: bool = False) -> str:
    if unit in DOCUMENT_UNITS:
        return "unified" if terminal else "json-patch"
    if unit == DATA:
        return "unified" if terminal else DATA
    return "unified" if unit == "line" else "inline"


def reading_for(name: str, view: View) -> Reading:
    """How the files must be compared for the format with this name."""
    return format_named(name).shown_in(view).reading


def render(name: str, changes: ChangeSet, view: View) -> Iterator[Chunk]:
    return format_named(name).render(changes, view)
