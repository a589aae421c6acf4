"""What a walk leaves out: `-x` patterns, and what .gitignore files name."""

from __future__ import annotations

import os
import re
from typing import NamedTuple

from ses_diff.sources.wildcards import git_pattern, shell_pattern

_TRAILING_SPACES = re.compile(r"(\\.)| +\Z", re.DOTALL)


class _Rule(NamedTuple):
    """One line of a .gitignore file."""

    start: int  # Where a path leaves the file's own folder.
    regex: re.Pattern[str]
    anchored: bool  # It holds a slash, and so matches a path from that folder, not a name.
    folders_only: bool
    ignores: bool  # False after `!`.


class Exclusions(NamedTuple):
    patterns: tuple[str, ...]
    gitignore: bool
    rules: tuple[tuple[_Rule, ...], ...] = ((), ())  # Of each tree, the strongest first.

    def entering(self, side: int, location: str, path: str) -> Exclusions:
        """With the rules of the folder at `location`, which is `path` within its tree."""
        if not self.gitignore:
            return self
        own = os.path.join(location, ".gitignore")
        lines = [] if path else _lines(os.path.join(location, ".git", "info", "exclude"))
        lines += [] if os.path.islink(own) else _lines(own)  # git does not follow such a link.
        start = len(_bytewise(path)) + 1 if path else 0
        rules = list(self.rules)
        rules[side] = (*(rule for line in reversed(lines) if (rule := _rule(line, start))), *rules[side])
        return self._replace(rules=tuple(rules))

    def exclude(self, path: str, is_folder: bool) -> bool:
        """What one tree ignores is left out of both, or it would pass for added or deleted."""
        if any(_matches(pattern, path, is_folder) for pattern in self.patterns):
            return True
        if not self.gitignore:
            return False
        return path.rpartition("/")[2] == ".git" or any(_ignored(own, path, is_folder) for own in self.rules)


def _matches(pattern: str, path: str, is_folder: bool) -> bool:
    if pattern.endswith("/") and not is_folder:
        return False
    glob = pattern.rstrip("/")
    if shell_pattern(glob).fullmatch(path.rpartition("/")[2]):
        return True
    return "/" in glob and bool(shell_pattern(glob.removeprefix("./").removeprefix("/")).fullmatch(path))


def _bytewise(path: str) -> str:
    """A character for each byte, since git matches bytes: its `?` is half of an `é`."""
    return os.fsencode(path).decode("latin-1")


def _lines(file: str) -> list[str]:
    if not os.path.isfile(file):
        return []
    with open(file, "rb") as opened:
        text = opened.read().removeprefix(b"\xef\xbb\xbf").decode("latin-1")
    return [line.removesuffix("\r") for line in text.split("\n")]


def _rule(line: str, start: int) -> _Rule | None:
    if not line or line.startswith("#"):
        return None
    line = _TRAILING_SPACES.sub(r"\1", line)
    glob = line.removeprefix("!").removesuffix("/")
    regex = git_pattern(glob.removeprefix("/"))
    return _Rule(start, regex, "/" in glob, line.endswith("/"), not line.startswith("!"))


def _ignored(rules: tuple[_Rule, ...], path: str, is_folder: bool) -> bool:
    """The walk has already judged the folders above `path`."""
    path = _bytewise(path)
    name = path.rpartition("/")[2]
    for rule in rules:
        subject = path[rule.start :] if rule.anchored else name
        if (is_folder or not rule.folders_only) and rule.regex.fullmatch(subject):
            return rule.ignores
    return False
