"""The .gitattributes and .gitmodules from before a change, so that it has no say in its own gate or report.

git reads those files from the checkout, and before 2.40 it cannot be told otherwise. So the old attribute
files are written to a scratch work tree, and git runs there.
"""

from __future__ import annotations

import os
import re
import shlex
from collections.abc import Iterable

from ses_diff.sources.git.config import Config
from ses_diff.sources.git.listing import Selection
from ses_diff.sources.git.process import WorkTree, git, split_at_nul

_ATTRIBUTES, _MODULES = ".gitattributes", ".gitmodules"
_FILE_ENTRY = re.compile(r"100\d+ (?:blob )?(\w+)(?: [02])?\t(.*)", re.DOTALL)  # Stage 2 is our side.
_COMMAND_KEY = re.compile(r"diff\..+\.textconv|filter\..+\.(?:clean|smudge|process)")


def old_git_files(selection: Selection) -> dict[str, str]:
    """The hash of each .gitattributes and .gitmodules on the old side, by path."""
    if tree := _old_tree(selection):
        listing = git("ls-tree", "-r", "-z", "--full-tree", tree)
    elif selection.cached:  # There is no commit yet.
        listing = b""
    else:
        listing = git("ls-files", "--stage", "-z", "--full-name", ":/", env={"GIT_LITERAL_PATHSPECS": "0"})
    lines = (line for line in split_at_nul(listing) if line.endswith((_ATTRIBUTES, _MODULES)))
    return {entry[2]: entry[1] for entry in map(_FILE_ENTRY.fullmatch, lines) if entry}


def ignored_submodules(old_files: dict[str, str], config: Config) -> dict[str, str]:
    """Each submodule's `ignore` setting, by path. As in git, the user's config goes before .gitmodules."""
    if _MODULES not in old_files:
        return {}
    listing = git("config", "--blob", old_files[_MODULES], "--no-includes", "--list", "-z")
    modules = dict(entry.partition("\n")[::2] for entry in split_at_nul(listing))
    keys = {
        path: key.removesuffix("path") + "ignore" for key, path in modules.items() if key.endswith(".path")
    }
    values = {path: config.get(key, modules.get(key, "")) for path, key in keys.items()}
    return {path: value for path, value in values.items() if value in ("none", "untracked", "dirty", "all")}


def old_work_tree(
    old_files: dict[str, str], paths: Iterable[str], scratch: str, root: str, config: Config
) -> WorkTree:
    """A work tree in the folder `scratch`, where `paths` have their old attributes."""
    folders = {""}
    for path in paths:
        parts = path.split("/")[:-1]
        # No checkout can hold a path with the first three, and the last would be both a file and a folder.
        if {"", ".", "..", _ATTRIBUTES}.isdisjoint(parts):
            folders.update("/".join(parts[: depth + 1]) + "/" for depth in range(len(parts)))
    for folder in folders:
        name = old_files.get(folder + _ATTRIBUTES)
        os.makedirs(os.path.join(scratch, folder), exist_ok=True)
        # Even an empty file is written. Without one, git would look in the index.
        with open(os.path.join(scratch, folder, _ATTRIBUTES), "wb") as file:
            file.write(git("cat-file", "blob", name) if name else b"")
    git_dir = os.fsdecode(git("rev-parse", "--absolute-git-dir")).removesuffix("\n")
    # A filter or a textconv may name a script by its path from the real root.
    go_to_root = f"cd {shlex.quote(os.path.abspath(root))} && "
    commands = {
        key: go_to_root + value for key, value in config.items() if value and _COMMAND_KEY.fullmatch(key)
    }
    return WorkTree(scratch, ("-C", scratch, f"--git-dir={git_dir}", "--work-tree=."), commands)


def _old_tree(selection: Selection) -> str:
    """The commit or tree that git diff takes for the old side. Empty if that is the index, or is unborn."""
    revisions = selection.revisions
    if selection.blobs:
        revision, colon, _ = revisions[0].partition(":")
        return revision if colon else ""
    if not revisions:
        head = git("rev-parse", "--quiet", "--verify", "HEAD", tolerate=1) if selection.cached else b""
        return head.decode().strip()
    names = git("rev-parse", *revisions, "--").decode().split()[:-1]
    if selection.merge_base:
        return git("merge-base", *[*names, "HEAD"][:2]).decode().strip()
    # A..B comes as B and ^A. A...B comes as both, and then their merge base with a ^.
    return next((name[1:] for name in names if name.startswith("^")), names[0])
