"""GNU diff's options for folders and operands, judged by GNU diff."""

import subprocess

import pytest
from support.command import run
from support.gnu_diff import gnu_diff
from support.trees import GNU_PATCH, Link, Program, build, patched

from ses_diff.errors import DiffError

OLD = {
    "a.o": b"1\n",
    "gone": b"g\n",
    "mode": b"m\n",
    "sub/a b": b"1\n",
    "sub/z": b"1",
    "swap": b"s\n",
    "bin": b"\0a",
}
NEW = {
    "a.o": b"2\n",
    "empty": b"",
    "mode": Program(b"m\n"),
    "sub/a b": b"2\n",
    "sub/z": b"2\n",
    "swap/x": b"x\n",
    "bin": b"\0b",
    "new/file": b"n\n",
}


@pytest.fixture(autouse=True)
def trees(tmp_path, monkeypatch, run_diff):
    monkeypatch.setenv("LC_ALL", "C")
    build(tmp_path / "a", OLD), build(tmp_path / "b", NEW)
    (tmp_path / "patterns").write_bytes(b"*.o \n\nz\r\n")


@pytest.mark.parametrize(
    "line",
    [
        "--normal a b",
        "-r --normal a b",
        "a -rcN b",
        "-rn -s a b",
        "-r -C 1 -P a b",
        "--recur --norm -X patterns -x g* -- a b",
        "-r --normal -S mode a b",
        "-rq -X patterns -x mode a b",
        "--normal -P missing a/gone",
        "-cN a/gone missing",
        "--normal --from-file=a/a.o b/a.o missing a/gone b",
        "-rc --to-file b a a/a.o",
    ],
)
def test_the_output_is_that_of_gnu_diff(line, run_diff):
    assert run_diff(*line.split()) == gnu_diff(*line.split())


@pytest.mark.parametrize("flags", ["-rs --normal", "-rq"])
def test_names_may_differ_in_case(flags, tmp_path, run_diff):
    build(tmp_path / "x", {"Dir/A": b"1\n", "Dir/b": b"b\n", "C": b"c\n", "only": b""})
    build(tmp_path / "y", {"dir/a": b"2\n", "dir/B": b"b\n", "c": b"c\n", "Zed": b""})
    args = *flags.split(), "--ignore-file-name-case", "x", "y"
    assert run_diff(*args) == gnu_diff(*args)


def test_the_times_follow_the_locale():
    env = {"LC_ALL": "C.UTF-8", "TZ": "XYZ-5:30"}
    gnu = subprocess.run(
        ["env", "LC_ALL=C.UTF-8", "TZ=XYZ-5:30", "diff", "-rcN", "a", "b"], capture_output=True
    )
    assert run("-rcN", "a", "b", env=env).stdout == gnu.stdout != b""


def test_gnu_patch_creates_and_deletes_files_by_a_context_diff(tmp_path, run_diff):
    new = {"kept": b"2", "sub/added": b"a\n"}
    old = build(tmp_path / "v1", {"kept": b"1\n", "deleted": b"d\n"})
    build(tmp_path / "v2", new)
    assert patched(old, run_diff("-rcN", "v1", "v2")[1], GNU_PATCH) == new


@pytest.fixture
def links(tmp_path):
    shared = {"same": Link("file"), "loop": Link("."), "broken": Link("nowhere")}
    build(
        tmp_path / "x",
        shared
        | {"file": b"1\n", "to": Link("../a/sub"), "type": Link("file"), "only": Link("no"), "z": Link(".")},
    )
    build(tmp_path / "y", shared | {"file": b"2\n", "to": Link("../b/sub"), "type": b"1\n", "z/file": b"3\n"})


@pytest.mark.usefixtures("links")
def test_dereference_follows_links_as_gnu_diff_does(run_diff):
    status, output = run_diff("-r", "--normal", "--dereference", "x", "y")
    assert (status, output.replace(b" --dereference", b"")) == gnu_diff("-r", "--normal", "x", "y")
    assert run("-r", "--dereference", "x", "y").stderr.splitlines() == [
        b"ses-diff: x/broken: No such file or directory",
        b"ses-diff: y/broken: No such file or directory",
        b"ses-diff: x/loop: recursive directory loop",
    ]


@pytest.mark.usefixtures("links")
@pytest.mark.parametrize("operands", ["x y", "x/to y/to", "x/same y/same", "x/type y/type", "y/type x"])
def test_no_dereference_compares_the_links_themselves(operands, run_diff):
    args = "-rs", "--normal", "--no-dereference", *operands.split()
    assert run_diff(*args) == gnu_diff(*args)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("-cM a b", "cannot say that a file is renamed"),
        ("-DX a b", "do not go with folders"),
        ("-X missing a b", "missing: No such file"),
        ("-P a/gone missing", "missing: No such file"),
        ("--from-file=a --to-file=b a", "does not go with --to-file"),
        ("--from-file=- a/gone a/mode", "only once"),
        ("--to-file=a/gone -o a/gone a/mode", "overwrite"),
        ("--from-file=a/a.o -o b/a.o b", "overwrite"),
        ("--from-file=a -o b/a.o b", "overwrite"),
    ],
)
def test_what_cannot_be_done_is_refused(line, cause, run_diff):
    with pytest.raises(DiffError, match=cause):
        run_diff(*line.split())
