"""Takes off the colours that a diff's writer gave a line, and leaves the file's own escapes in it."""

from __future__ import annotations

import re
from functools import lru_cache

SGR = rb"\x1b\[[0-9;:]*m"
GIT_RESET = b"\x1b[m"
JJ_RESET = b"\x1b[39m"
_ANY_COLOR = re.compile(SGR)
_LEADING_COLORS = re.compile(rb"(?:%s)*" % SGR)


def without_colors(text: bytes) -> bytes:
    return _ANY_COLOR.sub(b"", text)


def opening_color(raw: bytes) -> bytes:
    """The escapes before a line's first character."""
    found = _LEADING_COLORS.match(raw)
    return found[0] if found else b""


def color_at(raw: bytes, offset: int) -> bytes:
    """The one escape that starts there, or nothing."""
    found = _ANY_COLOR.match(raw, offset)
    return found[0] if found else b""


def from_one_span(raw: bytes, color: bytes, reset: bytes) -> bytes | None:
    r"""The text of a line that is coloured as a whole, or None if no reset ends it.

    >>> from_one_span(b"\x1b[31m-a\x1b[m\x1b[32mb\x1b[m\r\n", b"\x1b[31m", GIT_RESET)
    b'-a\x1b[m\x1b[32mb\r\n'
    """
    text, found, ending = raw[len(color) :].rpartition(reset)
    return text + ending if found and ending in (b"\n", b"\r\n", b"\r", b"") else None


def from_checked_spans(raw: bytes, color: bytes) -> bytes | None:
    r"""The text of a line that git checked for whitespace errors, or None if it has another form.

    git colours the sign, the indent, the text and the trailing whitespace of such a line apart.

    >>> from_checked_spans(b"\x1b[32m+\x1b[m\t\x1b[32ma\x1b[mb\x1b[m\x1b[41m \x1b[m\n", b"\x1b[32m")
    b'+\ta\x1b[mb \n'
    """
    found = _checked_line(color).fullmatch(raw)
    if not found:
        return None
    sign, indent, text, trailing, ending = found.groups(b"")
    return sign + without_colors(indent) + text + trailing + ending


def checked_errors(raw: bytes) -> tuple[bool, bool]:
    """Whether git marked an error in such a line's indent, and whether at its end."""
    found = _checked_line(opening_color(raw)).fullmatch(raw)
    return (GIT_RESET in found[2], bool(found[4])) if found else (False, False)


def from_any_spans(raw: bytes, reset: bytes) -> bytes:
    """The text of a line in several colours. Only escapes at its start or at a reset are taken off."""
    return _span_edges(reset).sub(rb"\1", raw)


@lru_cache(64)
def _checked_line(color: bytes) -> re.Pattern[bytes]:
    own, reset = re.escape(color), re.escape(GIT_RESET)
    # An error in the indent has another colour than the text, which may be none at all.
    error = rb"(?!%s)(?:%s)?" % (own, SGR) if color else SGR
    indent = rb"(?:%s[ \t]++%s|[ \t]++)*+" % (error, reset)
    return re.compile(
        rb"%s([-+ ])%s(%s)(?:%s(.+?)%s)??(?:(?:%s)?([ \t\r]++)%s)?(\r?\n?)"
        % (own, reset, indent, own, reset, SGR, reset)
    )


@lru_cache(64)
def _span_edges(reset: bytes) -> re.Pattern[bytes]:
    reset = re.escape(reset)
    return re.compile(rb"^(?:%s)+|%s(?:([ \t]*)(?!%s)%s)?" % (SGR, reset, reset, SGR))
