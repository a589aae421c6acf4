"""A merge that is clean by line but has a key twice, through each way in."""

import subprocess
import sys
from pathlib import Path

import pytest
from support.merges import diverge

BASE = b"a: 1\nb: 2\nc: 3\nd: 4\ne: 5\nf: 6\ng: 7\nh: 8\ni: 9\nj: 0\n"
OURS, THEIRS = b"retries: 1\n" + BASE, BASE + b"retries: 2\n"
REASON = "conflict: 'retries' would stand twice"


def test_three_files_say_why_and_by_line_is_gits(repository, run_merge):
    names = "ours.yaml", "base.yaml", "theirs.yaml"
    for name, text in zip(names, (OURS, BASE, THEIRS), strict=True):
        Path(name).write_bytes(text)
    status, output, messages = run_merge(*names)
    assert (status, messages) == (1, [f"ours.yaml:1: {REASON}", f"ours.yaml:15: {REASON}"])
    assert output.startswith("<<<<<<< ours.yaml\nretries: 1\n=======\n>>>>>>> theirs.yaml\na: 1\n")
    as_git = subprocess.check_output(["git", "merge-file", "-p", *names], text=True)
    assert run_merge("--by-line", *names) == (0, as_git, [])


@pytest.mark.parametrize("flags", [[], ["-Xours"], ["-Xignore-space-change"]])
def test_the_driver_stops(repository, flags):
    diverge(repository, {"a.yaml": (OURS, BASE, THEIRS)})
    repository.git("ses-diff", "--setup", "merge-driver", check=True)
    done = repository.git("merge", *flags, "topic", text=True)
    assert done.returncode == 1
    assert f"a.yaml:1: {REASON}" in done.stderr
    assert Path("a.yaml").read_bytes().count(b"<<<<<<<") == 2


def test_resolve_and_the_mergetool_do_not_finish_it(repository, run_merge):
    texts = OURS.replace(b"e: 5", b"e: 50"), BASE, THEIRS.replace(b"e: 5\nf: 6", b"e: 50\nf: 60")
    diverge(repository, {"a.yaml": texts})
    assert repository.git("merge", "topic").returncode == 1
    for flags in ["--mergetool", "a.yaml"], ["--resolve", "--stage", "--combine"], ["--resolve"]:
        status, _, messages = run_merge(*flags)
        assert status == 1
        assert REASON in "".join(messages)
    assert Path("a.yaml").read_bytes().count(b"<<<<<<<") == 3


def test_a_patch_that_is_merged_by_its_blobs_stops(repository):
    diverge(repository, {"a.yaml": (OURS, BASE, THEIRS)})
    Path("a.yaml").write_bytes(OURS.replace(b"h: 8", b"h: 80"))
    Path("p").write_bytes(repository.git("diff", "main...topic").stdout)
    done = subprocess.run(
        [Path(sys.executable).with_name("ses-patch"), "--merge", "p"], capture_output=True, text=True
    )
    assert done.returncode == 1
    assert REASON in done.stderr
