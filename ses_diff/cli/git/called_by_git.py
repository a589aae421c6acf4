"""Answers git when it calls us: as an external diff, or as a difftool."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import click

from ses_diff.cli.exit_status import DIFFERENT, SAME
from ses_diff.cli.operands import folder_options
from ses_diff.cli.options.base_command import Command
from ses_diff.cli.options.comparison import Folders
from ses_diff.cli.output.pager import NO_PAGING
from ses_diff.cli.output.writing import refuse_to_overwrite
from ses_diff.cli.run_comparison import compare_and_write
from ses_diff.cli.settings import Settings
from ses_diff.errors import DiffError
from ses_diff.sources.files import read_file, same_bytes, with_slashes
from ses_diff.sources.object_names import content_name
from ses_diff.sources.source import (
    FILE,
    Notice,
    Pair,
    PairOrNotice,
    Source,
    absent,
    split_type_change,
    without_rename,
)

_NULL_FILES = ("/dev/null", os.devnull)
_WITHOUT_OPERANDS = ("-h", "--help", "--version", "--filter")


class _GitFile(NamedTuple):
    path: str  # In the repository.
    file: str  # Where git has put the content.
    mode: int  # 0 if it is absent.


def mark_gits_arguments(args: list[str], command: Command[Any]) -> list[str]:
    """Puts `--` before the arguments that git appended, since a path may look like an option.

    If they are those of an external diff, as under `diff.external = ses-diff`, it adds --git-driver too.
    """
    if "GIT_DIFFTOOL_EXTCMD" in os.environ and len(args) >= 2:
        return args if "--" in args else [*args[:-2], "--", *args[-2:]]
    for count in (9, 8, 7):
        if len(args) >= count and _is_driver_call(args[-count:]):
            return _as_driver_call(args, count)
    return _as_driver_call(args, 1) if args and _ends_in_unmerged_path(args, command) else args


def _as_driver_call(args: list[str], count: int) -> list[str]:
    options = args[:-count]
    return ["--git-driver", *options, *([] if options[-1:] == ["--"] else ["--"]), *args[-count:]]


def _ends_in_unmerged_path(args: list[str], command: Command[Any]) -> bool:
    """Whether the last argument is the only operand, which is how git passes an unmerged path.

    That file need not exist. git's variables prove nothing, since a script that git runs passes them on to
    any ses-diff that it calls.
    """
    *before, last = args
    if last in _WITHOUT_OPERANDS and not os.path.lexists(last):
        return False
    context = click.Context(command, resilient_parsing=True, **command.context_settings)
    Command.parse_args(command, context, before)
    return not any(context.params.get(name) for name in ("operands", "filter", "tokens"))


def run_driver(operands: Sequence[str], settings: Settings) -> int:
    if len(operands) == 1:
        found: list[PairOrNotice] = [Notice(f"* Unmerged path {operands[0]}", "different")]
    elif _is_driver_call(operands):
        found = _driver_pairs(operands, settings)
    else:
        raise DiffError(
            f"--git-driver takes git's 1, 7, 8 or 9 arguments, and these {len(operands)} are not those"
        )
    # git calls us once a file, so the paging is git's.
    return _compare_for_git(found, settings._replace(paging=NO_PAGING))


def run_difftool(old: str, new: str, path: str, folders: Folders, settings: Settings) -> int:
    """`path` is the file's in the repository, or empty if git did not say."""
    if os.path.isdir(old) and os.path.isdir(new):
        from ses_diff.sources.folders import walk

        # The new side's entries are links into the work tree.
        entries = (
            os.path.join(at, name) for root in (old, new) for at, _, names in os.walk(root) for name in names
        )
        refuse_to_overwrite(settings.outputs, entries)
        whole = folders.with_values(Folders.recursive.to(True), Folders.new_file.to(True))
        options = folder_options(whole, settings)._replace(follow="absolute", prefixes=("a", "b"))
        return _compare_for_git(walk(old, new, options), settings)
    if old == path and not {old, new} & {*_NULL_FILES} and "git-blob-" not in new:  # From --no-index.
        pair = _read(_GitFile(old, old, FILE), _GitFile(new, new, FILE), settings)
        refuse_to_overwrite(settings.outputs, [old, new])
        return _compare_for_git([without_rename(*pair)], settings)
    # A side is either a temporary copy under its own base name, or the work tree's file.
    new_path = new if not os.path.isabs(new) else path or os.path.basename(old if new in _NULL_FILES else new)
    if "git-blob-" in os.path.dirname(new) and os.path.basename(new) != os.path.basename(new_path):
        new_path = f".../{os.path.basename(new)}"  # It was renamed, and git does not say into which folder.
    refuse_to_overwrite(settings.outputs, [new_path])
    before = _GitFile(path or new_path, old, 0 if old in _NULL_FILES else FILE)
    after = _GitFile(new_path, new, 0 if new in _NULL_FILES else FILE)
    return _compare_for_git([_read(before, after, settings)], settings)


def is_difftool_call(old: str, new: str) -> bool:
    """Whether git difftool runs us without --difftool, as under `-x ses-diff`."""
    if "GIT_DIFF_PATH_TOTAL" in os.environ:
        return "GIT_DIFFTOOL_EXTCMD" in os.environ or "git-blob-" in old + new
    old, new = with_slashes(old), with_slashes(new)
    return bool(re.search(r"git-difftool\.[^/]+/left/?$", old) and re.search(r"/right/?$", new))


def _is_driver_call(args: Sequence[str]) -> bool:
    """Whether these are git's PATH OLD-FILE OLD-HASH OLD-MODE NEW-FILE NEW-HASH NEW-MODE [NEW-PATH [HEADER]].

    An absent side has `.` for its hash and mode.
    """
    sides = " ".join([*args[2:4], *args[5:7]])
    return 7 <= len(args) <= 9 and bool(re.fullmatch(r"(?:(?:[0-9a-f]+ [0-7]{6}|\. \.)(?: |$)){2}", sides))


def _driver_pairs(args: Sequence[str], settings: Settings) -> list[PairOrNotice]:
    old_path, old_file, old_hash, old_mode, new_file, _, new_mode, *rest = args
    new_path = rest[0] if rest else old_path
    header = rest[1] if len(rest) == 2 else ""
    if old_mode == "." or "\ncopy from " in header:
        old_path, old_mode = new_path, "."
    elif new_mode == ".":
        new_path = old_path
    old = _GitFile(old_path, old_file, 0 if old_mode == "." else int(old_mode, 8))
    new = _GitFile(new_path, new_file, 0 if new_mode == "." else int(new_mode, 8))
    found = split_type_change(*_read(old, new, settings))
    if settings.writes_unified_patch:
        found = _with_object_names(found, len(max(old_hash, args[5], key=len)))
    # git also gives two names for the two files of `git diff --no-index`.
    return list(found) if "\nrename from " in header else [without_rename(*pair) for pair in found]


def _with_object_names(pairs: list[Pair], digits: int) -> list[Pair]:
    """Hashes what was read. git's own hash is zeros for a work-tree file, and may be of other line ends."""
    from ses_diff.sources.git.short_names import short_names, with_short_name

    def hashed(source: Source) -> Source:
        return source if source.absent else source._replace(object_name=content_name(source, digits))

    pairs = [(hashed(old), hashed(new)) for old, new in pairs]
    short = short_names(source.object_name for pair in pairs for source in pair)
    return [(with_short_name(old, short), with_short_name(new, short)) for old, new in pairs]


def _read(old: _GitFile, new: _GitFile, settings: Settings) -> Pair:
    files = [os.path.join(os.curdir, side.file) if side.mode else os.devnull for side in (old, new)]
    if settings.wants_content:
        data = [read_file(file, settings.size_limit, comparing=True).data for file in files]
    else:
        data = [b"", b"" if same_bytes(*files) else b"other"]  # Stand-ins, so that any size will do.
    return _source("a", old, data[0]), _source("b", new, data[1])


def _source(prefix: str, side: _GitFile, data: bytes) -> Source:
    path = side.path.lstrip("/")
    if not side.mode:
        return absent(f"{prefix}/{path}", path)
    return Source(f"{prefix}/{path}", data, path=path, mode=side.mode, location=path)


def _compare_for_git(found: Iterable[PairOrNotice], settings: Settings) -> int:
    """git takes any status but 0 for a crash, even when the user has just quit the pager."""
    try:
        status = compare_and_write(found, settings)
    except BrokenPipeError:
        return SAME
    return SAME if status == DIFFERENT else status
