"""Abbreviates object names as git does on an `index` line."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from ses_diff.sources.git.process import Environment, git
from ses_diff.sources.object_names import SHORT_DIGITS
from ses_diff.sources.source import Source

_OUTSIDE_A_REPOSITORY = 128  # git's exit status.
_NO_OBJECT = ""


def short_names(names: Iterable[str], env: Environment | None = None) -> dict[str, str]:
    """Each whole name's abbreviation: as long as core.abbrev says, and longer where another object shares it.

    The empty name, which an absent file has, gets zeros.
    """
    pending = sorted(set(names) - {_NO_OBJECT})
    if not pending:
        return {}
    digits = len(pending[0])
    zeros = git("rev-parse", "--short", "0" * digits, tolerate=_OUTSIDE_A_REPOSITORY).decode().strip()
    if not zeros:
        return {_NO_OBJECT: "0" * SHORT_DIGITS} | {name: name[:SHORT_DIGITS] for name in pending}
    short, length = {_NO_OBJECT: zeros}, len(zeros)
    while pending and length < digits:
        asked = "".join(f"{name[:length]}\n" for name in pending).encode()
        command = ("-c", "core.disambiguate=none", "cat-file", "--batch-check=%(objectname)")
        answers = git(*command, stdin=asked, env=env).decode().splitlines()
        for name, answer in zip(pending, answers, strict=True):
            if answer == name or answer.endswith(" missing"):
                short[name] = name[:length]
        pending, length = [name for name in pending if name not in short], length + 1
    return short | {name: name for name in pending}


def with_short_name(source: Source, short: Mapping[str, str]) -> Source:
    if not source.object_name and not source.absent:
        return source
    return source._replace(short_name=short.get(source.object_name.removesuffix("-dirty"), ""))
