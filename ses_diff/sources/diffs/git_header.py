"""The grammar of git's header: the `diff --git` line, and the modes, renames and blob ids below it."""

from __future__ import annotations

import re
import stat
from collections.abc import Sequence
from typing import Literal, NamedTuple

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
    blob_ids: tuple[str, str]  # Old and new, perhaps shortened. Empty if there is no `index` line.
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
        blob_ids=(index[1].decode(), index[2].decode()) if index else ("", ""),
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
