"""Turns OLD and NEW into what there is to compare, whether they are files, pipes or folders."""

from __future__ import annotations

import os
from collections.abc import Iterator
from fnmatch import fnmatch
from functools import partial
from itertools import product
from typing import TYPE_CHECKING

from ses_diff.cli.options import flag
from ses_diff.cli.output import refuse_to_overwrite
from ses_diff.cli.parsing import Option
from ses_diff.cli.settings import Settings
from ses_diff.errors import DiffError
from ses_diff.sources.files import STDIN, read_file, read_pair, same_bytes, with_slashes
from ses_diff.sources.source import Found, Notice, Source

if TYPE_CHECKING:
    from ses_diff.sources.folders import FolderOptions

_RENAME_THRESHOLD = 50
_UNFINISHED_OUTPUT = ".ses-diff-" + "[0-9a-f]" * 12  # -o writes here first, perhaps inside a tree.


def _percentage(value: str | int) -> int:
    number = str(value).removesuffix("%")
    if not number.isdecimal() or not 1 <= int(number) <= 100:
        raise ValueError(f"{value!r} is not a percentage from 1 to 100")
    return int(number)


FOLDER_OPTIONS: list[Option] = [
    flag("-r", "--recursive", help="Compare subfolders too."),
    flag("-N", "--new-file", help="Show an absent file as added or deleted."),
    Option(
        "-x",
        "--exclude",
        multiple=True,
        metavar="PATTERN",
        scope="comparison",
        help="Leave out the names or paths that match a shell pattern.",
    ),
    flag("--gitignore", scope="comparison", help="Leave out .git, and what .gitignore files name."),
    flag("-M", "--find-renames", help="Pair deleted files with similar added ones. Implies -N."),
    Option(
        "--rename-threshold",
        type=_percentage,
        metavar="PERCENT",
        help=f"How similar a renamed file is. Implies -M. Default: {_RENAME_THRESHOLD}.",
    ),
]


def find(old: str, new: str, settings: Settings) -> Iterator[Found]:
    """Two files are read at once, so their trouble comes before any output. Folders are read lazily."""
    old_is_folder, new_is_folder = _is_folder(old), _is_folder(new)
    if not old_is_folder and not new_is_folder:
        return _files(old, new, settings)
    if STDIN in (old, new):
        raise DiffError("standard input cannot be compared with a folder; name a file in it")
    missing = _missing(old, new, settings)
    if (old_is_folder and new_is_folder) or any(missing):
        from ses_diff.sources.folders import takes_in, walk

        old_label, new_label = labelled(old, new, settings)
        options = folder_options(settings)._replace(prefixes=(old_label, new_label))
        for output, root in product(filter(os.path.isfile, settings.outputs), filter(_is_folder, (old, new))):
            if takes_in(root, output, options):
                advice = "name another file, or leave it out with -x"
                raise DiffError(f"{output}: the output would overwrite an input in {root}; {advice}")
        return walk(None if missing[0] else old, None if missing[1] else new, options)
    if old_is_folder:
        old = _within(old, new)
    else:
        new = _within(new, old)
    refuse_to_overwrite(settings.outputs, (old, new))
    return _files(old, new, settings)


def folder_options(settings: Settings) -> FolderOptions:
    from ses_diff.sources.folders import FolderOptions

    values = settings.values
    threshold = _RENAME_THRESHOLD if values.get("find_renames") else None
    return FolderOptions(
        recursive=values.get("recursive", settings.wants_whole_trees),
        one_sided=values.get("new_file", settings.wants_whole_trees),
        identical=settings.wants_identical,
        content=settings.wants_content,
        exclude=(*values.get("exclude", ()), *([_UNFINISHED_OUTPUT] if settings.outputs else [])),
        gitignore=values.get("gitignore", False),
        rename_threshold=values.get("rename_threshold", threshold),
        size_limit=settings.size_limit,
        reverse=settings.reverse,
        on_excluded=partial(_check_excluded, settings) if settings.hidden.folder_settings else None,
    )


def _check_excluded(settings: Settings, setting: str, old: str | None, new: str | None) -> None:
    name = os.path.basename(old or new or "")
    if name != ".git" and not fnmatch(name, _UNFINISHED_OUTPUT):  # Nobody misses these in a patch.
        settings.hidden.check_excluded(setting, old, new)


def _files(old: str, new: str, settings: Settings) -> Iterator[Found]:
    names, missing = labelled(old, new, settings), _missing(old, new, settings)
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
    for side, label in enumerate(settings.values.get("label", ())):
        sources[side] = sources[side]._replace(name=label, labelled=True)
    return iter([(sources[0], sources[1])])


def labelled(old: str, new: str, settings: Settings) -> list[str]:
    labels = settings.values.get("label", ())
    if len(labels) > 2:
        raise DiffError("--label can be given twice at most: for OLD, then for NEW")
    return [*labels, *map(with_slashes, (old, new)[len(labels) :])]


def _missing(old: str, new: str, settings: Settings) -> list[bool]:
    """Which operand -N stands in for. If neither is there, that is trouble."""
    missing = [bool(settings.values.get("new_file")) and _is_missing(path) for path in (old, new)]
    return [False, False] if all(missing) else missing


def _is_missing(path: str) -> bool:
    try:
        os.stat(path)
    except OSError as error:
        return path != STDIN and isinstance(error, FileNotFoundError)
    return False


def _is_folder(path: str) -> bool:
    return path != STDIN and os.path.isdir(path)


def _within(folder: str, file: str) -> str:
    try:
        os.stat(file)
    except OSError as error:
        raise DiffError(f"{file}: {error.strerror}") from error
    return os.path.join(folder, os.path.basename(file))
