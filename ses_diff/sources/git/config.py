"""What git's config says, read in one call."""

from __future__ import annotations

from collections.abc import Mapping

from ses_diff.errors import DiffError
from ses_diff.sources.git.process import git, split_at_nul

Config = Mapping[str, str]

_BOOLEANS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False, "": False}


def read_config() -> Config:
    """The last value of each key. In `section.Name.variable`, git lowers the case of all but `Name`."""
    entries = (entry.partition("\n") for entry in split_at_nul(git("config", "--list", "-z")))
    return {key: value if has_value else "true" for key, has_value, value in entries}


def is_true(config: Config, key: str) -> bool:
    value = config.get(key, "").lower()
    if value in _BOOLEANS:
        return _BOOLEANS[value]
    try:
        return int(value) != 0
    except ValueError:
        raise DiffError(f"git's config sets {key} to '{config[key]}'; make it true or false") from None


def subsections(config: Config, section: str, variable: str) -> list[str]:
    """Each NAME for which `section.NAME.variable` is set."""
    parts = (key.partition(".") for key in config)
    rests = (rest.rpartition(".") for first, _, rest in parts if first == section)
    return [name for name, dot, last in rests if dot and last == variable]


def is_partial_clone(config: Config) -> bool:
    remotes = subsections(config, "remote", "promisor")
    return "extensions.partialclone" in config or any(
        is_true(config, f"remote.{remote}.promisor") for remote in remotes
    )
