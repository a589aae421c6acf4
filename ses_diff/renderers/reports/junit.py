"""`junit`: a test case for each file, which fails where the comparison does."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from ses_diff.comparison import Comparison
from ses_diff.renderers.reports.excerpt import excerpt
from ses_diff.renderers.reports.plain_diff import file_header, hunks, remarks, shown_name
from ses_diff.renderers.totals import measured
from ses_diff.renderers.view import View

_DIFF_SIZE = 1 << 16
# Visible text holds no other character that XML bans.
_ESCAPES = {"&": "&amp;", "<": "&lt;", ">": "&gt;"}
_TEXT = str.maketrans(_ESCAPES)
_ATTRIBUTE = str.maketrans(_ESCAPES | {'"': "&quot;", "\t": "&#9;"})


def render_all(comparisons: Iterable[Comparison], view: View) -> Iterator[bytes]:
    cases, failures = [], 0
    for comparison in comparisons:
        cases.append(_case(comparison).encode())
        failures += comparison.fails
    suite = f'name="ses-diff" tests="{len(cases)}" failures="{failures}" errors="0"'
    yield b'<?xml version="1.0" encoding="UTF-8"?>\n'
    yield f'<testsuites {suite}>\n  <testsuite {suite} skipped="0">\n'.encode()
    yield from cases
    yield b"  </testsuite>\n</testsuites>\n"


def _case(comparison: Comparison) -> str:
    start = f'    <testcase classname="ses-diff" name="{shown_name(comparison).translate(_ATTRIBUTE)}"'
    if not comparison.differs:
        return f"{start}/>\n"
    diff = _diff(comparison).translate(_TEXT)
    if comparison.fails:
        message = _message(comparison).translate(_ATTRIBUTE)
        body = f'<failure type="{comparison.status}" message="{message}">{diff}</failure>'
    else:
        body = f"<system-out>{diff}</system-out>"
    return f"{start}>\n      {body}\n    </testcase>\n"


def _message(comparison: Comparison) -> str:
    parts = remarks(comparison)
    if hunks(comparison) and (measure := comparison.measure):
        added, removed = comparison.readable.counts()
        parts.append(f"+{added} -{removed}, {measured(measure)}")
    return "; ".join(parts)


def _diff(comparison: Comparison) -> str:
    lines, left_out = excerpt(comparison, _DIFF_SIZE).cut(_DIFF_SIZE)
    ending = [f"To fit {_DIFF_SIZE:,} bytes: {left_out}"] if left_out else []
    return "".join(f"{line}\n" for line in [*file_header(comparison), *lines, *ending])
