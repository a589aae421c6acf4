"""The grammar of a `---` or `+++` line: the file's name, and whether that side of it exists."""

from __future__ import annotations

import re
from typing import NamedTuple

from ses_diff.quoting import QUOTED, unquote

OLD_NAME_PREFIX, NEW_NAME_PREFIX = b"--- ", b"+++ "
_CLOCK = rb"\d\d:\d\d:\d\d"
_DATES = (
    rb"\d{4}[-/]\d\d[-/]\d\d[ T]\d\d:\d\d.*",  # GNU diff
    rb"[A-Z][a-z]{2} [A-Z][a-z]{2} [ \d]?\d %b \d{4}.*" % _CLOCK,  # hg, and BSD diff
    rb"\d\d? [A-Z][a-z]{2} \d{4} %b.*" % _CLOCK,  # CVS
)
# svn's mark for an absent side, in each language that translates it.
_NONEXISTENT = tuple(
    f"({word})".encode() for word in ("nonexistent", "nicht existent", "finns ej", "不存在的")
)
_SVN_LABEL = rb"(?:\(\.\.\./[^()]*\) +)?\((?:revision \d+|working copy|nonexistent|date \d+)\)"
# Copying from a terminal or a web page turns the tab before the date into spaces.
_DATE_AFTER_SPACE = re.compile(rb" (%b|%b) *$" % (b"|".join(_DATES), _SVN_LABEL))
_QUOTED_NAME = re.compile(rb"(%b)(?:\s+(.*))?" % QUOTED)
_NEAR_EPOCH = re.compile(
    rb"(?:(?P<eve>1969-12-31|Wed Dec 31(?=.* 1969)|31 Dec 1969)"
    rb"|1970-01-01|Thu Jan [ 0]?1(?=.* 1970)|0?1 Jan 1970)"
    rb" (?P<hour>\d\d):(?P<minute>\d\d):00(?:\.0+)?(?: 19\d\d)?"
    rb"(?: (?P<sign>[-+])(?P<zone_hour>\d\d):?(?P<zone_minute>\d\d))?"
)


class NameLine(NamedTuple):
    name: str | None  # None for /dev/null.
    stamp: bytes  # A date, or a label such as svn's `(revision 7)`.

    @property
    def is_absent(self) -> bool:
        return self.name is None or self.stamp.endswith(_NONEXISTENT)

    @property
    def may_be_absent(self) -> bool:
        """GNU diff -N dates an absent file at the epoch, but some real files bear that date too."""
        return _is_epoch(self.stamp) or self.stamp.endswith(b"(revision 0)")


def are_name_lines(first: bytes, second: bytes) -> bool:
    return first.startswith(OLD_NAME_PREFIX) and second.startswith(NEW_NAME_PREFIX)


def parse_name_line(line: bytes, known_name: str = "") -> NameLine:
    """`known_name` is from git's header, and may itself end in what looks like a date.

    >>> parse_name_line(b"+++ b/new.txt   2020-03-07 10:00:01 +0100")
    NameLine(name='b/new.txt', stamp=b'2020-03-07 10:00:01 +0100')
    """
    text = line[len(OLD_NAME_PREFIX) :]
    if found := _QUOTED_NAME.fullmatch(text):
        written, stamp = found[1], found[2] or b""
    elif b"\t" in text or unquote(text) == known_name:
        written, _, stamp = text.partition(b"\t")
    elif unquote(text.rstrip(b" ")) != known_name and (found := _DATE_AFTER_SPACE.search(text)):
        written, stamp = text[: found.start()].rstrip(b" "), found[1]
    else:
        written, stamp = text.rstrip(b" "), b""
    name = unquote(written)
    return NameLine(None if name == "/dev/null" else name, stamp.strip())


def _is_epoch(stamp: bytes) -> bool:
    """Whether the date is the first second of 1970 in UTC, whichever time zone it is written in.

    >>> _is_epoch(b"1969-12-31 19:00:00.000000000 -0500"), _is_epoch(b"1970-01-01 01:00:00 +0000")
    (True, False)
    """
    found = _NEAR_EPOCH.fullmatch(stamp)
    if not found:
        return False
    local = (int(found["hour"]) - 24 * bool(found["eve"])) * 60 + int(found["minute"])
    if not found["sign"]:  # Local time in a zone that is not named.
        return -12 * 60 <= local <= 14 * 60 and local % 15 == 0
    return local == int(found["sign"] + b"1") * (int(found["zone_hour"]) * 60 + int(found["zone_minute"]))
