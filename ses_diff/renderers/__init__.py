"""The table of formats. Each is a module of this package, loaded when it is asked for."""

from collections.abc import Iterable, Iterator
from importlib import import_module
from typing import NamedTuple

from ses_diff.comparison import Comparison
from ses_diff.errors import DiffError
from ses_diff.model.options import JSON
from ses_diff.model.source import Notice
from ses_diff.renderers.each_file import render_each_file
from ses_diff.renderers.view import GNU_FORMATS, Chunk, View


class Format(NamedTuple):
    """Where a format's code is, and how to call it.

    A document's module has `render_all(comparisons, view)`, which sees every pair of files. Any other has
    `render(comparison, view)`, which is called for each pair of texts that differ.
    """

    module: str
    is_document: bool = False
    takes_notices: bool = False  # Whether `render_all` also gets notices, such as "Only in a: x".
    module_for_reading: str | None = None  # Replaces `module` where a person reads the output.
    shows_moves: bool = False  # A `module_for_reading` always does.
    is_report: bool = False  # It gets every notice, and tells what it does not show: see omissions.py.


def _report(module: str, shows_moves: bool = False) -> Format:
    return Format(module, is_document=True, takes_notices=True, shows_moves=shows_moves, is_report=True)


FORMATS = {
    "unified": Format("patches.unified", module_for_reading="terminal.one_column"),
    "inline": Format("terminal.inline"),
    "side-by-side": Format("terminal.side_by_side", shows_moves=True),
    "stat": Format("terminal.stat", is_document=True),
    "json-patch": Format("patches.json_patch", is_document=True, takes_notices=True),
    "normal": Format("patches.gnu.normal"),
    "context": Format("patches.gnu.context"),
    "script": Format("patches.script"),
    "script-short": Format("patches.script_short"),
    "matrix": Format("patches.matrix"),
    "json": _report("reports.json_report", shows_moves=True),
    "html": _report("html", shows_moves=True),
    "markdown": _report("reports.markdown"),
    "github": _report("reports.github"),
    "gitlab": _report("reports.gitlab"),
    "junit": _report("reports.junit"),
}
BRIEF = "brief"  # The format of -q. It is not in the table, so -f does not offer it.
LISTING = "listing"  # Nor is the format that writes `View.listings`.


def default_format(unit: str) -> str:
    return {"line": "unified", JSON: "json-patch"}.get(unit, "inline")


def is_document(name: str) -> bool:
    """Whether a format describes all the files at once, and so has no place to print a notice."""
    return _find_format(name).is_document


def is_report(name: str) -> bool:
    return _find_format(name).is_report


def shows_moves(name: str, view: View) -> bool:
    """Whether the format should get its comparisons from `link_moves`, to show moves between files."""
    format = _find_format(name)
    if name == "inline":
        return view.titles
    return format.shows_moves or (view.for_reading and format.module_for_reading is not None)


def render(name: str, entries: Iterable[Comparison | Notice], view: View) -> Iterator[Chunk]:
    format = _find_format(name)
    module_name = (view.for_reading and format.module_for_reading) or format.module
    module = import_module(f"{__name__}.{module_name}")
    if not format.is_report:
        entries = (entry for entry in entries if isinstance(entry, Comparison) or not entry.for_reports)
    if format.is_document:
        if not format.takes_notices:
            entries = (entry for entry in entries if isinstance(entry, Comparison))
        yield from module.render_all(entries, view)
    else:
        # The command prints errors on standard error, so they are left out here.
        shown = (entry for entry in entries if isinstance(entry, Comparison) or entry.outcome != "error")
        yield from render_each_file(name, module.render, shown, view)


def _find_format(name: str) -> Format:
    if name == BRIEF:
        return Format("brief")
    if name == LISTING:
        return Format("listings.combined", is_document=True, takes_notices=True)
    if name in GNU_FORMATS and name not in FORMATS:  # Only their own flags ask for these.
        return Format(f"patches.gnu.{name}")
    if name not in FORMATS:
        raise DiffError(f"unknown format {name!r}; choose from {', '.join(FORMATS)}")
    return FORMATS[name]
