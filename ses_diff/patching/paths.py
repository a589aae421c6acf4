"""Turns the names in a patch into paths that stay within the folder."""

from __future__ import annotations

import os
import re
from collections.abc import Callable
from typing import NamedTuple

from ses_diff.errors import DiffError
from ses_diff.patching.file_patch import FilePatch, Patch

# Windows and macOS take more spellings than one for .git.
_GIT_FOLDER = re.compile(r"(?:^|[/\\])(?:\.git|git~1)[. ]*(?:$|[/\\:])", re.IGNORECASE)
_IGNORED_BY_MACOS = re.compile("[\u200c-\u200f\u202a-\u202e\u206a-\u206f\ufeff]")


class Naming(NamedTuple):
    """How one whole patch's names are read."""

    strip: int | None  # Leading folders to drop. None leaves it to git's header.
    plain_strip: int  # The same for a file patch without that header.
    use_old: bool  # Which name is the file's, where the two differ.


def safe_path(name: str) -> str:
    """
    >>> safe_path("./src//main.c")
    'src/main.c'
    """
    if fault := _fault(name):
        raise DiffError(f"{name}: refused, since the path {fault}")
    return "/".join(part for part in name.split("/") if part not in ("", "."))


def naming_of(patch: Patch, strip: int | None, exists: Callable[[str], bool]) -> Naming:
    """The reading under which the most files exist.

    The file on the `---` line comes first, also in reverse, so that -R undoes what the patch did. The
    choice never depends on what fits, or a second -R would go on to the other file.
    """
    needed = [file for file in patch.files if not file.may_create and not file.moves]
    plain = [file for file in patch.files if not file.from_git]
    deepest = max((name.count("/") for file in plain for name in (file.old_name, file.new_name)), default=0)
    sides = (not patch.reverse, patch.reverse)
    only_whole_files = all(not file.from_git and file.action != "edit" for file in patch.files)
    if strip is None and only_whole_files and old_tree(patch, exists):  # Counting files cannot tell then.
        return Naming(strip, 0, not patch.reverse)
    found = {
        naming: sum(any(map(exists, _candidates(file, naming))) for file in needed)
        for level in (range(min(deepest, 32) + 1) if strip is None else [strip])
        for naming in (Naming(strip, level, side) for side in sides)
    }
    if not any(found.values()):
        return Naming(strip, _prefix_length(plain) if strip is None else strip, not patch.reverse)
    return max(found, key=found.__getitem__)


def old_tree(patch: Patch, exists: Callable[[str], bool]) -> str | None:
    """The first of the two folders that the patch compared, if both of them are here.

    A project may have folders of its own named `a` and `b`. They count only if one holds the file.
    """
    file = next((file for file in patch.files if file.old_name and file.new_name and not file.moves), None)
    if not file:
        return None
    names = (file.new_name, file.old_name) if patch.reverse else (file.old_name, file.new_name)
    old, new = ("/".join(name.split("/")[: _prefix_length([file])]) for name in names)
    if old == new or names[0].removeprefix(old) != names[1].removeprefix(new):
        return None
    if not exists(old) or not exists(new) or ((old, new) == ("a", "b") and not any(map(exists, names))):
        return None
    return old


def paths(patch: Patch, file: FilePatch, naming: Naming, exists: Callable[[str], bool]) -> tuple[str, str]:
    """Where the file is, and where it will be."""
    if file.moves:
        old, new = (_stripped(name, file, naming) for name in (file.old_name, file.new_name))
    else:
        names = _candidates(file, naming)
        old = new = names[0] if file.action == "create" else next(filter(exists, names), names[0])
    if not file.old_name and not file.new_name:
        raise DiffError(f"{patch.name}: line {file.line}: the hunk names no file; name the file as TARGET")
    if not old or not new:
        cause = "no file name is left" + (f" after -p {naming.strip}" if naming.strip else "")
        raise DiffError(f"{patch.name}: line {file.line}: {cause}; give a lower -p, or name the TARGET")
    return safe_path(old), safe_path(new)


def is_safe(name: str) -> bool:
    return not _fault(name)


def _candidates(file: FilePatch, naming: Naming) -> list[str]:
    """Two names in one folder, as `main.c.orig` and `main.c`, may stand in for each other. Names in
    two folders may not, or a patch could land partly in each tree.
    """
    old, new = (_stripped(name, file, naming) for name in (file.old_name, file.new_name))
    if not old or not new or old == new:
        return [old or new]
    if os.path.dirname(old) != os.path.dirname(new):
        return [old if naming.use_old else new]
    if file.action == "create":
        return [new]
    if old.startswith(new) or new.startswith(old):  # The longer is a backup or a draft of the shorter.
        return sorted([old, new], key=len)
    return [old, new] if naming.use_old else [new, old]


def _stripped(name: str, file: FilePatch, naming: Naming) -> str:
    if file.moves:
        count = max((naming.strip or 0) - 1, 0)
    elif naming.strip is not None:
        count = naming.strip
    elif file.from_git:
        count = file.old_name != file.new_name  # They are equal under --no-prefix.
    else:
        count = naming.plain_strip
    if naming.strip is None and _fault(name):  # A guess never makes a refused name pass.
        return name
    return "/".join((name.split("/") if file.from_git else re.split("/+", name))[count:])


def _prefix_length(files: list[FilePatch]) -> int:
    """The folders in which the first file's two names differ, such as `a/` and `b/`."""
    if not files:
        return 0
    old, new = (name.split("/")[:-1] for name in (files[0].old_name, files[0].new_name))
    if not old or not new:
        return int((old or new)[:1] in (["a"], ["b"]))
    return max((depth for depth, (a, b) in enumerate(zip(old, new, strict=False), 1) if a != b), default=0)


def _fault(name: str) -> str | None:
    parts = name.split("/")
    if name.startswith("/") or ".." in parts or (os.name == "nt" and re.search(r"[\\:]", name)):
        return "leads out of the folder; drop its leading folders with -p, or name the TARGET"
    if _GIT_FOLDER.search(_IGNORED_BY_MACOS.sub("", name)):
        return "enters .git"
    if "\0" in name or parts[-1] in ("", "."):
        return "is not a file's"
    return None
