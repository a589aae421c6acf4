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
    for commit in range(3):
        for file in range(50):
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


def test_a_worker_reads_blobs_although_the_main_process_has_its_own_git(history):
    script = """if True:
        import mmap, os, sys, time
        from ses_diff import workers
        from ses_diff.sources.git.diff_blobs import DiffBlobs
        from ses_diff.sources.source import Source

        workers._FIRST_WAIT, workers._has_free_core, begun = 60, lambda: True, mmap.mmap(-1, 1)
        source = Source("f0.py", b"", short_name=sys.argv[1])

        def work(job):
            found = blobs.read(source)
            begun[0] |= job
            while not begun[0]:
                time.sleep(0.001)
            return [found]

        with DiffBlobs() as blobs:
            first = blobs.read(source)
            print(first is not None, list(workers.flat_map(work, [0, 1], lambda job: 1000)) == [first] * 2)
    """
    name = subprocess.check_output(["git", "hash-object", "f0.py"], cwd=history, text=True).strip()
    done = subprocess.run([sys.executable, "-c", script, name], cwd=history, capture_output=True, timeout=60)
    assert done.stdout == b"True True\n"
