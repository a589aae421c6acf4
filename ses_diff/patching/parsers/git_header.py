"""Reads git's extended header: names, modes, renames and copies."""

from __future__ import annotations

import re
import stat

from ses_diff.patching.file_patch import Action, FilePatch
from ses_diff.patching.parsers.patch_lines import PatchLines
from ses_diff.quoting import QUOTED, unquote
from ses_diff.sources.source import EXECUTABLE, FILE, SUBMODULE, SYMLINK

OPENING = b"diff --git "
_FIELD = re.compile(
    rb"((?:old|new|new file|deleted file) mode|(?:rename|copy) (?:from|to)"
    rb"|(?:(?:dis)?similarity )?index) (.*)"
)
_INDEX = re.compile(rb"(\w+)\.\.(\w+)(?: (\d+))?")
# No object at all, and the empty file under SHA-1 and SHA-256.
_NO_CONTENT = re.compile(rb"0+$|e69d|473a")
_LONGEST_NAMES = 1 << 14


def read_git_header(lines: PatchLines) -> tuple[FilePatch, bool]:
    """Also whether the header is a whole change by itself, with no hunk."""
    file = FilePatch(lines.index + 1, *_names(lines.take().removeprefix(OPENING)), from_git=True)
    fields: dict[bytes, bytes] = {}
    while found := _FIELD.match(lines.peek()):
        lines.take()
        fields[found[1]] = found[2]
    index = _INDEX.match(fields.get(b"index", b""))
    old_mode, new_mode, created, deleted = (
        _mode(fields.get(name + b" mode"), lines, file)
        for name in (b"old", b"new", b"new file", b"deleted file")
    )
    actions: list[Action] = [action for action in ("rename", "copy") if _has(fields, action, lines, file)]
    if actions:
        old, new = (unquote(fields[f"{actions[0]} {end}".encode()]) for end in ("from", "to"))
        file = file._replace(old_name=old, new_name=new)
    if created:
        actions.append("create")
    if deleted:
        actions.append("delete")
    if len(actions) > 1 or bool(old_mode) != bool(new_mode):
        raise lines.trouble("the header contradicts itself; make the patch again", file.line)
    same_mode = 0 if created or deleted else _mode(index[3] if index else None, lines, file)
    file = file._replace(
        action=actions[0] if actions else "edit",
        old_mode=deleted or old_mode or same_mode,
        new_mode=created or new_mode or same_mode,
        blob_ids=(index[1].decode(), index[2].decode()) if index else ("", ""),
    )
    same_content = not index or index[1] == index[2] or all(map(_NO_CONTENT.match, index.groups()[:2]))
    same_content &= fields.get(b"similarity index", b"100%") == b"100%"
    return file, same_content and bool(actions or new_mode)


def _has(fields: dict[bytes, bytes], action: str, lines: PatchLines, file: FilePatch) -> bool:
    old, new = (bool(fields.get(f"{action} {end}".encode())) for end in ("from", "to"))
    if old != new:
        raise lines.trouble(f"the {action} lacks one of its names; get a whole copy of the patch", file.line)
    return old


def _mode(written: bytes | None, lines: PatchLines, file: FilePatch) -> int:
    if written is None:
        return 0
    mode = int(written, 8) if re.fullmatch(rb"[01][0-7]{5} *", written) else 0
    if stat.S_ISREG(mode):
        return EXECUTABLE if mode & stat.S_IXUSR else FILE
    if stat.S_ISLNK(mode):  # svn adds permissions.
        return SYMLINK
    if mode != SUBMODULE:
        raise lines.trouble("the header has an unknown file mode; make the patch again", file.line)
    return mode


def _names(both: bytes) -> tuple[str, str]:
    """git does not quote a space, so the names part where they leave the same path on either side.

    >>> _names(b"a/my b/notes b/my b/notes")
    ('a/my b/notes', 'b/my b/notes')
    """
    if found := re.fullmatch(rb"(%b) (.+)" % QUOTED, both) or re.fullmatch(rb'([^"]+) (%b)' % QUOTED, both):
        return unquote(found[1]), unquote(found[2])
    for space in re.finditer(b" ", both if len(both) < _LONGEST_NAMES else b""):
        old, new = both[: space.start()], both[space.end() :]
        if old == new or b"" != old.partition(b"/")[2] == new.partition(b"/")[2] or both.count(b" ") == 1:
            return unquote(old), unquote(new)
    return "", ""
