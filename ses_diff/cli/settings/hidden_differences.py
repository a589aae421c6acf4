"""Finds out whether a default, which the command line does not show, has hidden a difference."""

from __future__ import annotations

import os
import stat
from collections.abc import Callable, Iterable
from typing import Any

from ses_diff.cli.options.comparison import Folders
from ses_diff.cli.options.typed import Option
from ses_diff.errors import DiffError
from ses_diff.model.file_diff import FileDiff
from ses_diff.sources.files import same_bytes

_FOLDER_SETTINGS = (Folders.exclude, Folders.gitignore)

# Folders are often excluded for their size, so no more than this is read of one.
_MOST_ENTRIES, _MOST_BYTES = 1000, 1 << 24

# Compares one pair of sources again, without the settings that are named.
Recompare = Callable[[Iterable[Option[Any]]], FileDiff]


class HiddenDifferences:
    def __init__(self, places: dict[Option[Any], str]) -> None:
        """`places` says where each default that can hide something was set."""
        self._places = places
        self._hiding_settings: set[Option[Any]] = set()
        self.ignore_settings = [name for name in places if name not in _FOLDER_SETTINGS]
        self.folder_settings = [name for name in places if name in _FOLDER_SETTINGS]

    def check_pair(self, without: Recompare) -> None:
        """Compares the pair again without the ignore settings, and records those that make a difference."""
        names = self.ignore_settings
        if self._hiding_settings.issuperset(names):
            return
        complete = _what_is_shown(without(names))
        if _what_is_shown(without([])) == complete:
            return
        if len(names) > 1:
            alone = [name for name in names if _what_is_shown(without(set(names) - {name})) != complete]
            names = alone or names
        self._hiding_settings.update(names)

    def check_excluded(self, setting: Option[Any], old: str | None, new: str | None) -> None:
        """Records `setting` if the entry that it excluded may differ. A path is None where the entry is
        absent.
        """
        is_suspect = setting in self._places and setting not in self._hiding_settings
        if is_suspect and not (old and new and _surely_same(old, new)):
            self._hiding_settings.add(setting)

    def warning(self) -> str | None:
        places = [place for name, place in self._places.items() if name in self._hiding_settings]
        if not places:
            return None
        verb = "hid" if self._hiding_settings.isdisjoint(_FOLDER_SETTINGS) else "may have hidden"
        return f"{', '.join(places)} {verb} a difference; --no-config shows everything"


def _what_is_shown(diff: FileDiff) -> object:
    """A value that is equal for two diffs if their output shows the same change.

    For texts, it is the old text, and the old text with only the shown changes made to it.
    """
    old, new = diff.texts
    if not (diff.text_differs and (old.data or new.data)):  # A verdict has no texts.
        return diff.content_differs
    return old.data, diff.patched_old() if diff.options.ignore.active else new.data


def _surely_same(old: str, new: str) -> bool:
    """Whether two files, links or folders are the same. False also if they are too large to tell."""
    pending, bytes_left = [(old, new)], _MOST_BYTES
    try:
        for _ in range(_MOST_ENTRIES):
            old, new = pending.pop()
            before, after = os.lstat(old), os.lstat(new)
            if before.st_mode != after.st_mode:
                return False
            if stat.S_ISDIR(before.st_mode):
                names = set(os.listdir(old))
                same = names == set(os.listdir(new))
                pending += [(os.path.join(old, name), os.path.join(new, name)) for name in names]
            elif stat.S_ISLNK(before.st_mode):
                same = os.readlink(old) == os.readlink(new)
            else:
                bytes_left -= before.st_size
                same = stat.S_ISREG(before.st_mode) and bytes_left >= 0 and same_bytes(old, new)
            if not same or not pending:
                return same
    except (OSError, DiffError):
        pass
    return False
