"""Lines that stand for a change which the patch does not carry. None may be lost without a word."""

from __future__ import annotations

import re

from ses_diff.patching.file_patch import FilePatch
from ses_diff.patching.parsers.patch_lines import PatchLines

_BINARY = "the patch does not hold the change to a binary file"
# Each pattern is matched at the start of a line, which is joined to the next line by LF.
_REFUSED = {
    rb"GIT binary patch$": "the binary patch has no `diff --git` header above it; get a whole copy",
    rb"\(?Binary files (?:.* )?differ\)?$": (
        f"{_BINARY}; make it with --binary in ses-diff or git, or with -a in GNU diff"
    ),
    # svn translates its notice, but not the line after it.
    rb"Binary file .* has changed$|Cannot display: |.+\nsvn:mime-type = ": (
        f"{_BINARY}; make it with --git in svn or hg, or without that file"
    ),
    rb"Files .* and .* differ$": "the patch says that two files differ, but not how; make it with diff -au",
    rb"Symbolic links .* and .* differ$": "the symlink's new target is not given; use ses-diff -rN",
    rb"diff --(?:cc|combined) |@@@+ -\d": (
        "a merge's combined diff cannot be applied; diff against one parent"
    ),
    rb"\* Unmerged path ": "a file with a conflict has no diff; resolve it, and make the patch again",
    rb"\*\*\* \d+(?:,\d+)? \*{4}$": "a context diff's hunk lacks its row of stars; get a whole copy",
    rb"(?:\x1b\[[\d;]*m)+(?:diff -|--- |@@ -|[\d,]+[acd]\d)": "the diff is coloured; make it without colours",
    rb"cvs \w+: .* no comparison available$": "CVS left a file out; make the patch with cvs diff -N",
    rb"=== (?:renamed \w+|(?:added|removed|modified) symlink) '"
    rb"|=== modified file '.*' \(properties changed"
    rb"|=== (?:added|removed) file '.*\n(?!--- |Binary )": (
        "bzr describes this change only in words; make the patch with --format=git"
    ),
}
_NOTED = {
    rb"Only in .*: ": "make the patch with -N to carry it",
    rb"File .* is an? .* while file .* is an? ": "change that file by hand",
    rb"Submodule .* (?:[0-9a-f]{4,}\.\.\.?[0-9a-f]{4,}|contains \w+ content$)": "check it out with git",
    rb"diff -r [0-9a-f]{12,40} .*\n(?!--- |Binary )": "make the patch with --git to carry it",
}
_HARMLESS = (b"diff ", b"Common subdirectories: ")


def _any_of(patterns: dict[bytes, str]) -> re.Pattern[bytes]:
    return re.compile(b"|".join(b"(%b)" % pattern for pattern in patterns), re.MULTILINE)


_ANY_REFUSED, _ANY_NOTED = _any_of(_REFUSED), _any_of(_NOTED)


def refuse_notice(lines: PatchLines) -> None:
    """Raises DiffError if the next line stands for a change that cannot be applied."""
    if cause := _look_up(lines, _ANY_REFUSED, _REFUSED):
        raise lines.error(cause)


def note_notice(lines: PatchLines) -> bool:
    """Warn if the next line is a notice such as `Only in a: x`, and return whether it is one.

    These are not refused, since ses-diff itself writes some of them into patches that must apply.
    """
    if advice := _look_up(lines, _ANY_NOTED, _NOTED):
        lines.note(f"not applied: {lines.text_at(lines.index)}; {advice}")
    return bool(advice)


def note_translated_notices(lines: PatchLines, unread: list[int], files: list[FilePatch]) -> None:
    """GNU diff writes its notices in the user's language, but each names a path in one of the two trees."""
    if not files:
        return
    first = min([files[0].line - 1, *(index for index in unread if lines.raw[index].startswith(b"diff -"))])
    has_commands = any(lines.raw[index].startswith(b"diff -") for index in unread)
    while first and lines.raw[first - 1].strip():  # An empty line sets a description apart from the diff.
        first -= 1
    plain = (file for file in files if not file.from_git)
    tops = {
        name.partition("/")[0] for file in plain for name in (file.old_name, file.new_name) if "/" in name
    }
    if len(tops) != 2 or "" in tops:
        return
    either = "|".join(map(re.escape, tops))
    names_a_tree = re.compile(rf"(?<![\w/.-])(?:{either})(?![\w.])", re.ASCII)
    # One path in both trees, with only an "and" between. `Common subdirectories` has a colon before them.
    tree = rf"(?<![\w/.-])(?:{either})/"
    names_both = re.compile(rf"^[^:\N{{FULLWIDTH COLON}}]*{tree}(.+)\S? ?\S{{1,8}} ?\S?{tree}\1", re.ASCII)
    for index in unread:
        line = lines.raw[index]
        if index < first or line.startswith((*_HARMLESS, b" ")) or line.rstrip().endswith(b" are identical"):
            continue
        text = lines.text_at(index)
        if names_both.search(text):
            cause = "the patch seems to say that two files differ, but not how"
            raise lines.error(f"{cause}; make it with LC_ALL=C diff -a", index + 1)
        if has_commands and names_a_tree.search(text):
            lines.note(f"passed over, though it may stand for a change: {text}", index + 1)


def _look_up(lines: PatchLines, either: re.Pattern[bytes], table: dict[bytes, str]) -> str | None:
    """The table's text for the pattern that matches at the next line, if one does."""
    found = either.match(lines.peek() + b"\n" + lines.peek(1))
    return list(table.values())[found.lastindex - 1] if found and found.lastindex else None
