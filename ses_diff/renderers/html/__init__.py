"""`html`: a report in one file, which loads nothing and runs nothing but its own script."""

from __future__ import annotations

from base64 import b64encode
from collections.abc import Iterable, Iterator
from functools import cache
from hashlib import sha256
from importlib import resources

from jinja2 import Environment, StrictUndefined, Template
from markupsafe import Markup

from ses_diff.comparison import Comparison
from ses_diff.renderers.html.file_section import file_section
from ses_diff.renderers.html.limits import EAGER_ROWS, PageBudget
from ses_diff.renderers.totals import counted, totals
from ses_diff.renderers.view import View


def render_all(comparisons: Iterable[Comparison], view: View) -> Iterator[bytes]:
    budget = PageBudget()
    changed = (comparison for comparison in comparisons if comparison.differs)
    files = [
        file_section(comparison, f"f{number}", view, budget) for number, comparison in enumerate(changed, 1)
    ]
    added, removed = sum(file.added for file in files), sum(file.removed for file in files)
    style = f":root {{ tab-size: {view.tabsize:d}; }}\n" + _read("colors.css", "page.css", "lines.css")
    script = _read("context.js", "keys.js", "page.js")
    page = _template().generate(
        files=files,
        added=added,
        removed=removed,
        title=totals(len(files), added, removed) if files else "No differences",
        warnings=budget.warnings(),
        large=sum(file.body.rows for file in files) > EAGER_ROWS,
        counted=counted,
        style=Markup(style),
        script=Markup(script),
        style_hash=_csp_hash(style),
        script_hash=_csp_hash(script),
    )
    return (chunk.encode() for chunk in page)


@cache
def _template() -> Template:
    jinja = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
    return jinja.from_string(_read("page.html"))


def _read(*names: str) -> str:
    return "".join(resources.files(__name__).joinpath(name).read_text("utf-8") for name in names)


def _csp_hash(source: str) -> str:
    """How the page's Content-Security-Policy names the one style sheet and script that it allows."""
    return b64encode(sha256(source.encode()).digest()).decode()
