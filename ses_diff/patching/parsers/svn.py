"""Reads what svn adds to a unified diff: properties, symlinks, and entries that show nothing."""

from __future__ import annotations

import re

from ses_diff.model.source import EXECUTABLE, FILE, SYMLINK
from ses_diff.patching.file_patch import FilePatch
from ses_diff.patching.parsers.patch_lines import PatchLines
from ses_diff.quoting import unquote

LINK_PREFIX = b"link "  # svn stores a symlink as a file that holds this and the target.
INDEX_OPENING = b"Index: "
_MODES = {b"svn:executable": EXECUTABLE, b"svn:special": SYMLINK}
# The words are translated, so the line of underscores is what tells the section.
_PROPERTY_RULE = b"_" * 67
_PROPERTY = re.compile(rb"(Added|Deleted|Modified|Name): (\S+)")
_VALUE_STARTS = (b"## ", b" ", b"+", b"-", b"\\", b"Cannot display: property")


def at_index(lines: PatchLines) -> bool:
    """Whether `Index: NAME` and a line of `=` come next. CVS and quilt open a file in the same way."""
    return lines.peek().startswith(INDEX_OPENING) and lines.peek(1) == b"=" * 67


def read_index(lines: PatchLines) -> str:
    name = unquote(lines.take().removeprefix(INDEX_OPENING))
    lines.index += 1
    return name


def at_properties(lines: PatchLines) -> bool:
    """Whether a `Property changes on: NAME` section comes next."""
    ahead = int(not lines.peek())
    return lines.peek(ahead + 1) == _PROPERTY_RULE and bool(_PROPERTY.fullmatch(lines.peek(ahead + 2)))


def at_properties_of(lines: PatchLines, name: str, file: FilePatch) -> bool:
    """Whether this file's properties come next. Under --git their name has another root, so any counts."""
    if not at_properties(lines):
        return False
    is_translated = not (lines.peek() or lines.peek(1)).startswith(b"Property changes on:")
    return is_translated or file.from_git or properties_owner(lines) == name


def properties_owner(lines: PatchLines) -> str:
    """The NAME in `Property changes on: NAME`."""
    return unquote((lines.peek() or lines.peek(1)).partition(b": ")[2])


def read_properties(lines: PatchLines, name: str, file: FilePatch) -> FilePatch:
    """Turn svn:executable and svn:special into modes, and warn of the properties that only svn can set."""
    lines.index += 2 if lines.peek() else 3
    old_mode = new_mode = 0
    while found := _PROPERTY.fullmatch(lines.peek()):
        verb, key = found.groups()
        if key not in _MODES and file.action != "delete":
            lines.note(f"not applied: the property {unquote(key)} of {name}; set it with svn")
        lines.index += 1
        if verb == b"Name":  # Before svn 1.5, only the value's sign told.
            verb = b"Added" if lines.peek().lstrip().startswith(b"+") else b"Deleted"
        if key in _MODES and verb == b"Added":
            new_mode = max(new_mode, _MODES[key])
        elif key in _MODES and verb == b"Deleted":
            old_mode = max(old_mode, _MODES[key])
        while not lines.at_end and _in_value(lines):
            lines.index += 1
    if file.stated_mode or not (old_mode or new_mode):  # Under --git, the header has said it.
        return file
    file = file._replace(
        old_mode=0 if file.action == "create" else old_mode or FILE,
        new_mode=0 if file.action == "delete" else new_mode or FILE,
    )
    return file.without_link_prefix()


def _in_value(lines: PatchLines) -> bool:
    """Whether the next line is still part of a property's value."""
    if lines.at_names() and lines.peek(2).startswith(b"@@"):
        return False
    return lines.peek().startswith(_VALUE_STARTS) or not (lines.peek() or at_properties(lines))


def without_revision(file: FilePatch) -> FilePatch:
    """svn writes `copy from NAME@7`."""
    return file._replace(old_name=re.sub(r"@\d+$", "", file.old_name)) if file.action == "copy" else file


def without_repeated_deletions(files: list[FilePatch]) -> list[FilePatch]:
    """`svn diff --git` writes a move as a rename, and then again as the deletion of the old name."""
    moved = {(file.commit, file.old_name) for file in files if file.from_svn and file.action == "rename"}
    return [
        file
        for file in files
        if not (file.from_svn and file.action == "delete")
        or (file.commit, file.old_name.removeprefix("a/")) not in moved
    ]


def report_name_only(lines: PatchLines, name_only: dict[int, str], files: list[FilePatch]) -> None:
    """Plain `svn diff` gives only the name of a new empty file, of a copy, and of a move's new end."""
    advice = "make the patch with svn diff --git"
    for line, name in name_only.items():
        if name.endswith((" (added)", " (deleted)")):
            advice = "make the patch without --no-diff-added or --no-diff-deleted"
            raise lines.error(f"svn left out the lines of {name}; {advice}", line)
        if any(file.action == "delete" for file in files):
            cause = f"svn shows nothing of {name}, so a file that was moved there would be lost"
            raise lines.error(f"{cause}; {advice}", line)
        lines.note(
            f"not applied: {name}, an empty file or a copy, of which svn shows nothing; {advice}", line
        )
