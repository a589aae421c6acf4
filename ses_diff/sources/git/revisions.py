"""Reads git diff's operands, and catches the forms for which its listing would mislead."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import NamedTuple

from ses_diff.errors import DiffError
from ses_diff.sources.git.process import git

SHALLOW_CLONE_HINT = "the clone is shallow, so try git fetch --unshallow"
SEVERAL_PARENTS_ERROR = "a merge cannot be compared with several parents at once; give two revisions"


class Revisions(NamedTuple):
    arguments: tuple[str, ...]  # For git diff.
    blobs: bool = False  # They name two blobs, or one blob to compare with a file.
    note: str = ""  # For the user, where the comparison is not the one that git diff makes.


def split_operands(operands: tuple[str, ...]) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Revisions and pathspecs, told apart by git's rules where no `--` does it."""
    if not operands:
        return (), ()
    _refuse_options(operands)
    printed = os.fsdecode(git("rev-parse", "--no-revs", *operands))
    count = len(operands)
    while count and printed.endswith(line := f"{operands[count - 1]}\n"):
        count, printed = count - 1, printed.removesuffix(line)
    for name in filter(os.path.lexists, operands[:count]):
        if git("rev-parse", "--is-inside-work-tree").strip() == b"true":
            raise DiffError(f"'{name}' is both a revision and a file; put -- between revisions and paths")
    return operands[:count], operands[count:]


def resolve_revisions(revisions: tuple[str, ...]) -> Revisions:
    """The arguments for git diff. Three or more commits are refused.

    git would take them for a combined diff, which is empty for a clean merge.
    """
    if not revisions:
        return Revisions(())
    _refuse_options(revisions)
    try:
        names = [name.lstrip("^") for name in git("rev-parse", *revisions, "--").decode().split()[:-1]]
    except DiffError:
        return Revisions(revisions)  # git diff will say what is wrong with them.
    if not names:
        raise DiffError(f"{revisions[0]}: that commit has no parent here; give two revisions")
    if len(revisions) == 1 and revisions[0].endswith("^!"):
        return _against_first_parent(revisions[0].removesuffix("^!"), names[0], names[1:])
    if len(names) > 2 and not (len(revisions) == 1 and "..." in revisions[0]):
        raise DiffError(SEVERAL_PARENTS_ERROR)
    return Revisions(revisions, blobs=git("cat-file", "-t", names[0] + "^{}").strip() == b"blob")


def _against_first_parent(revision: str, commit: str, parents: list[str]) -> Revisions:
    """Spells out `REV^!` as a parent and REV. A root commit is compared with the empty tree.

    Given `REV^!` and no parent, git itself would silently compare REV with the work tree.
    """
    if len(parents) > 1:
        note = (
            f"{revision} is a merge, and was compared with its first parent; {revision}^-2 takes the second"
        )
        return Revisions((parents[0], commit), note=note)
    if parents:
        return Revisions((parents[0], commit))
    if b"\nparent " in git("cat-file", "commit", commit).partition(b"\n\n")[0]:
        raise DiffError(f"{revision}^!: the parent is missing; {SHALLOW_CLONE_HINT}")
    return Revisions((git("hash-object", "-t", "tree", "--stdin").decode().strip(), commit))


def _refuse_options(revisions: Iterable[str]) -> None:
    for revision in revisions:
        if revision.startswith("-"):
            raise DiffError(f"bad revision '{revision}'; a path that starts with a dash goes after --")
