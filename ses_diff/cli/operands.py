"""Turns OLD and NEW into what there is to compare, whether they are files, pipes or folders."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import product
from typing import TYPE_CHECKING

from ses_diff.cli.options import RENAME_THRESHOLD, Folders
from ses_diff.cli.output import refuse_to_overwrite
from ses_diff.cli.settings import Settings
from ses_diff.errors import DiffError
from ses_diff.sources.files import STDIN, read_file, read_pair, same_bytes, with_slashes
from ses_diff.sources.source import Notice, PairOrNotice, Source

if TYPE_CHECKING:
    from ses_diff.sources.folders import FolderOptions

_UNFINISHED_OUTPUT = ".ses-diff-" + "[0-9a-f]" * 12  # -o writes here first, perhaps inside a tree.


def find_pairs(
    old: str, new: str, labels: Sequence[str], folders: Folders, settings: Settings
) -> Iterator[PairOrNotice]:
    """Two files are read at once, so an error in reading comes before any output. Folders are read lazily."""
    old_is_folder, new_is_folder = _is_folder(old), _is_folder(new)
    if not old_is_folder and not new_is_folder:
        return _read_two_files(old, new, labels, folders, settings)
    if STDIN in (old, new):
        raise DiffError("standard input cannot be compared with a folder; name a file in it")
    missing = _missing(old, new, folders)
    if (old_is_folder and new_is_folder) or any(missing):
        from ses_diff.sources.folders import walk, walk_includes

        old_label, new_label = labelled(old, new, labels)
        options = folder_options(folders, settings)._replace(prefixes=(old_label, new_label))
        for output, root in product(filter(os.path.isfile, settings.outputs), filter(_is_folder, (old, new))):
            if walk_includes(root, output, options):
                advice = "name another file, or leave it out with -x"
                raise DiffError(f"{output}: the output would overwrite an input in {root}; {advice}")
        return walk(None if missing[0] else old, None if missing[1] else new, options)
    if old_is_folder:
        old = _same_name_in(old, new)
    else:
        new = _same_name_in(new, old)
    refuse_to_overwrite(settings.outputs, (old, new))
    return _read_two_files(old, new, labels, folders, settings)


def folder_options(folders: Folders, settings: Settings) -> FolderOptions:
    from ses_diff.sources.folders import FolderOptions

    return FolderOptions(
        recursive=folders.recursive or settings.wants_whole_trees,
        one_sided=folders.new_file or settings.wants_whole_trees,
        identical=settings.wants_identical,
        content=settings.wants_content,
        exclude=(*folders.exclude, *([_UNFINISHED_OUTPUT] if settings.outputs else [])),
        gitignore=folders.gitignore,
        rename_threshold=folders.rename_threshold or (RENAME_THRESHOLD if folders.find_renames else None),
        size_limit=settings.size_limit,
        reverse=settings.reverse,
        on_excluded=partial(_check_excluded, settings) if settings.hidden.folder_settings else None,
    )


def _check_excluded(settings: Settings, setting: str, old: str | None, new: str | None) -> None:
    from fnmatch import fnmatch

    name = os.path.basename(old or new or "")
    if name != ".git" and not fnmatch(name, _UNFINISHED_OUTPUT):  # Nobody misses these in a patch.
        settings.hidden.check_excluded(
            Folders.exclude if setting == "exclude" else Folders.gitignore, old, new
        )


def _read_two_files(
    old: str, new: str, labels: Sequence[str], folders: Folders, settings: Settings
) -> Iterator[PairOrNotice]:
    names, missing = labelled(old, new, labels), _missing(old, new, folders)
    if not settings.wants_content:
        same = same_bytes(os.devnull if missing[0] else old, os.devnull if missing[1] else new)
        both = " and ".join(names[::-1] if settings.reverse else names)
        if not same:
            return iter([Notice(f"Files {both} differ", "different")])
        return iter([Notice(f"Files {both} are identical", "same")] if settings.wants_identical else [])
    if any(missing):
        sources = [
            Source(path, b"") if gone else read_file(path, settings.size_limit, comparing=True)
            for path, gone in zip((old, new), missing, strict=True)
        ]
    else:
        sources = list(read_pair(old, new, settings.size_limit))
    for side, label in enumerate(labels):
        sources[side] = sources[side]._replace(name=label, labelled=True)
    return iter([(sources[0], sources[1])])


def labelled(old: str, new: str, labels: Sequence[str]) -> list[str]:
    """The names to show for OLD and NEW: each one's --label, or else its path."""
    if len(labels) > 2:
        raise DiffError("--label can be given twice at most: for OLD, then for NEW")
    return [*labels, *map(with_slashes, (old, new)[len(labels) :])]


def _missing(old: str, new: str, folders: Folders) -> list[bool]:
    """For OLD and NEW, whether it is absent and -N makes it empty. If both are absent, neither is excused."""
    missing = [folders.new_file and _is_missing(path) for path in (old, new)]
    return [False, False] if all(missing) else missing


def _is_missing(path: str) -> bool:
    try:
        os.stat(path)
    except OSError as error:
        return path != STDIN and isinstance(error, FileNotFoundError)
    return False


def _is_folder(path: str) -> bool:
    return path != STDIN and os.path.isdir(path)


def _same_name_in(folder: str, file: str) -> str:
    try:
        os.stat(file)
    except OSError as error:
        raise DiffError(f"{file}: {error.strerror}") from error
    return os.path.join(folder, os.path.basename(file))
