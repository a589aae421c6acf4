"""The table of formats. Each is a module of this package, loaded when it is asked for."""

from collections.abc import Iterator
from importlib import import_module
from typing import NamedTuple

from ses_diff.errors import DiffError
from ses_diff.model.file_diff import ChangeSet, FileDiff
from ses_diff.model.options import FOR_DISPLAY, FOR_DISTANCE, FOR_PATCH, FOR_VERDICT, JSON, Reading
from ses_diff.renderers.each_file import render_each_file
from ses_diff.renderers.view import GNU_FORMATS, Chunk, View


class Format(NamedTuple):
    """Where a format's code is, what it needs of the files, and how to call it.

    A document's module has `render_all(entries, view)`, which sees every pair of files. Any other has
    `render(diff, view)`, which is called for each pair of texts that differ.
    """

    module: str
    reading: Reading
    is_document: bool = False
    takes_notices: bool = False  # Whether `render_all` also gets notices, such as "Only in a: x".
    module_for_reading: str | None = None  # Replaces `module` where a person reads the output.
    is_report: bool = False  # It gets every notice, and tells what it does not show: see omissions.py.


_WITH_MOVES = FOR_DISPLAY._replace(moves=True)
_MEASURED = FOR_DISPLAY._replace(measure=True)
_GNU_PATCH = FOR_PATCH._replace(gnu_edges=True)
_SCRIPT = FOR_DISTANCE._replace(script=True)
_STAT = FOR_DISTANCE._replace(measure=True)
_LISTING_READINGS = {"stat": _STAT, "numstat": FOR_PATCH, "shortstat": FOR_PATCH}


def _report(module: str, reading: Reading) -> Format:
    return Format(
        module, reading._replace(ignored=True), is_document=True, takes_notices=True, is_report=True
    )


FORMATS = {
    "unified": Format("patches.unified", FOR_PATCH, module_for_reading="terminal.one_column"),
    "inline": Format("terminal.inline", FOR_DISPLAY),
    "side-by-side": Format("terminal.side_by_side", _WITH_MOVES),
    "stat": Format("terminal.stat", _STAT, is_document=True),
    "json-patch": Format(
        "patches.json_patch", Reading("patch", hunks=False, script=True), is_document=True, takes_notices=True
    ),
    "normal": Format("patches.gnu:normal", _GNU_PATCH),
    "context": Format("patches.gnu:context", _GNU_PATCH),
    "script": Format("patches.paper:script", _SCRIPT),
    "script-short": Format("patches.paper:short_script", _SCRIPT),
    "matrix": Format("patches.paper:matrix", FOR_DISTANCE._replace(hunks=False)),
    "json": _report("reports.json_report", _STAT._replace(moves=True)),
    "html": _report("html", _MEASURED._replace(moves=True)),
    "markdown": _report("reports.markdown", _MEASURED),
    "github": _report("reports.github", FOR_DISPLAY),
    "gitlab": _report("reports.gitlab", FOR_DISPLAY),
    "junit": _report("reports.junit", _MEASURED),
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


def reading_for(name: str, view: View) -> Reading:
    """How the files must be compared for this format. `LISTING` writes the first of `view.listings`."""
    format = _find_format(name)
    if name == LISTING:
        return _LISTING_READINGS.get(view.listings[0], FOR_VERDICT)
    if name == "inline":
        return format.reading._replace(moves=view.titles)
    if view.for_reading and format.module_for_reading:
        return _WITH_MOVES
    if view.for_reading and name in GNU_FORMATS:
        return format.reading._replace(purpose="display")
    return format.reading


def render(name: str, changes: ChangeSet, view: View) -> Iterator[Chunk]:
    format, entries = _find_format(name), changes.entries
    module_name, _, function = ((view.for_reading and format.module_for_reading) or format.module).partition(
        ":"
    )
    module = import_module(f"{__name__}.{module_name}")
    if not format.is_report:
        entries = (entry for entry in entries if isinstance(entry, FileDiff) or not entry.for_reports)
    if format.is_document:
        if not format.takes_notices:
            entries = (entry for entry in entries if isinstance(entry, FileDiff))
        yield from module.render_all(entries, view)
    else:
        # The command prints errors on standard error, so they are left out here.
        shown = (entry for entry in entries if isinstance(entry, FileDiff) or entry.outcome != "error")
        yield from render_each_file(name, getattr(module, function or "render"), shown, view)


def _find_format(name: str) -> Format:
    if name == BRIEF:
        return Format("each_file:brief", FOR_VERDICT)
    if name == LISTING:
        return Format("listings", FOR_VERDICT, is_document=True, takes_notices=True)
    if name in GNU_FORMATS and name not in FORMATS:  # Only their own flags ask for these.
        return Format("patches.ifdef" if name == "ifdef" else f"patches.gnu:{name}", _GNU_PATCH)
    if name not in FORMATS:
        raise DiffError(f"unknown format {name!r}; choose from {', '.join(FORMATS)}")
    return FORMATS[name]
