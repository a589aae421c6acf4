"""git's `diff` attribute: whether a file counts as binary, and the textconv that makes it readable."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import NamedTuple

from ses_diff.errors import DiffError
from ses_diff.sources.git.config import Config, is_true
from ses_diff.sources.git.process import Environment, git, split_at_nul
from ses_diff.sources.source import Source


class DiffDriver(NamedTuple):
    binary: bool | None = None  # With None, the data decides.
    has_textconv: bool = False


def diff_drivers(root: str, paths: Iterable[str], config: Config) -> dict[str, DiffDriver]:
    """The diff driver of each path. Paths are relative to the repository's root."""
    asked = sorted(paths)
    if not asked:
        return {}
    listed = b"".join(os.fsencode(os.path.join(root, path)) + b"\0" for path in asked)
    values = split_at_nul(_check_attr(listed))[2::3]
    drivers = {value: _driver(value, config) for value in set(values)}
    return {path: drivers[value] for path, value in zip(asked, values, strict=True)}


def run_textconv(source: Source, env: Environment) -> Source:
    """`source` with its textconv's output as data. git runs the command, with its own cache and quoting."""
    try:
        text = git("cat-file", "--textconv", f"--path={source.path}", source.object_name, env=env)
    except DiffError as error:
        raise DiffError(f"{source.path}: its textconv failed: {error}") from error
    return source._replace(data=text, binary=False, object_name="")


def _check_attr(paths: bytes) -> bytes:
    arguments = "check-attr", "-z", "--stdin", "diff"
    try:
        return git(*arguments, stdin=paths)
    except DiffError:
        if git("rev-parse", "--is-inside-git-dir").strip() != b"true":
            raise
    # Within .git, check-attr wants a work tree. git diff does without one there, and without the index.
    return git(*arguments, stdin=paths, env={"GIT_WORK_TREE": ".", "GIT_INDEX_FILE": ""})


def _driver(value: str, config: Config) -> DiffDriver:
    """`value` is what git check-attr printed: set, unset, unspecified, or the name of a driver."""
    if value in ("set", "unset"):
        return DiffDriver(binary=value == "unset")
    section = "diff.default" if value == "unspecified" else f"diff.{value}"
    is_decided = config.get(f"{section}.binary", "auto").lower() != "auto"
    return DiffDriver(
        is_true(config, f"{section}.binary") if is_decided else None, f"{section}.textconv" in config
    )
