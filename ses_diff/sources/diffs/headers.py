"""The lines above a file's hunks: `diff --git` with its modes, renames and blob ids, then `---` and `+++`."""

from __future__ import annotations

import re
import stat
from collections.abc import Sequence
from typing import Literal, NamedTuple

from ses_diff.model.changes import Hunk, Side, Sides
from ses_diff.model.source import EXECUTABLE, FILE, SUBMODULE, SYMLINK
from ses_diff.quoting import QUOTED, unquote

GIT_OPENING = b"diff --git "
BINARY_PATCH = b"GIT binary patch"  # The line below the header that opens one.
COMBINED_OPENINGS = (b"diff --cc ", b"diff --combined ")  # A merge, with a column of signs for each parent.
_FIELD = re.compile(
    rb"((?:old|new|new file|deleted file) mode|(?:rename|copy) (?:from|to)"
    rb"|(?:(?:dis)?similarity )?index) (.*)"
)
_INDEX = re.compile(rb"(\w+)\.\.(\w+)(?: (\d+))?")
# The ids of no object at all, and of the empty file under SHA-1 and SHA-256.
_NO_CONTENT = re.compile(rb"0+$|e69d|473a")
_LONGEST_NAMES = 1 << 14  # Bytes. Trying every space of a longer line would take too long.

GitAction = Literal["edit", "create", "delete", "rename", "copy"]


class GitHeaderError(ValueError):
    """git cannot have written this header. The message gives the cause and the way out."""


class GitHeader(NamedTuple):
    """Names keep their `a/` and `b/`, except in a rename or a copy. They are empty if they are ambiguous."""

    old_name: str
    new_name: str
    action: GitAction
    old_mode: int  # 0 if the header does not say.
    new_mode: int
    blob_ids: Sides[str]  # Perhaps shortened. Empty if there is no `index` line.
    needs_no_hunk: bool  # The header is the whole change, as for a pure rename or a new empty file.


def field_name(line: bytes) -> bytes | None:
    """Such as `old mode` or `index`. None if the line is not one of those that follow `diff --git`."""
    found = _FIELD.match(line)
    return found[1] if found else None


def parse_git_header(lines: Sequence[bytes]) -> GitHeader:
    """`lines` are the `diff --git` line and the fields below it, without their line ends.

    >>> header = parse_git_header([b"diff --git a/x b/y", b"rename from x", b"rename to y"])
    >>> header.action, header.old_name, header.new_name, header.needs_no_hunk
    ('rename', 'x', 'y', True)
    """
    old_name, new_name = _split_names(lines[0].removeprefix(GIT_OPENING))
    fields = {found[1]: found[2] for found in map(_FIELD.match, lines[1:]) if found}
    index = _INDEX.match(fields.get(b"index", b""))
    old_mode, new_mode, created_mode, deleted_mode = (
        _parse_mode(fields.get(name + b" mode")) for name in (b"old", b"new", b"new file", b"deleted file")
    )
    actions: list[GitAction] = []
    for action in "rename", "copy":
        if names := _from_and_to(fields, action):
            actions.append(action)
            old_name, new_name = names
    if created_mode:
        actions.append("create")
    if deleted_mode:
        actions.append("delete")
    if len(actions) > 1 or bool(old_mode) != bool(new_mode):
        raise GitHeaderError("the header contradicts itself; make the patch again")
    unchanged_mode = 0 if created_mode or deleted_mode else _parse_mode(index[3] if index else None)
    same_content = not index or index[1] == index[2] or all(map(_NO_CONTENT.match, index.groups()[:2]))
    same_content &= fields.get(b"similarity index", b"100%") == b"100%"
    return GitHeader(
        old_name,
        new_name,
        action=actions[0] if actions else "edit",
        old_mode=deleted_mode or old_mode or unchanged_mode,
        new_mode=created_mode or new_mode or unchanged_mode,
        blob_ids=Sides(index[1].decode(), index[2].decode()) if index else Sides("", ""),
        needs_no_hunk=same_content and bool(actions or new_mode),
    )


def _from_and_to(fields: dict[bytes, bytes], action: str) -> tuple[str, str] | None:
    """The names on the `rename from` and `rename to` lines, or on those of a copy."""
    old, new = (fields.get(f"{action} {end}".encode(), b"") for end in ("from", "to"))
    if bool(old) != bool(new):
        raise GitHeaderError(f"the {action} lacks one of its names; get a whole copy of the patch")
    return (unquote(old), unquote(new)) if old else None


def _parse_mode(written: bytes | None) -> int:
    """One of git's four modes, or 0 if none is written."""
    if written is None:
        return 0
    mode = int(written, 8) if re.fullmatch(rb"[01][0-7]{5} *", written) else 0
    if stat.S_ISREG(mode):
        return EXECUTABLE if mode & stat.S_IXUSR else FILE
    if stat.S_ISLNK(mode):  # svn adds permission bits to a symlink's mode.
        return SYMLINK
    if mode != SUBMODULE:
        raise GitHeaderError("the header has an unknown file mode; make the patch again")
    return mode


def _split_names(both: bytes) -> tuple[str, str]:
    """git does not quote a space, so split at the space that leaves the same path on both sides.

    >>> _split_names(b"a/my b/notes b/my b/notes")
    ('a/my b/notes', 'b/my b/notes')
    """
    if found := re.fullmatch(rb"(%b) (.+)" % QUOTED, both) or re.fullmatch(rb'([^"]+) (%b)' % QUOTED, both):
        return unquote(found[1]), unquote(found[2])
    for space in re.finditer(b" ", both if len(both) < _LONGEST_NAMES else b""):
        old, new = both[: space.start()], both[space.end() :]
        if old == new or b"" != old.partition(b"/")[2] == new.partition(b"/")[2] or both.count(b" ") == 1:
            return unquote(old), unquote(new)
    return "", ""


# The grammar of a `---` or `+++` line: the file's name, and whether that side of it exists.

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


def absent_sides(action: str, names: Sides[NameLine], hunks: Sequence[Hunk]) -> Sides[bool]:
    """Whether each side of a file does not exist. `action` is what git's header says, if there is one."""

    def is_absent(side: Side) -> bool:
        name, stamp = names.on(side)
        if name is None or stamp.endswith(_NONEXISTENT):
            return True
        # GNU diff -N dates an absent file at the epoch, but some real files bear that date too.
        is_doubtful = _is_epoch(stamp) or stamp.endswith(b"(revision 0)")
        return is_doubtful and bool(hunks) and is_empty_side(hunks, side)

    return Sides(action == "create" or is_absent("old"), action == "delete" or is_absent("new"))


def is_empty_side(hunks: Sequence[Hunk], side: Side) -> bool:
    """Whether the hunks neither have lines on that side, nor count any above them."""
    return not any(hunk.on(side) or (hunk.in_patch.numbered and hunk.on(side).start) for hunk in hunks)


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
