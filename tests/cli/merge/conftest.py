import pytest
from support.repository import Repository

from ses_diff.cli.merge_command import command


@pytest.fixture
def run_merge(capfd):
    """Gives the status, the output and the messages of ses-merge, run in this process."""

    def run(*args):
        capfd.readouterr()
        with command.make_context(command.name, list(args)) as context:
            status = command.invoke(context)
        output, errors = capfd.readouterr()
        return status, output, [line.partition(": ")[2] for line in errors.splitlines()]

    return run


@pytest.fixture
def repository(tmp_path, monkeypatch):
    repository = Repository(tmp_path / "repository")
    monkeypatch.chdir(repository.path)
    monkeypatch.setenv("GIT_CONFIG_NOSYSTEM", "1")
    return repository
