"""Finds a rare language among Pygments' own. Plugins are left out: looking for them is slow."""

from __future__ import annotations

from collections.abc import Iterable
from fnmatch import fnmatchcase
from functools import cache

from pygments.lexers import find_lexer_class_by_name, get_all_lexers


def by_alias(alias: str) -> str | None:
    return _aliases().get(alias)


def by_file_name(file_name: str) -> str | None:
    """Pygments' own search compiles a pattern for each of a thousand names. Most need only a comparison."""
    found = [
        name
        for ending, pattern, name in _file_patterns()
        if file_name.endswith(ending) and (pattern is None or fnmatchcase(file_name, pattern))
    ]
    if len(found) > 1:
        return max(found, key=lambda name: (find_lexer_class_by_name(name).priority, name))
    return found[0] if found else None


def closest(alias: str, common: Iterable[str]) -> str | None:
    from difflib import get_close_matches

    close = get_close_matches(alias, common, 1, 0.75) or get_close_matches(alias, _aliases(), 1, 0.8)
    return close[0] if close else None


@cache
def _aliases() -> dict[str, str]:
    return {alias: aliases[0] for _, aliases, _, _ in get_all_lexers(plugins=False) for alias in aliases}


@cache
def _file_patterns() -> list[tuple[str, str | None, str]]:
    """The plain text that a pattern ends in, the pattern if that does not say it all, and its language."""
    found = []
    for _, aliases, patterns, _ in get_all_lexers(plugins=False):
        for pattern in patterns if aliases else ():
            ending = pattern[max(map(pattern.rfind, "*?]")) + 1 :]
            found.append((ending, None if pattern == f"*{ending}" else pattern, aliases[0]))
    return found
