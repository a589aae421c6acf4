"""`junit`: a test case for each file, which fails where the comparison does."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from ses_diff.model.file_diff import ChangeSet, FileDiff
from ses_diff.renderers.notes import counted, measured, what_was_compared
from ses_diff.renderers.reports.omissions import Omissions
from ses_diff.renderers.reports.plain_diff import excerpt, file_header, remarks, shown_name
from ses_diff.renderers.view import View

_DIFF_SIZE = 1 << 16
_REPORT_SIZE = 25_000_000  # GitLab refuses a report of 30 MB.
_SHARES = 200  # A diff takes at most one such part of the room that is left, so later files still get some.
# Visible text holds no other character that XML bans.
_ESCAPES = {"&": "&amp;", "<": "&lt;", ">": "&gt;"}
_TEXT = str.maketrans(_ESCAPES)
_ATTRIBUTE = str.maketrans(_ESCAPES | {'"': "&quot;", "\t": "&#9;"})


def render_all(changes: ChangeSet, view: View) -> Iterator[bytes]:
    omissions, suite = Omissions(), _Suite()
    unlisted = unlisted_failures = 0
    for diff in omissions.diffs(changes.entries):
        if suite.size < _REPORT_SIZE:
            budget = min(_DIFF_SIZE, (_REPORT_SIZE - suite.size) // _SHARES)
            suite.add(shown_name(diff), *_result(diff, budget, view))
        else:
            unlisted, unlisted_failures = unlisted + 1, unlisted_failures + diff.fails
    if unlisted:
        message = f"Left out for size; {unlisted_failures} of them failed"
        result = ("failure", message, "left out", message) if unlisted_failures else ()
        suite.add(counted(unlisted, "more file"), *result)
    for file in omissions.uncompared:
        suite.add(file.path, "error", file.message, "not compared", file.message)
    if not suite.cases:  # Jenkins takes a report without tests for a failure.
        suite.add(omissions.title(""))
    counts = f'tests="{len(suite.cases)}" failures="{suite.tags["failure"]}" errors="{suite.tags["error"]}"'
    yield b'<?xml version="1.0" encoding="UTF-8"?>\n'
    yield f'<testsuites name="ses-diff" {counts}>\n'.encode()
    yield f'  <testsuite name="ses-diff" {counts} skipped="0">\n'.encode()
    yield from suite.cases
    about = [what_was_compared(changes.operands), *(each.message for each in omissions.ignored)]
    if text := "".join(f"{line}\n" for line in about if line):
        yield f"    <system-out>{text.translate(_TEXT)}</system-out>\n".encode()
    yield b"  </testsuite>\n</testsuites>\n"


class _Suite:
    def __init__(self) -> None:
        self.cases: list[bytes] = []
        self.size = 0
        self.tags: Counter[str] = Counter()
        self._names: Counter[str] = Counter()

    def add(self, name: str, tag: str = "", text: str = "", kind: str = "", message: str = "") -> None:
        """A test case. `tag` is that of its one child, if it has any."""
        while self._names[name]:  # Hosts show only one of the cases that share a name.
            self._names[name] += 1
            name = f"{name} ({self._names[name]})"
        self._names[name] = 1
        case = f'    <testcase classname="ses-diff" name="{name.translate(_ATTRIBUTE)}"'
        reason = f' type="{kind}" message="{message.translate(_ATTRIBUTE)}"' if kind else ""
        child = f"<{tag}{reason}>{text.translate(_TEXT)}</{tag}>"
        self.cases.append((f"{case}>\n      {child}\n    </testcase>\n" if tag else f"{case}/>\n").encode())
        self.size += len(self.cases[-1])
        self.tags[tag] += 1


def _result(diff: FileDiff, budget: int, view: View) -> tuple[str, ...]:
    """The arguments of `_Suite.add` after the name."""
    if not diff.differs:
        return ()
    text = _diff(diff, budget, view)
    if diff.fails:
        return "failure", text, diff.status, _message(diff)
    return "system-out", text


def _message(diff: FileDiff) -> str:
    parts = remarks(diff)
    if diff.hunks:
        (added, removed), measure = diff.counts(), diff.gated_measure
        parts.append(f"+{added} -{removed}" + (f", {measured(measure)}" if measure else ""))
    return "; ".join(parts)


def _diff(diff: FileDiff, budget: int, view: View) -> str:
    lines, left_out = excerpt(diff, budget, view).cut(budget)
    ending = [f"To fit {budget:,} bytes: {left_out}"] if left_out else []
    return "".join(f"{line}\n" for line in [*file_header(diff), *lines, *ending])
