"""Asks git what changed, without the content, overriding config such as diff.orderFile."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable
from typing import NamedTuple

from ses_diff.errors import DiffError
from ses_diff.quoting import unquote
from ses_diff.sources.git.process import NULL_FILE, git, split_at_nul
from ses_diff.sources.git.revisions import SEVERAL_PARENTS_ERROR, SHALLOW_CLONE_HINT

# Whatever the user's config says, the output has the form that is parsed here.
_DIFF = ("diff", "--no-ext-diff", "--no-textconv", "--no-color", "--no-relative", f"-O{NULL_FILE}")
_SUBMODULE_HUNK = rb"(?m)^\+\+\+ (.*?)\t?\n@@.*\n(?:-.*\n)?\+Subproject commit (.*)"


class Selection(NamedTuple):
    """What to ask git diff for."""

    revisions: tuple[str, ...]
    pathspecs: tuple[str, ...]
    cached: bool = False
    renames: bool = True
    blobs: bool = False  # The revisions name two blobs, or a blob to compare with a file.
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
    """The repository's root, relative to the current folder. Raises outside a repository."""
    return os.fsdecode(git("rev-parse", "--show-cdup")).removesuffix("\n") or "."


def fetch_blobs(selection: Selection) -> None:
    """Has a partial clone fetch all that the change needs at once, where cat-file would fetch one by one.

    git fetches when it is asked for a statistic. No change has the status X, so it then compares nothing.
    """
    _git_diff("--shortstat", "--no-renames", "--diff-filter=X", *_arguments(selection))


def list_changes(selection: Selection, save_memory: bool = False) -> list[Change]:
    """The changed paths, with their modes and hashes.

    git loads whole files for two purposes, which `save_memory` limits: files that were only touched stay
    in the list for the caller to drop, and if rename detection fails, the list is made without it.
    """
    config = ("-c", "diff.autoRefreshIndex=false") if save_memory else ()
    renames = "--find-renames" if selection.renames else "--no-renames"
    flags = ("--raw", "-z", "--no-abbrev", renames)
    try:
        changes = _parse_raw(_git_diff(*flags, *_arguments(selection), config=config))
    except DiffError:
        if not (save_memory and selection.renames):
            raise
        return list_changes(selection._replace(renames=False), save_memory)
    return _with_new_path(changes[0], selection) if selection.blobs and changes else changes


def _with_new_path(change: Change, selection: Selection) -> list[Change]:
    """Of two blobs, or a blob and a file, --raw gives only the old path. --numstat gives both."""
    as_binary = ("-c", "core.bigFileThreshold=1")  # git then takes them for binary, and compares no lines.
    found = split_at_nul(_git_diff("--numstat", "-z", *_arguments(selection), config=as_binary))
    if len(found) != 3:  # The counts, and two paths if they differ.
        return [change] if found else []
    return [change._replace(new=change.new._replace(path=found[2]))]


def _git_diff(*args: str, config: tuple[str, ...] = ()) -> bytes:
    """Runs git diff. In a shallow clone, an error gets a hint, since missing history is the likely cause."""
    try:
        return git(*config, *_DIFF, *args)
    except DiffError as error:
        if b"true" in git("rev-parse", "--is-shallow-repository"):
            raise DiffError(f"{error}; {SHALLOW_CLONE_HINT}") from None
        raise


def _parse_raw(listing: bytes) -> list[Change]:
    """Reads `git diff --raw -z`: `:OLD_MODE NEW_MODE OLD_HASH NEW_HASH STATUS`, then one path or two."""
    rest = iter(split_at_nul(listing))
    changes = []
    for summary in rest:
        if summary.startswith("::"):
            raise DiffError(SEVERAL_PARENTS_ERROR)
        old_mode, new_mode, old_name, new_name, status = summary[1:].split()
        old_path = next(rest)
        new_path = next(rest) if status[0] in "RC" else old_path
        old, new = _entry(old_path, old_mode, old_name), _entry(new_path, new_mode, new_name)
        changes.append(Change(old, new, status == "U"))
    return changes


def submodule_states(selection: Selection, paths: Iterable[str]) -> dict[str, str]:
    """Each submodule's new commit, with `-dirty` if it has edits. git prints that only in a patch."""
    narrowed = selection._replace(pathspecs=tuple(f":(top,literal){path}" for path in paths))
    flags = ("--patch", "--no-renames", "--no-prefix", "--submodule=short")
    patch = git(*_DIFF, *flags, *_arguments(narrowed), env={"GIT_LITERAL_PATHSPECS": "0"})
    return {unquote(path): os.fsdecode(state) for path, state in re.findall(_SUBMODULE_HUNK, patch)}


def _arguments(selection: Selection) -> list[str]:
    pathspecs = selection.pathspecs
    if len(pathspecs) == 2:  # Repeat one: given two, one outside the repository, git assumes --no-index.
        pathspecs += pathspecs[1:]
    flags = ["--cached"] * selection.cached + ["--ignore-submodules=untracked"] * selection.every_submodule
    return [*flags, *selection.revisions, "--", *pathspecs]


def _entry(path: str, mode: str, object_name: str) -> GitEntry:
    """git prints a hash of zeros where it has none."""
    return GitEntry(path, int(mode, 8), object_name if object_name.strip("0") else "")
