"""The flags of the tools that our commands replace, a module for each tool. Loaded only when parsing fails.

A module has `LACKING`, which maps flags that we do not take to the nearest thing that we have. It may have
`DIFFERENT`, a hint for each flag that we take in another sense. A key lists its flags, with spaces between.
"""

from __future__ import annotations

from collections.abc import Collection
from importlib import import_module

import click


def advice(tool: str | None, table: str = "LACKING") -> dict[str, str]:
    """The text for each single flag, from the module called `tool`."""
    rows: dict[str, str] = getattr(import_module(f"{__name__}.{tool}"), table, {}) if tool else {}
    return {flag: text for flags, text in rows.items() for flag in flags.split()}


def resolve(typed: str, ours: Collection[str], tool: str | None) -> str:
    """The option of ours that `typed` abbreviates. A flag of `tool` that we lack is refused.

    Anything else is returned as it is, for click to report.
    """
    lacking = advice(tool)
    if typed[1].isdecimal() and typed not in lacking and "-NUM" in lacking:
        raise click.UsageError(f"there is no {typed}; {lacking['-NUM']}")
    names = [typed]
    if typed not in lacking and typed.startswith("--") and typed != "--":
        names = sorted({name for name in (*ours, *lacking) if name.startswith(typed)}) or names
    if len(names) > 1:
        raise click.UsageError(f"{typed} is ambiguous; it could be {', '.join(names)}")
    if names[0] in lacking and names[0] not in ours:
        raise click.UsageError(f"there is no {names[0]}; {lacking[names[0]]}")
    return names[0]
