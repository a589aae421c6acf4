"""Asks git what changed, without the content."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable
from typing import NamedTuple

from ses_diff.errors import DiffError
from ses_diff.quoting import unquote
from ses_diff.sources.git.process import NULL_FILE, git, split_at_nul
from ses_diff.sources.git.revisions import DEEPEN, SEVERAL_PARENTS

# Whatever the user's config says, the output has the form that is parsed here.
_DIFF = ("diff", "--no-ext-diff", "--no-textconv", "--no-color", "--no-relative", f"-O{NULL_FILE}")
_SUBMODULE_HUNK = rb"(?m)^\+\+\+ (.*?)\t?\n@@.*\n(?:-.*\n)?\+Subproject commit (.*)"


class Selection(NamedTuple):
    revisions: tuple[str, ...]
    pathspecs: tuple[str, ...]
    cached: bool = False
    renames: bool = True
    blobs: bool = False  # Two blobs, or a blob and a file.
    every_submodule: bool = False  # Even one that .gitmodules or git's config says to ignore.


class GitEntry(NamedTuple):
    path: str
    mode: int  # 0 if it is absent.
    object_name: str  # Empty if git has yet to read it from the work tree.


class Change(NamedTuple):
    old: GitEntry
    new: GitEntry
    unmerged: bool


def work_tree_root() -> str:
    """The way there from the current folder. Outside a repository, this is trouble."""
    return os.fsdecode(git("rev-parse", "--show-cdup")).removesuffix("\n") or "."


def fetch_blobs(selection: Selection) -> None:
    """Has a partial clone fetch all that the change needs at once, where cat-file would fetch one by one.

    git fetches when it is asked for a statistic. No change has the status X, so it then compares nothing.
    """
    _diff("--shortstat", "--no-renames", "--diff-filter=X", *_arguments(selection))


def list_changes(selection: Selection, sparing: bool = False) -> list[Change]:
    """git loads whole files to see if they were only touched, and to pair renames. `sparing` leaves
    the first to the caller, and does without the second if it fails.
    """
    config = ("-c", "diff.autoRefreshIndex=false") if sparing else ()
    renames = "--find-renames" if selection.renames else "--no-renames"
    flags = ("--raw", "-z", "--no-abbrev", renames)
    try:
        changes = _parse(_diff(*flags, *_arguments(selection), config=config))
    except DiffError:
        if not (sparing and selection.renames):
            raise
        return list_changes(selection._replace(renames=False), sparing)
    return _with_new_path(changes[0], selection) if selection.blobs and changes else changes


def _with_new_path(change: Change, selection: Selection) -> list[Change]:
    """Of two blobs, or a blob and a file, --raw gives only the old path. --numstat gives both."""
    uncounted = ("-c", "core.bigFileThreshold=1")  # git then takes them for binary, and compares no lines.
    found = split_at_nul(_diff("--numstat", "-z", *_arguments(selection), config=uncounted))
    if len(found) != 3:  # The counts, and two paths if they differ.
        return [change] if found else []
    return [change._replace(new=change.new._replace(path=found[2]))]


def _diff(*args: str, config: tuple[str, ...] = ()) -> bytes:
    try:
        return git(*config, *_DIFF, *args)
    except DiffError as error:
        if b"true" in git("rev-parse", "--is-shallow-repository"):
            raise DiffError(f"{error}; {DEEPEN}") from None
        raise


def _parse(listing: bytes) -> list[Change]:
    rest = iter(split_at_nul(listing))
    changes = []
    for facts in rest:
        if facts.startswith("::"):
            raise DiffError(SEVERAL_PARENTS)
        old_mode, new_mode, old_name, new_name, status = facts[1:].split()
        old_path = next(rest)
        new_path = next(rest) if status[0] in "RC" else old_path
        old, new = _entry(old_path, old_mode, old_name), _entry(new_path, new_mode, new_name)
        changes.append(Change(old, new, status == "U"))
    return changes


def submodule_states(selection: Selection, paths: Iterable[str]) -> dict[str, str]:
    """The new commit of each, with `-dirty` if it has edits of its own. Only a patch tells that."""
    narrowed = selection._replace(pathspecs=tuple(f":(top,literal){path}" for path in paths))
    flags = ("--patch", "--no-renames", "--no-prefix", "--submodule=short")
    patch = git(*_DIFF, *flags, *_arguments(narrowed), env={"GIT_LITERAL_PATHSPECS": "0"})
    return {unquote(path): os.fsdecode(state) for path, state in re.findall(_SUBMODULE_HUNK, patch)}


def _arguments(selection: Selection) -> list[str]:
    pathspecs = selection.pathspecs
    if len(pathspecs) == 2:  # If one lay outside the repository, git would compare the two with each other.
        pathspecs += pathspecs[1:]
    flags = ["--cached"] * selection.cached + ["--ignore-submodules=untracked"] * selection.every_submodule
    return [*flags, *selection.revisions, "--", *pathspecs]


def _entry(path: str, mode: str, object_name: str) -> GitEntry:
    return GitEntry(path, int(mode, 8), object_name if object_name.strip("0") else "")
