"""Reads the work-tree files that git would store as they are. work_tree.py has git convert the others."""

from __future__ import annotations

import os
import stat
from collections.abc import Mapping

from ses_diff.errors import DiffError
from ses_diff.sources.files import read_listed_file
from ses_diff.sources.git.attributes import Attributes
from ses_diff.sources.git.config import Config
from ses_diff.sources.object_names import blob_name

_LARGEST = 1 << 22  # Bytes of one file.
_ROOM = 1 << 26  # Bytes of all the files that are held until their turn comes.
_CONVERSIONS = frozenset({"filter", "ident", "working-tree-encoding"})
_LINE_END_RULES = frozenset({"text", "eol", "crlf"})


def read_unconverted(
    root: str, files: Mapping[str, Attributes], config: Config, digits: int, limit: int | None
) -> tuple[dict[str, str], dict[str, bytes]]:
    """The object name of each path that could be read here, and the content of each such name.

    A path is left out if git might convert it, or if it is large or unreadable. `digits` is the length of
    a name. With no `limit` on a file's size, as for -q, no content is kept.
    """
    start, room = os.path.join(root, ""), _ROOM
    names: dict[str, str] = {}
    contents: dict[str, bytes] = {}
    for path, attributes in files.items():
        if not _CONVERSIONS.isdisjoint(attributes):
            continue
        data = _read_regular_file(start + path, _LARGEST if limit is None else min(_LARGEST, limit, room))
        # On the way into git, a rule for line ends can only turn CRLF into LF.
        if data is None or (may_convert(attributes, config) and b"\r" in data and b"\r\n" in data):
            continue
        names[path] = blob_name(data, digits)
        if limit is not None:
            contents[names[path]] = data
            room -= len(data)
    return names, contents


def may_convert(attributes: Attributes, config: Config) -> bool:
    has_autocrlf = config.get("core.autocrlf", "false").lower() != "false"
    return has_autocrlf or not converts_alike(attributes, {})


def converts_alike(first: Attributes, second: Attributes) -> bool:
    return all(first.get(name) == second.get(name) for name in _CONVERSIONS | _LINE_END_RULES)


def _read_regular_file(location: str, largest: int) -> bytes | None:
    try:
        status = os.lstat(location)
        if stat.S_ISREG(status.st_mode) and status.st_size <= largest:
            return read_listed_file(location, status.st_size, largest)
    except (OSError, DiffError):
        pass
    return None
