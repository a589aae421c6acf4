"""What every test shares: repeatable examples, a clean environment, and no skips in CI."""

import os

import pytest
from hypothesis import HealthCheck, settings

from ses_diff.cli.diff_command import command

settings.register_profile(
    "repeatable", derandomize=True, deadline=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("repeatable")

USER_ENVIRONMENT = dict(os.environ)
CLEARED_NAMES = {"NO_COLOR", "FORCE_COLOR", "COLUMNS", "LINES", "PAGER", "LESS"}
CLEARED_PREFIXES = ("SES_DIFF_", "GIT_", "GITHUB_", "CLICOLOR")


def _is_cleared(name):
    return name != "SES_DIFF_PURE" and (name in CLEARED_NAMES or name.startswith(CLEARED_PREFIXES))


@pytest.fixture(autouse=True)
def clean_environment(monkeypatch, tmp_path_factory):
    """Keeps the settings of whoever runs the tests away from ses-diff and git."""
    for name in filter(_is_cleared, list(os.environ)):
        monkeypatch.delenv(name)
    home = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("HOME", str(home))
    monkeypatch.setenv("XDG_CONFIG_HOME", str(home / ".config"))


@pytest.fixture
def run_diff(tmp_path, monkeypatch, capfdbinary):
    """Gives the status and the output of ses-diff, run in this process in `tmp_path`. An error is raised."""
    monkeypatch.chdir(tmp_path)

    def run(*args):
        capfdbinary.readouterr()
        with command.make_context(command.name, list(args)) as context:
            status = command.invoke(context)
        return status, capfdbinary.readouterr().out

    return run


@pytest.fixture(scope="session")
def pip_environment():
    """The clean environment with the real home, where pip finds its configuration and cache."""
    return {name: value for name, value in USER_ENVIRONMENT.items() if not _is_cleared(name)}


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _refuse_skip((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _refuse_skip((yield))


def _refuse_skip(report):
    if report.skipped and USER_ENVIRONMENT.get("CI") and not hasattr(report, "wasxfail"):
        report.outcome = "failed"
        report.longrepr = f"No test may be skipped in CI. {report.longrepr[-1]}"
    return report
