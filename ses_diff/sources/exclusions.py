"""What a walk leaves out: `-x` patterns, and what .gitignore files name."""

from __future__ import annotations

import os
import re
from collections.abc import Callable
from typing import NamedTuple

from ses_diff.sources.wildcards import git_pattern, shell_pattern

_TRAILING_SPACES = re.compile(r"(\\.)| +\Z", re.DOTALL)


class _GitignoreRule(NamedTuple):
    """One line of a .gitignore file."""

    start: int  # How much of a path to skip: 4 for src/.gitignore, which sees src/a.py as a.py.
    regex: re.Pattern[str]
    anchored: bool  # It holds a slash, and so matches a path from that folder, not a name.
    folders_only: bool
    ignores: bool  # False after `!`.


class Exclusions(NamedTuple):
    patterns: tuple[str, ...]
    gitignore: bool
    # The rules of the old tree and of the new. In each, the first that matches decides.
    rules: tuple[tuple[_GitignoreRule, ...], ...] = ((), ())

    @property
    def active(self) -> bool:
        return bool(self.patterns) or self.gitignore

    def of_files_in(self, *folders: str) -> Callable[[str], bool] | None:
        """A test of whether a file of some name is skipped in any of `folders`. None if nothing ever is."""
        if not self.active:
            return None
        starts = {f"{folder}/" if folder else "" for folder in folders}
        return lambda name: any(self.exclude(start + name, False) for start in starts)

    def entering(self, side: int, location: str, path: str) -> Exclusions:
        """A copy that also has the .gitignore rules of one more folder.

        `side` is 0 for the old tree and 1 for the new. The folder is `location` on disk, `path` in its tree.
        """
        if not self.gitignore:
            return self
        own = os.path.join(location, ".gitignore")
        lines = [] if path else _read_lines(os.path.join(location, ".git", "info", "exclude"))
        lines += [] if os.path.islink(own) else _read_lines(own)  # git does not follow such a link.
        start = len(_one_char_per_byte(path)) + 1 if path else 0
        rules = list(self.rules)
        rules[side] = (
            *(rule for line in reversed(lines) if (rule := _parse_rule(line, start))),
            *rules[side],
        )
        return self._replace(rules=tuple(rules))

    def exclude(self, path: str, is_folder: bool) -> bool:
        """Whether to skip `path`. What one tree ignores, both skip, or it would show as added."""
        if any(_matches_pattern(pattern, path, is_folder) for pattern in self.patterns):
            return True
        if not self.gitignore:
            return False
        return path.rpartition("/")[2] == ".git" or any(
            _is_ignored(rules, path, is_folder) for rules in self.rules
        )


def read_patterns(data: bytes) -> list[str]:
    r"""The patterns in a file of -X. As in GNU diff, white space at a line's end is no part of one.

    >>> read_patterns(b"*.o \r\n\n#a\n")
    ['*.o', '#a']
    """
    lines = data.removeprefix(b"\xef\xbb\xbf").split(b"\n")
    return [os.fsdecode(line.rstrip()) for line in lines if line.strip()]


def excludes_file(patterns: tuple[str, ...], path: str) -> bool:
    """Whether a `-x` pattern matches a file or a folder above it. For paths that no walk has led to."""
    folders = [path[: slash.start()] for slash in re.finditer("/", path)]
    return any(_matches_pattern(each, part, part != path) for each in patterns for part in (*folders, path))


def _matches_pattern(pattern: str, path: str, is_folder: bool) -> bool:
    """A `-x` pattern matches the file's name or, if it holds a slash, the whole path."""
    if pattern.endswith("/") and not is_folder:
        return False
    glob = pattern.rstrip("/")
    if shell_pattern(glob).fullmatch(path.rpartition("/")[2]):
        return True
    return "/" in glob and bool(shell_pattern(glob.removeprefix("./").removeprefix("/")).fullmatch(path))


def _one_char_per_byte(path: str) -> str:
    """A character for each byte, since git matches bytes: its `?` is half of an `é`."""
    return os.fsencode(path).decode("latin-1")


def _read_lines(file: str) -> list[str]:
    if not os.path.isfile(file):
        return []
    with open(file, "rb") as opened:
        text = opened.read().removeprefix(b"\xef\xbb\xbf").decode("latin-1")
    return [line.removesuffix("\r") for line in text.split("\n")]


def _parse_rule(line: str, start: int) -> _GitignoreRule | None:
    """None for a blank line or a comment."""
    if not line or line.startswith("#"):
        return None
    line = _TRAILING_SPACES.sub(r"\1", line)
    glob = line.removeprefix("!").removesuffix("/")
    regex = git_pattern(glob.removeprefix("/"))
    return _GitignoreRule(start, regex, "/" in glob, line.endswith("/"), not line.startswith("!"))


def _is_ignored(rules: tuple[_GitignoreRule, ...], path: str, is_folder: bool) -> bool:
    """Checks `path` alone, not its parents: the walk never enters an ignored folder."""
    path = _one_char_per_byte(path)
    name = path.rpartition("/")[2]
    for rule in rules:
        subject = path[rule.start :] if rule.anchored else name
        if (is_folder or not rule.folders_only) and rule.regex.fullmatch(subject):
            return rule.ignores
    return False
