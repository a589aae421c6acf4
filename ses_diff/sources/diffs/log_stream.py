"""As stream.py, and also finds the diffs behind `--graph`, combined diffs and those of git range-diff."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from ses_diff.sources.diffs.colors import SGR, without_colors
from ses_diff.sources.diffs.git_header import COMBINED_OPENINGS
from ses_diff.sources.diffs.pending_hunk import DiffLine
from ses_diff.sources.diffs.sign_columns import COMMIT_PAIR, CombinedReader, RangeDiffReader
from ses_diff.sources.diffs.stream import LineClassifier, split_lines

_JJ_EDGE, _JJ_NODE = "│".encode(), "@|○|◆|\N{MULTIPLICATION SIGN}".encode()
GRAPH_AT_COMMIT = re.compile(
    rb"(?:\| )*[*o<>=][-.|/\\ _]* |(?:%b |  )*(?:%b) (?:%b |  )* " % (_JJ_EDGE, _JJ_NODE, _JJ_EDGE)
)
_GRAPH_AT_DIFF = re.compile(
    rb"((?:(?:%b)*(?:[| ]|%b))+)(?:%b)*diff --(?:git|cc|combined) " % (SGR, _JJ_EDGE, SGR)
)
_GRAPH_ALONE = re.compile(rb"[|/\\ _]*\r?\n")


def classify_log(pieces: Iterable[bytes]) -> Iterator[DiffLine | None]:
    r"""A line of the kind "graph" is none of the input's. It holds the prefix taken off those that follow.

    >>> log = b"* 1a2b3c4 Fix\n| diff --git a/x b/x\n| old mode 100644\n* 5d6e7f8 Add\n"
    >>> [(line.kind, line.text[:4]) for line in classify_log([log])][:5]
    [('other', b'* 1a'), ('graph', b'| '), ('command', b'diff'), ('note', b'old '), ('graph', b'')]
    """
    reader = _LogClassifier()
    for raw in split_lines(pieces):
        if raw:
            yield from reader.read(raw)
        else:
            yield from reader.unified.pause()
            yield None
    yield from reader.unified.end()


class _LogClassifier:
    def __init__(self) -> None:
        # To miss a hunk would spoil a report, while a plain word diff keeps its marks in any view.
        self.unified = LineClassifier(trusts_counts=True)
        self._columns: CombinedReader | RangeDiffReader | None = None
        self._prefix = b""  # git draws the same graph before every line of a commit's diff.
        self._graph_width = 0  # At the latest commit. A diff that is indented more is part of a message.

    def read(self, raw: bytes) -> Iterable[DiffLine]:
        if raw.startswith(self._prefix):
            rest = raw[len(self._prefix) :]
            if self.unified.is_inside_hunk:
                return self.unified.read(rest)
            if self._columns and (line := self._columns.take(rest)):
                return (line,)
        return self._read_outside_hunk(raw)

    def _read_outside_hunk(self, raw: bytes) -> Iterator[DiffLine]:
        self._columns = None
        text = without_colors(raw)
        at_commit = GRAPH_AT_COMMIT.match(text)
        if self._prefix and (at_commit or not raw.startswith(self._prefix) or _GRAPH_ALONE.fullmatch(text)):
            yield from self._set_prefix(b"")
        if at_commit:
            self._graph_width = len(at_commit[0].decode())
        elif self._graph_width and not self._prefix and b"diff --" in text:
            found = _GRAPH_AT_DIFF.match(raw)
            if found and len(without_colors(found[1]).decode()) <= self._graph_width:
                yield from self._set_prefix(found[1])
        if self._prefix:
            raw = raw[len(self._prefix) :]
            text = without_colors(raw)
        colored = text != raw
        if text.startswith(COMBINED_OPENINGS):
            yield from self.unified.end()
            self._columns = CombinedReader(colored)
            yield DiffLine("command", raw, text, colored, columns=2)
            return
        yield from self.unified.read(raw)
        if (pair := COMMIT_PAIR.match(text)) and pair[1] == b"!":
            self._columns = RangeDiffReader(colored)

    def _set_prefix(self, prefix: bytes) -> Iterator[DiffLine]:
        yield from self.unified.end()
        self._prefix = prefix
        text = without_colors(prefix)
        yield DiffLine("graph", prefix, text, text != prefix)
