"""A worker changes no byte of any view. Under a limit on memory there is none, which gives the reference."""

import subprocess
import sys
from pathlib import Path

import pytest
from support.repository import Repository

BIN = Path(sys.executable).parent


@pytest.fixture(scope="module")
def history(tmp_path_factory):
    """Each hunk lies inside a docstring, so its colours show whether the whole file was read."""
    repository = Repository(tmp_path_factory.mktemp("history") / "r")
    for commit in range(4):
        for file in range(12):
            rows = [f"if row {n} is {commit if n > 9 else ''} in {file}\n" for n in range(40)]
            (repository.path / f"f{file}.py").write_text(f'def f():\n    """{"".join(rows)}"""\n')
        repository.git("add", ".")
        repository.git("commit", "-m", f"Commit {commit}")
    (repository.path / "log").write_bytes(repository.git("log", "-p").stdout)
    return repository.path


@pytest.mark.parametrize(
    "command",
    [
        "git-ses-diff HEAD~ HEAD",
        "git-ses-diff HEAD~ HEAD -y",
        "git-ses-diff HEAD~ HEAD -f html",
        "ses-diff --filter < log",
        "ses-diff --from-diff < log",
    ],
)
def test_a_view_is_the_same_with_and_without_a_worker(history, command):
    shared, alone = (
        subprocess.run(
            ["bash", "-c", f'{limit} "$0"/{command} --color=always --syntax', BIN],
            cwd=history,
            capture_output=True,
        )
        for limit in ("", "ulimit -v 1000000000;")
    )
    assert (shared.stdout, shared.stderr, shared.returncode) == (alone.stdout, b"", alone.returncode)
    assert shared.stdout.count(b"row") > 700
