"""Tells apart the lines of a stream that holds unified diffs, coloured or not, among other text."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from ses_diff.sources.diffs.colors import GIT_RESET, SGR, opening_color, without_colors
from ses_diff.sources.diffs.hunk import RANGE, DiffLine, Hunk

_COMBINED = (b"diff --cc ", b"diff --combined ")
_NOTES = (
    *(b"old mode ", b"new mode ", b"new file mode ", b"deleted file mode ", b"Binary files "),
    *(b"rename from ", b"rename to ", b"copy from ", b"copy to "),
)
_DETAILS = (b"index ", b"similarity index ", b"dissimilarity index ")
_MOST_HEADERS = 16
# The range of a diff that is combined, indented by --graph or range-diff, or behind a --line-prefix.
_COLORED_RANGE = re.compile(rb"%s@@|@@%s" % (SGR, SGR))


def classify(pieces: Iterable[bytes]) -> Iterator[DiffLine | None]:
    r"""The lines of a stream that comes in any pieces. An empty piece is a pause, and gives None.

    >>> [line.kind for line in classify([b"--- a\n+++ b\n@@ -1 +1 @@\n--- note\n+++ note\nend"])]
    ['name', 'name', 'range', 'removed', 'added', 'other']
    """
    reader = _Reader()
    for raw in _lines(pieces):
        if raw:
            yield from reader.read(raw)
        else:
            yield from reader.pause()
            yield None
    yield from reader.end()


def _lines(pieces: Iterable[bytes]) -> Iterator[bytes]:
    unended: list[bytes] = []
    for piece in pieces:
        if not piece:
            yield b""
        *ended, rest = piece.split(b"\n")
        if ended:
            ended[0] = b"".join([*unended, ended[0]])
            unended.clear()
        for line in ended:
            yield line + b"\n"
        if rest:
            unended.append(rest)
    if unended:
        yield b"".join(unended)


class _Reader:
    """A file's headers wait with its first hunk, so that another kind of diff passes through whole."""

    def __init__(self) -> None:
        self._headers: list[DiffLine] = []
        self._hunk: Hunk | None = None
        self._colored: bool | None = None  # As the latest header was.
        self._trusted = False  # A hunk has shown that the writer makes line diffs.
        self._verbatim = False  # Within another kind of diff.
        self._git_color: bytes | None = None  # Of the `diff --git` line that the current file has.

    def read(self, raw: bytes) -> Iterator[DiffLine]:
        if hunk := self._hunk:
            if hunk.take(raw):
                if hunk.full and not hunk.complete:
                    yield from self._release(hunk)
                elif hunk.full and hunk.held[-1].kind == "remark":
                    yield from self.end()
                return
            yield from self._release(hunk) if hunk.may_end_before(raw) else self._reject(hunk)
            self._hunk = None
        yield from self._outside(raw)

    def pause(self) -> Iterator[DiffLine]:
        if self._hunk and self._hunk.complete and not self._hunk.awaits_remark():
            yield from self._release(self._hunk)

    def end(self) -> Iterator[DiffLine]:
        if hunk := self._hunk:
            yield from self._release(hunk) if hunk.complete else self._reject(hunk)
        self._hunk = None
        yield from self._take_headers()

    def _release(self, hunk: Hunk) -> list[DiffLine]:
        lines = hunk.release()
        if lines is None:
            return self._reject(hunk)
        self._trusted, self._verbatim = hunk.trusted, False
        return self._take_headers() + lines

    def _reject(self, hunk: Hunk) -> list[DiffLine]:
        self._hunk, self._verbatim = None, True
        return [line._replace(kind="verbatim") for line in self._take_headers() + hunk.held]

    def _take_headers(self) -> list[DiffLine]:
        headers, self._headers = self._headers, []
        return headers

    def _outside(self, raw: bytes) -> Iterator[DiffLine]:
        color = opening_color(raw)
        colored = bool(color) or (self._colored is not False and raw.rstrip(b"\r\n").endswith(GIT_RESET))
        text = without_colors(raw) if colored else raw
        previous = self._headers[-1].kind if self._headers else ""
        # A word diff of a patch file has that file's headers among its lines.
        in_other_diff = self._verbatim and self._git_color is not None
        if text.startswith((b"diff -", b"diff a/")) and not (in_other_diff and self._git_color and not color):
            yield from self._take_headers()
            self._colored, self._verbatim = colored, text.startswith(_COMBINED)
            self._git_color = color if text.startswith((b"diff --git ", *_COMBINED)) else None
            if self._verbatim:
                yield DiffLine("verbatim", raw, text, colored)
            else:
                self._headers.append(DiffLine("command", raw, text, colored))
        elif in_other_diff:
            yield DiffLine("verbatim", raw, text, colored)
        elif found := RANGE.match(raw, len(color)):
            self._hunk = Hunk(raw, found, self._trusted)
            self._colored = self._hunk.range.colored
            self._headers.append(self._hunk.range)
        elif (
            previous in ("command", "note", "detail")
            and text.startswith(_NOTES + _DETAILS)
            and len(self._headers) < _MOST_HEADERS
        ):
            kind = "note" if text.startswith(_NOTES) else "detail"
            self._headers.append(DiffLine(kind, raw, text, bool(self._colored)))
        elif previous in ("other", "verbatim") and text.startswith(b"+++ "):
            self._headers[-1] = self._headers[-1]._replace(kind="name")
            self._headers.append(self._other(raw, text, colored)._replace(kind="name"))
        else:
            is_old_name = text.startswith(b"--- ")  # But only if a line with +++ follows.
            if not is_old_name or previous not in ("command", "note", "detail"):
                yield from self._take_headers()
            if is_old_name:
                self._headers.append(self._other(raw, text, colored))
            else:
                if b"@@" in raw and _COLORED_RANGE.search(raw):
                    self._verbatim, self._git_color = True, None
                yield self._other(raw, text, colored)

    def _other(self, raw: bytes, text: bytes, colored: bool) -> DiffLine:
        kind = "verbatim" if self._verbatim else "other"
        if self._colored or (self._colored is None and GIT_RESET in raw):
            return DiffLine(kind, raw, without_colors(raw), True)
        return DiffLine(kind, raw, text, colored)
