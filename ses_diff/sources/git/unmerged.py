"""The paths that a merge has left in conflict, and their files as the work tree stores them.

Paths are relative to the repository's root, which must be the current folder for all but `unmerged_paths`.
"""

from __future__ import annotations

import os
from collections.abc import Sequence
from tempfile import TemporaryDirectory
from typing import NamedTuple

from ses_diff.sources.git.process import git, split_at_nul
from ses_diff.sources.git.work_tree import scratch_objects_env

BASE, OURS, THEIRS = 1, 2, 3  # git's stages.


class IndexEntry(NamedTuple):
    mode: int
    object_name: str


def unmerged_paths(pathspecs: Sequence[str]) -> dict[str, dict[int, IndexEntry]]:
    """Each path's entries by stage. With no pathspec, those of the whole repository."""
    if pathspecs:
        git("ls-files", "--error-unmatch", "--", *pathspecs)
    found: dict[str, dict[int, IndexEntry]] = {}
    for line in split_at_nul(git("ls-files", "--unmerged", "--full-name", "-z", "--", *pathspecs or [":/"])):
        facts, _, path = line.partition("\t")
        mode, name, stage = facts.split()
        found.setdefault(path, {})[int(stage)] = IndexEntry(int(mode, 8), name)
    return found


def as_committed(path: str, data: bytes) -> bytes:
    """A work-tree file's content after `eol`, `working-tree-encoding` and its clean filter."""
    return _through_git(data, f"--path={path}", ["blob"])


def as_checked_out(path: str, data: bytes) -> bytes:
    """The inverse of `as_committed`."""
    return _through_git(data, "--no-filters", ["--filters", f"--path={path}"])


def stage(paths: Sequence[str]) -> None:
    git("update-index", "-z", "--stdin", stdin=b"".join(os.fsencode(path) + b"\0" for path in paths))


def _through_git(data: bytes, storing: str, reading: list[str]) -> bytes:
    """git converts only on the way into or out of an object store, so this uses a scratch one."""
    with TemporaryDirectory(prefix="ses-merge-") as scratch:
        env = scratch_objects_env(scratch)
        name = git("-c", "core.safecrlf=false", "hash-object", "-w", "--stdin", storing, stdin=data, env=env)
        return git("cat-file", *reading, name.decode().strip(), env=env)
