"""pytest's `--update-golden` and `--ses-diff`. Every run loads this, so it imports nothing unasked."""

from __future__ import annotations

import sys
from collections.abc import Callable, Sequence
from functools import partial
from importlib.machinery import ModuleSpec, PathFinder

import pytest


class _PlainImports:
    """pytest would rewrite the asserts of every module in a plugin's package, slowly. This goes first."""

    @staticmethod
    def find_spec(name: str, path: Sequence[str] | None, target: object = None) -> ModuleSpec | None:
        return PathFinder.find_spec(name, path) if name.startswith("ses_diff.") else None


def pytest_addoption(parser: pytest.Parser) -> None:
    explains = "Explain a failed `assert a == b` with ses-diff's diff."
    group = parser.getgroup("ses-diff")
    group.addoption(
        "--update-golden", action="store_true", help="Write each failing or missing Path of assert_same."
    )
    group.addoption("--ses-diff", action="store_true", help=explains)
    parser.addini("ses_diff", explains, type="bool", default=False)


def pytest_load_initial_conftests(early_config: pytest.Config) -> None:
    sys.meta_path.insert(0, _PlainImports)
    early_config.add_cleanup(lambda: sys.meta_path.remove(_PlainImports))


def pytest_configure(config: pytest.Config) -> None:
    if config.getoption("update_golden"):
        from ses_diff.golden import GoldenUpdate

        config.pluginmanager.register(GoldenUpdate(config))
    if config.getoption("ses_diff") or config.getini("ses_diff"):
        _explain_first(config)


def _explain_first(config: pytest.Config) -> None:
    """pytest runs every hook before it picks an answer, so one more hook would not spare its slow diff."""
    for hook in config.hook.pytest_assertrepr_compare.get_hookimpls():
        if hook.plugin_name == "assertion":
            hook.function = partial(_explain, hook.function)  # type: ignore[misc]


def _explain(
    fall_back: Callable[..., object], config: pytest.Config, op: str, left: object, right: object
) -> object:
    from ses_diff.testing import explain

    return (op == "==" and explain(left, right)) or fall_back(config, op, left, right)
