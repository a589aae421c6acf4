"""`html`: a report in one file, which loads nothing and runs nothing but its own script."""

from __future__ import annotations

from base64 import b64encode
from collections.abc import Iterable, Iterator
from functools import cache
from hashlib import sha256
from importlib import resources

from jinja2 import Environment, StrictUndefined, Template
from markupsafe import Markup

from ses_diff.model.file_diff import Entry, FileDiff
from ses_diff.renderers.html.file_section import file_sections
from ses_diff.renderers.html.limits import EAGER_ROWS, PageBudget
from ses_diff.renderers.reports.omissions import Omissions
from ses_diff.renderers.totals import counted, totals
from ses_diff.renderers.view import View
from ses_diff.renderers.visible import visible


def render_all(entries: Iterable[Entry], view: View) -> Iterator[bytes]:
    budget = PageBudget()
    texts: dict[int, list[str]] = {}
    omissions = Omissions()
    files = file_sections(_differing(omissions.watch(entries), texts), view, budget)
    added, removed = sum(file.added for file in files), sum(file.removed for file in files)
    style = f":root {{ tab-size: {view.tabsize:d}; }}\n" + _read("colors.css", "page.css", "lines.css")
    script = _read("context.js", "keys.js", "page.js")
    title = omissions.title(totals(len(files), added, removed) if files else "")
    page = _template().generate(
        files=files,
        texts=texts,
        added=added,
        removed=removed,
        title="No files" if texts and not (files or omissions.uncompared) else title,
        omissions=omissions,
        embed_files=view.embed_files,
        warnings=budget.warnings(),
        large=sum(file.body.rows for file in files) > EAGER_ROWS,
        counted=counted,
        style=Markup(style),
        script=Markup(script),
        style_hash=_csp_hash(style),
        script_hash=_csp_hash(script),
    )
    return (chunk.encode() for chunk in page)


def _differing(entries: Iterable[Entry], texts: dict[int, list[str]]) -> Iterator[FileDiff]:
    """Also puts quoted text, such as commits' messages, into `texts`, by how many files precede it."""
    count = 0
    for entry in entries:
        if isinstance(entry, FileDiff):
            if entry.differs:
                count += 1
                yield entry
        elif entry.is_quoted and (text := entry.text.strip("\n")):
            texts.setdefault(count, []).append("\n".join(map(visible, text.split("\n"))))


@cache
def _template() -> Template:
    jinja = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
    return jinja.from_string(_read("page.html"))


def _read(*names: str) -> str:
    return "".join(resources.files(__name__).joinpath(name).read_text("utf-8") for name in names)


def _csp_hash(source: str) -> str:
    """How the page's Content-Security-Policy names the one style sheet and script that it allows."""
    return b64encode(sha256(source.encode()).digest()).decode()
