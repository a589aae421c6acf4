"""The table of formats. Each is a module of this package, loaded when it is asked for.

A module has `render(comparison, view)`, which is called for each pair of texts that differ, or
`render_all(comparisons, view)`, which sees every pair, and with `TAKES_NOTICES` every notice too.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from importlib import import_module
from types import ModuleType

from ses_diff.comparison import Comparison
from ses_diff.comparison.options import JSON
from ses_diff.errors import DiffError
from ses_diff.renderers.view import Chunk, View
from ses_diff.sources.source import Notice

FORMATS = {
    "unified": "unified",
    "inline": "terminal.inline",
    "side-by-side": "terminal.side_by_side",
    "stat": "terminal.stat",
    "json-patch": "patches.json_patch",
    "script": "patches.script",
    "script-short": "patches.script_short",
    "matrix": "patches.matrix",
    "json": "reports.json_report",
    "html": "html",
    "markdown": "reports.markdown",
    "github": "reports.github",
    "gitlab": "reports.gitlab",
    "junit": "reports.junit",
}
BRIEF = "brief"  # Asked for by -q, and not by name.


def default_format(unit: str) -> str:
    return {"line": "unified", JSON: "json-patch"}.get(unit, "inline")


def is_document(name: str) -> bool:
    """Whether a format describes all the files at once, and so has no place for a notice."""
    return hasattr(_module(name), "render_all")


def render(name: str, entries: Iterable[Comparison | Notice], view: View) -> Iterator[Chunk]:
    module = _module(name)
    if is_document(name):
        if not hasattr(module, "TAKES_NOTICES"):
            entries = (entry for entry in entries if isinstance(entry, Comparison))
        yield from module.render_all(entries, view)
        return
    from ses_diff.renderers.each_file import each_file

    # An error is told on standard error.
    shown = (entry for entry in entries if isinstance(entry, Comparison) or entry.outcome != "error")
    yield from each_file(name, module.render, shown, view)


def _module(name: str) -> ModuleType:
    if name not in FORMATS and name != BRIEF:
        raise DiffError(f"unknown format {name!r}; choose from {', '.join(FORMATS)}")
    return import_module(f"{__name__}.{FORMATS.get(name, name)}")
