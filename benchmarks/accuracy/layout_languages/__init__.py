"""The programs that judge `--ignore-layout`. Each module here has `JUDGES` and `FORMATTERS`, by name."""

import pkgutil
import random
import subprocess
from collections.abc import Callable, Hashable, Iterable
from importlib import import_module
from pathlib import Path
from typing import NamedTuple


class Judge(NamedTuple):
    language: str  # As --language takes it.
    endings: tuple[str, ...]  # Of the names of its files.
    excerpts: Callable[[bytes], Iterable[bytes]]  # Small texts cut from a file. Invalid ones are dropped.
    meanings: Callable[[list[bytes]], list[Hashable]]  # What each text means, or None if it is invalid.
    insertions: tuple[bytes, ...] = ()  # What to insert besides white space, such as a comment's leader.


class Formatter(NamedTuple):
    """Two commands, each of which rewrites the files whose paths are appended to it."""

    language: str
    endings: tuple[str, ...]
    before: list[str] | None  # Makes the old side. None leaves the source as it is.
    after: list[str]


def declared(table):
    """The "JUDGES" or "FORMATTERS" of every module."""
    modules = [import_module(f"{__name__}.{module.name}") for module in pkgutil.iter_modules(__path__)]
    return {name: value for module in modules for name, value in getattr(module, table, {}).items()}


def source_files(paths, endings, seed):
    """The files under some paths, in a seeded order. A file that is named itself may have any ending."""
    found = [path for path in map(Path, paths) if path.is_file()]
    for folder in map(Path, paths):
        found += [path for path in folder.rglob("*") if path.name.endswith(endings) and path.is_file()]
    found.sort()
    random.Random(seed).shuffle(found)
    return found


def output_of(command, given=b""):
    """What a judge prints, or None if it fails."""
    done = subprocess.run(command, input=given, capture_output=True, timeout=600)
    return None if done.returncode else done.stdout
