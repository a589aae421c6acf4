"""`github`: the diff for a GitHub Actions log, and annotations on the changed lines."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from hashlib import sha256
from itertools import chain, islice, zip_longest

from ses_diff.model.file_diff import ChangeSet, FileDiff
from ses_diff.renderers.notes import counted, totals, what_was_compared
from ses_diff.renderers.reports.findings import Finding, count_findings, findings
from ses_diff.renderers.reports.omissions import Omissions
from ses_diff.renderers.reports.plain_diff import (
    LINE_WIDTH,
    PlainDiff,
    both_sides,
    file_header,
    shortened,
    size,
)
from ses_diff.renderers.view import View
from ses_diff.renderers.visible import visible

_PER_LEVEL = 10  # GitHub drops a step's further annotations in silence.
_MESSAGE_SIZE = 4096  # It cuts a message at this many characters.
_STOPPED_BLOCK_SIZE = 1 << 20  # A block is held whole to hash it, so a long log is split into blocks.

_MESSAGE_ESCAPES = str.maketrans({"%": "%25", "\r": "%0D", "\n": "%0A"})
_PROPERTY_ESCAPES = _MESSAGE_ESCAPES | str.maketrans({":": "%3A", ",": "%2C"})
_COMMAND_START = re.compile(r"^ (?=\s*::)")
# The runner gives every line to the job's problem matchers, even while commands are stopped. A zero-width
# space after any of these keeps them from matching, and the line reads as before.
_DIAGNOSTIC = re.compile(
    r"\.\w+:(?=[\d\s])"  # main.go:3:1: and main.go: text
    r"|:(?=\d+:(?:\d+:)?\s)"  # Makefile:3: text
    r"|\d\) ?:(?=\s)"  # app.ts(3,1): error
    r"|^[-+]?\s+\d+:(?=\d+\s)"  # ESLint's 3:1  error
    r'|(?::|",)(?=\sline\s\d)'  # app.js: line 3, and Python's File "app.py", line 3
    r"|(?i:error|warning):(?=\s)"
)


def render_all(changes: ChangeSet, view: View) -> Iterator[bytes]:
    annotations = _Annotations(view)
    yield from _with_commands_stopped(_log(changes, annotations, view))
    chosen = annotations.chosen()
    yield "".join(chosen).encode()
    if left_out := annotations.found - len(chosen):
        reason = f"GitHub shows {_PER_LEVEL} of a kind for each step. The diff above is complete."
        yield f"{counted(left_out, 'annotation')} left out: {reason}\n".encode()


class _Annotations:
    def __init__(self, view: View) -> None:
        self.found, self._view = 0, view
        self._files: dict[str, list[list[str]]] = {"error": [], "notice": []}

    def add(self, diff: FileDiff) -> None:
        self.found += count_findings(diff)
        level = "error" if diff.fails and not self._view.advisory else "notice"
        if len(self._files[level]) < _PER_LEVEL:
            first = islice(findings(diff, self._view.link_folder), _PER_LEVEL)
            self._files[level].append([_annotation(level, finding, diff) for finding in first])

    def add_omissions(self, omissions: Omissions) -> None:
        """They have no line to mark. They come first, so that GitHub's limit never drops them."""
        fails = not self._view.advisory or any(file.is_error for file in omissions.uncompared)
        for level, title, each in (
            ("notice", "Ignored", omissions.ignored),
            ("error" if fails else "notice", omissions.uncompared_title, omissions.uncompared),
        ):
            if each:
                lines = _defuse_commands("\n".join(omitted.message for omitted in each))
                message = shortened(lines, _MESSAGE_SIZE).translate(_MESSAGE_ESCAPES)
                self._files[level].insert(0, [f"::{level} title={title}::{message}\n"])
                self.found += 1

    def chosen(self) -> list[str]:
        """As many as GitHub shows. Each file gets its first annotation before any file gets a second."""
        in_turn = (filter(None, chain.from_iterable(zip_longest(*files))) for files in self._files.values())
        return [command for commands in in_turn for command in islice(commands, _PER_LEVEL)]


def _annotation(level: str, finding: Finding, diff: FileDiff) -> str:
    lines = [_defuse_commands(shortened(remark, LINE_WIDTH)) for remark in finding.remarks]
    if finding.change:
        plain = PlainDiff(diff, LINE_WIDTH)
        removed, added = (
            map(_defuse_commands, side(finding.change)) for side in (plain.removed, plain.added)
        )
        lines += both_sides(removed, added, _MESSAGE_SIZE - size(lines))
    message = "\n".join(lines).translate(_MESSAGE_ESCAPES)
    path = visible(finding.path.translate(_PROPERTY_ESCAPES))
    place = f"file={path},line={finding.first},endLine={finding.last}"
    return f"::{level} {place},title={finding.title}::{message}\n"


def _log(changes: ChangeSet, annotations: _Annotations, view: View) -> Iterator[str]:
    files = added = removed = 0
    omissions = Omissions()
    for diff in omissions.diffs(changes.entries):
        if not diff.differs:
            continue
        files += 1
        annotations.add(diff)
        yield from file_header(diff)
        if diff.hunks:
            yield from chain.from_iterable(map(PlainDiff(diff, view=view).hunk, diff.hunks))
            plus, minus = diff.counts()
            added, removed = added + plus, removed + minus
        yield ""
    annotations.add_omissions(omissions)
    yield from (f"Not compared: {file.message}" for file in omissions.uncompared)
    yield from (ignored.message for ignored in omissions.ignored)
    yield from filter(None, [what_was_compared(changes.operands)])
    yield omissions.title(totals(files, added, removed) if files else "")


def _with_commands_stopped(lines: Iterable[str]) -> Iterator[bytes]:
    """The log in blocks, inside which the runner obeys no workflow command that a file may hold."""
    text = bytearray()
    for line in lines:
        if len(text) > _STOPPED_BLOCK_SIZE:
            yield _stop_commands_around(bytes(text))
            text.clear()
        text += defuse_matchers(_defuse_commands(line)).encode() + b"\n"
    yield _stop_commands_around(bytes(text))


def _stop_commands_around(text: bytes) -> bytes:
    """The token that resumes commands is the text's hash, which the text itself cannot contain."""
    token = sha256(text).hexdigest().encode()
    return b"::stop-commands::%b\n%b::%b::\n" % (token, text, token)


def defuse_matchers(line: str) -> str:
    return _DIAGNOSTIC.sub("\\g<0>\u200b", line)


def _defuse_commands(line: str) -> str:
    r"""Keeps a line from being read as a workflow command, even outside `::stop-commands::`.

    The runner trims a line to find `::`, and finds `##[` anywhere.

    >>> _defuse_commands("   ::error::x"), _defuse_commands("+##[error]x")
    ('·  ::error::x', '+##\\[error]x')
    """
    return _COMMAND_START.sub("·", line).replace("##[", "##\\[")
