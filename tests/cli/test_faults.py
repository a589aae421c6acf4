"""Each fault gets one line and exit 2, and leaves every file as it was."""

import os
import sys
from pathlib import Path

import pytest
from support.repository import Repository
from support.shell import bash, complaint
from support.trees import Link, build, snapshot

from ses_diff.errors import DiffError
from ses_diff.sources import files

LONG = b"".join(b"line %d\n" % number for number in range(30_000))
TREE = {
    "old/a": b"a\n", "old/sub/same": b"same\n", "old/z": b"z\n",
    "new/a": b"b\n", "new/sub/same": b"same\n", "new/z": LONG,
    "out": b"earlier\n", "link": Link("old/a"), "way": Link("new/sub"),
}  # fmt: skip


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(build(tmp_path / "here", TREE))
    bash("ses-diff -r old new > ../tree.patch; ses-diff old/z new/z > ../z.patch")


def refusal(line):
    before = snapshot(Path.cwd())
    said = complaint(bash(line))
    assert snapshot(Path.cwd()) == before
    return said


@pytest.fixture
def repository():
    repository = Repository(Path("../repository").resolve())
    repository.write("src/f", "old\n")
    repository.commit()
    repository.write("src/f", "new\n")
    return repository


WRITERS = [
    "ses-diff old/z new/z", "ses-diff -rq old new", "ses-diff --tokens new/z", "ses-diff --help",
    "ses-diff --filter < ../z.patch", "ses-patch -o - ../z.patch old/z", "ses-patch --version",
    "cd ../repository; git-ses-diff", "ses-diff --from-diff ../z.patch", "ses-diff -c old/z new/z",
    "ses-merge old/z old/z new/z",
]  # fmt: skip


@pytest.mark.parametrize("line", WRITERS)
def test_standard_output_may_be_full_closed_or_without_a_reader(line, repository):
    assert "standard output: No space left" in refusal(f"{line} > /dev/full")
    assert "standard output is closed" in refusal(f"{line} >&-")
    done = bash(f"exec > >(:); wait $!; {line}")
    assert (done.returncode, done.stderr) == (141, "")


@pytest.mark.parametrize(
    ("line", "name"),
    [
        ("ses-diff -r old new -o out", "out"),
        ("ses-diff -r old new --report stat=out --report json=fresh", "fresh"),
        ("ses-patch ../z.patch old/z", "old/z"),
        ("ses-patch ../z.patch old/z -o out", "out"),
        ("ses-patch --merge ../drifted.patch new/z", "new/z"),
        ("ses-patch --reject ../z.patch out", "out.rej"),
        ("ses-patch -p1 ../tree.patch old", "old/z"),
    ],
)
def test_a_full_disk_leaves_the_files_as_they_were(line, name):
    Path("../drifted.patch").write_text(
        "--- z\n+++ z\n@@ -1,3 +1,3 @@\n line 0\n-line one\n+line I\n line 2\n"
    )
    assert f"{name}: File too large" in refusal(f"ulimit -f 8; {line}")


@pytest.mark.parametrize("line", ["ses-diff out -", "ses-diff -q out -", "ses-diff --filter", "ses-patch -"])
def test_a_closed_standard_input_is_not_read(line):
    assert "standard input is closed" in refusal(f"{line} <&-")


@pytest.mark.parametrize("redirection", ["2>&-", "2>/dev/full"])
def test_the_status_stands_without_standard_error(redirection):
    assert bash(f"ses-diff out missing {redirection}").returncode == 2
    assert bash(f"ses-diff old/a new/a -o out <&- >&- {redirection}").returncode == 1
    assert Path("out").read_text().endswith("-a\n+b\n")


def test_pipes_that_do_not_block_lose_nothing():
    unblock = f"{sys.executable} -c 'import os; os.set_blocking(0, False); os.set_blocking(1, False)'"
    slowly = f"(sleep 0.4; cat new/z) | ({unblock}; ses-diff -L old/z -L new/z old/z -) | (sleep 0.8; cat)"
    assert bash(slowly).stdout == Path("../z.patch").read_text()


def test_standard_output_by_name_is_written_on_and_not_replaced():
    bash("ses-diff -q old/a new/a -o /dev/stdout >> out")
    assert Path("out").read_text() == "earlier\nFiles old/a and new/a differ\n"


@pytest.mark.parametrize("operands", ["/proc/self/mem out", "out /proc/self/mem"])
def test_a_failed_read_names_its_own_file(operands):
    assert "/proc/self/mem: Input/output error" in refusal(f"ses-diff -q {operands}")


@pytest.mark.parametrize("read", [files.read_file, lambda path: files.same_bytes("out", path)])
def test_a_file_that_shrinks_is_not_taken_for_a_shorter_one(read, monkeypatch):
    real, watched = os.fstat, os.stat("new/z")

    def and_shrink(descriptor):
        status = real(descriptor)
        if os.path.samestat(status, watched):
            os.truncate("new/z", 10)
        return status

    monkeypatch.setattr(os, "fstat", and_shrink)
    with pytest.raises(DiffError, match="new/z: the file shrank"):
        read("new/z")


@pytest.mark.parametrize(
    "options",
    [
        "-o out",
        *(
            pytest.param(options, marks=pytest.mark.long)
            for options in ("-g word -f json -o out", "--color=always --syntax")
        ),
    ],
)
def test_memory_may_run_out_at_any_stage(options):
    """The caps step through the imports, the second thread, the kernels and the renderer."""
    Path("../one").write_bytes(LONG * 8)
    Path("../other").write_bytes(LONG.replace(b"77", b"seven") * 8)
    line = f"ses-diff {options} ../one ../other"
    whole = bash(line).stdout, Path("out").read_bytes()
    Path("out").write_bytes(TREE["out"])
    floor = int(bash(f"{sys.executable} -c 'print(open(\"/proc/self/statm\").read())'").stdout.split()[0])
    cap = floor * os.sysconf("SC_PAGESIZE") // 1024 + 4000
    refusals = []
    while (done := bash(f"ulimit -v {cap}; {line}")).returncode != 1:
        assert (done.returncode, done.stderr.count("\n")) == (2, 1), done.stderr
        assert "internal error" not in done.stderr
        assert snapshot(Path.cwd()) == TREE
        refusals.append(done.stderr)
        cap += cap // 8
    assert (done.stdout, Path("out").read_bytes()) == whole and not done.stderr
    assert "out of memory; allow the process more" in refusals[-1]


def run_after(prelude, limit=""):
    """Runs ses-diff on two files that are large enough for a thread each, after some lines of Python."""
    for name in "large", "twin":  # One name given twice is read once.
        Path("..", name).write_bytes(LONG * 8)
    Path("../run.py").write_text(f"{prelude}\nfrom ses_diff.cli.main import ses_diff\nses_diff()\n")
    return bash(f"{limit}\n{sys.executable} ../run.py ../large ../twin")


def test_a_call_whose_frame_does_not_fit_is_out_of_memory():
    """Python 3.11 raises SystemError for it, once the call has run often enough to be specialised."""
    prelude = """
import resource, click
def descend(depth):
    return depth and descend(depth - 1)
def make_context(*_):
    for _ in range(50):
        descend(10)
    used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (used, used))
    descend(900)
click.Command.make_context = make_context
"""
    assert "out of memory" in complaint(run_after(prelude))


def test_a_bug_is_not_called_out_of_memory():
    done = run_after("import click\nclick.Command.make_context = lambda *_: 1 / 0", "ulimit -v 500000")
    assert done.returncode == 2 and "internal error: ZeroDivisionError" in done.stderr


@pytest.mark.parametrize("limit", ["", "ulimit -v 500000", "ulimit -d 500000"])
def test_no_thread_starts_under_a_memory_limit(limit):
    """One that has no room for its first frame dies with a message of Python's own."""
    done = run_after(
        "import threading\nthreading.Thread.start = lambda *_: print('thread', flush=True)", limit
    )
    assert (done.returncode, "thread" in done.stdout) == (0, not limit)


def test_a_free_threaded_python_does_not_warn_of_the_gil():
    prelude = """
import sys, warnings, click
sys._is_gil_enabled = lambda: False
def make_context(*_):
    warnings.warn("The global interpreter lock (GIL) has been enabled to load module", RuntimeWarning)
    raise click.exceptions.Exit(0)
click.Command.make_context = make_context
"""
    done = run_after(prelude)
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.parametrize(
    "line",
    [
        *(f"ses-diff out out {name}" for name in ("-I", "--mask=", "--word-regex=", "--word-diff-regex=")),
        "ses-diff out out --color-words=",
        "ses-diff --filter --word-regex=",
        "ses-patch ../z.patch old/z --word-regex=",
        "git-ses-diff --mask=",
    ],
)
def test_a_bad_regex_is_named(line):
    assert "'a[b'" in refusal(f"{line}'a[b'")


def test_a_missing_git_is_named():
    assert "git is not on PATH" in refusal(f"PATH={os.path.dirname(sys.executable)} git-ses-diff")


@pytest.mark.parametrize("option", ["-o ", "--report json="])
@pytest.mark.parametrize(
    ("operands", "output"),
    [
        ("old/a new/a", "new/a"),
        ("old/a new/a", "link"),
        ("link new/a", "old/a"),
        ("- new/a < out", "out"),
        ("old new/a", "old/a"),
        ("old new", "new/z"),
        ("-r old new", "link"),
        ("-rq old new", "way/same"),
        ("-rN missing new", "new/sub/same"),
    ],
)
def test_an_output_never_replaces_an_input(operands, option, output):
    assert f"{output}: the output would overwrite an input" in refusal(
        f"ses-diff {operands} {option}{output}"
    )


def test_nor_does_that_of_the_filter_or_of_a_patch():
    Path("../rename").write_text("diff --git a/out b/in\nrename from out\nrename to in\n")
    for line in "ses-diff --filter < out", "ses-patch ../rename", "ses-patch ../z.patch out":
        assert "would overwrite an input" in refusal(f"{line} -o out")


@pytest.mark.parametrize("options", ["-o new/sub/same", "-r -x sub -o new/sub/same", "-r -o new/fresh"])
def test_an_output_may_lie_in_a_folder_where_it_is_no_input(options):
    assert bash(f"ses-diff old new {options}").returncode == 1
    assert "-a\n+b\n" in Path(options.split()[-1]).read_text()


@pytest.mark.parametrize(
    "line",
    [
        "git ses-diff -o f",
        "git ses-diff -q --report json=../src/f",
        'git -c diff.external="ses-diff -o src/f --git-driver --" diff',
        'git difftool -y -x "ses-diff -o src/f"',
        'git -c difftool.t.cmd="ses-diff -o $PWD/f \\$LOCAL \\$REMOTE" difftool -d -t t',
    ],
)
def test_an_output_never_replaces_a_changed_file_of_the_work_tree(repository, line):
    assert "would overwrite an input" in bash(f"cd ../repository/src; {line}").stderr
    assert snapshot(repository.path / "src") == {"f": b"new\n"}


def test_brief_names_a_file_that_changed_type_once(repository):
    repository.link("src/f", "elsewhere")
    assert repository.git("ses-diff", "-q").stdout == b"Files a/src/f and b/src/f differ\n"
    os.remove("new/a")
    os.symlink("z", "new/a")
    for options in "", "-w", "--report json=out":
        assert bash(f"ses-diff -rq -x z {options} old new").stdout == "Files old/a and new/a differ\n"
