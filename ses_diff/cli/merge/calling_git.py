"""What the git command that runs a merge driver was asked to do.

git tells a driver nothing of `-X theirs` and its kin, so they are read from its command line and from the
files in which a rebase or a cherry-pick keeps them.
"""

from __future__ import annotations

import os
import shlex
import subprocess
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from ses_diff.merging.lines.installed_git import MERGE_READS_DIFF_ALGORITHM, git_release, merge_algorithm
from ses_diff.sources.git.config import Config
from ses_diff.sources.git.process import git

_TAKE_A_VALUE = {"-c", "-C", "--git-dir", "--work-tree", "--namespace", "-m", "--message", "-F", "--file"}
_MERGE_AS_MERGE_FILE = {"apply", "checkout", "rerere", "restore", "switch"}
_RECURSIVE_IS_ORT = (2, 50)


class GitRequest(NamedTuple):
    algorithm: str
    overriding: list[str]  # The values of -X that decide conflicts or ignore white space.
    style: str | None  # Of `git checkout --conflict`.
    wants_conflict: bool  # `git checkout -m PATH` and its kin are how a user gets a conflict back.


def read_request(process_id: int, config: Config) -> GitRequest:
    words = _command_line(process_id)
    command = next((word for word in _without_values(words[1:]) if not word.startswith("-")), "")
    words = [*_saved_options(command, config), *words]
    values = list(_values(words, "X", "--strategy-option", command))
    strategies = list(_values(words, "s" if command in ("merge", "rebase") else "", "--strategy", command))
    algorithm = merge_algorithm(config)
    is_recursive = git_release() < _RECURSIVE_IS_ORT and (command == "am" or "recursive" in strategies)
    is_configured = git_release() >= MERGE_READS_DIFF_ALGORITHM and "diff.algorithm" in config
    if command in _MERGE_AS_MERGE_FILE or "resolve" in strategies or (is_recursive and not is_configured):
        algorithm = "myers"
    for value in values:
        if value in ("patience", "histogram") or value.startswith("diff-algorithm="):
            algorithm = value.rpartition("=")[2]
    overriding = [value for value in values if value in ("ours", "theirs") or value.startswith("ignore-")]
    if command == "rebase" and "--ignore-whitespace" in words:
        overriding.append("ignore-space-change")
    style = next(_values(words, "", "--conflict", command), None)
    return GitRequest(algorithm, overriding, style, wants_conflict=command in ("checkout", "restore"))


def _command_line(process_id: int) -> list[str]:
    """Empty if the system does not tell."""
    with suppress(OSError):
        return os.fsdecode(Path(f"/proc/{process_id}/cmdline").read_bytes()).split("\0")
    with suppress(OSError):
        listed = subprocess.run(["ps", "-ww", "-o", "args=", "-p", str(process_id)], capture_output=True)
        return os.fsdecode(listed.stdout).split()
    return []


def _without_values(words: list[str]) -> Iterator[str]:
    rest = iter(words)
    for word in rest:
        yield word
        if word in _TAKE_A_VALUE:
            next(rest, None)


def _values(words: list[str], letter: str, long: str, command: str) -> Iterator[str]:
    """Each value of an option, however it is spelled.

    >>> list(_values(["-Xa", "-qX", "b", "--long=c", "-m", "-Xd"], "X", "--long", "merge"))
    ['a', 'b', 'c']
    """
    rest = _without_values(words) if command == "merge" else iter(words)  # Elsewhere, -m is no message.
    for word in rest:
        name, equals, attached = word.partition("=")
        cluster = word[1:].lstrip("eiknqv") if word.startswith("-") else ""  # Past flags with no value.
        if name == long or (long.startswith(name) and name.startswith("--strategy-")):  # Or abbreviated.
            yield attached if equals else next(rest, "")
        elif letter and cluster.startswith(letter):
            yield cluster[1:] or next(rest, "")


def _saved_options(command: str, config: Config) -> list[str]:
    """Options that are in force without being on the command line, spelled as they would be there."""
    if command == "merge":
        branch = os.fsdecode(git("symbolic-ref", "-q", "HEAD", tolerate=1)).strip()
        return shlex.split(config.get(f"branch.{branch.removeprefix('refs/heads/')}.mergeoptions", ""))
    folder = Path(os.fsdecode(git("rev-parse", "--git-dir")).removesuffix("\n"))
    if command == "rebase" and (saved := folder / "rebase-merge/strategy_opts").is_file():
        return [f"-X{word.removeprefix('--')}" for word in shlex.split(saved.read_text("utf-8"))]
    if command in ("cherry-pick", "revert") and (saved := folder / "sequencer/opts").is_file():
        values = git("config", "--file", str(saved), "--get-all", "options.strategy-option", tolerate=1)
        return [f"-X{value}" for value in os.fsdecode(values).splitlines()]
    return []
