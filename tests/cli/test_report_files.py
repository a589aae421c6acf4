import json
import re
import subprocess
import sys
from pathlib import Path

import pytest
from support.command import run

from ses_diff.renderers import FORMATS


@pytest.fixture
def here(tmp_path, monkeypatch):
    for name, text in {
        "a/same": "s\n",
        "b/same": "s\n",
        "a/f": "1\n2\n",
        "b/f": "1\n3\n",
        "b/g": "g\n",
    }.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.parametrize("operands", [["-rN", "a", "b"], ["a/f", "-"], ["a/same", "b/same"]])
def test_each_report_is_what_its_format_prints_alone(here, operands):
    reports = [f"--report={name}=out.{name}" for name in FORMATS]
    together = run(*operands, *reports, "--color=always", stdin=b"1\n")
    alone = run(*operands, "--color=always", stdin=b"1\n")
    assert (together.returncode, together.stdout, together.stderr) == (alone.returncode, alone.stdout, b"")
    for name in FORMATS:
        outputs = [(here / f"out.{name}").read_bytes(), run(*operands, "-f", name, stdin=b"1\n").stdout]
        if name in ("normal", "context"):  # These repeat the command line, and give a pipe the present time.
            outputs = [re.sub(rb"(?m)^diff .*|^--- -\t.*", b"", output) for output in outputs]
        assert outputs[0] == outputs[1], name


@pytest.mark.parametrize(
    "failing", [["--report=json=nowhere/r"], ["--report=json=/dev/full"], ["-o/dev/full"]]
)
def test_when_one_file_fails_none_is_replaced(here, failing):
    (here / "kept").write_text("before")
    result = run("a/f", "b/f", "--report=junit=kept", "--report=html=fresh", *failing)
    assert (result.returncode, result.stderr.count(b"\n")) == (2, 1)
    assert (here / "kept").read_text() == "before"
    assert sorted(path.name for path in here.iterdir()) == ["a", "b", "kept"]


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        (["--report=html"], b"FORMAT=PATH"),
        (["--report=pdf=x"], b"unknown format 'pdf'"),
        (["--report=html=a/f"], b"overwrite an input"),
        (["--report=html=x", "-o./x"], b"two outputs"),
    ],
)
def test_a_bad_report_is_trouble(here, flags, said):
    result = run("a/f", "b/f", *flags)
    assert (result.returncode, result.stdout) == (2, b"") and said in result.stderr


def test_a_closed_pipe_does_not_lose_the_reports(here):
    (here / "long").write_text("row\n" * 100_000)
    program = Path(sys.executable).with_name("ses-diff")
    subprocess.run(["sh", "-c", '"$0" a/f long --report json=r | head -1', program], capture_output=True)
    assert json.loads((here / "r").read_text())["files"][0]["distance"] == 100_000


@pytest.mark.parametrize("flags", [["-f", "github"], ["--report", "github=notes"]])
def test_github_appends_the_markdown_to_the_step_summary(here, flags):
    (here / "summary").write_text("Earlier")
    run("-r", "a", "b", *flags, env={"GITHUB_STEP_SUMMARY": "summary"})
    assert (here / "summary").read_bytes() == b"Earlier\n\n" + run("-r", "a", "b", "-f", "markdown").stdout


def test_the_step_summary_stays_under_githubs_limit(here):
    (here / "summary").write_text("x" * 990_000)
    (here / "long").write_text("a long row of text\n" * 20_000)
    run("a/f", "long", "-f", "github", env={"GITHUB_STEP_SUMMARY": "summary"})
    assert 990_100 < (here / "summary").stat().st_size <= 1_000_000


def test_max_size_bounds_the_markdown(here):
    (here / "long").write_text("a long row of text\n" * 2000)
    assert 1000 < len(run("a/f", "long", "-f", "markdown", "--max-size", "2000").stdout) <= 2000


WAYS_TO_WRITE = [["--report=json={}"], ["-f", "json", "-o{}"], ["-fjson", "-o{}", "--report=html=page"]]


def checked_out(link, target):
    """A repository, `checkout`, in which git tracks the link."""
    Path("checkout").mkdir()
    Path("checkout", link).symlink_to(target)
    subprocess.run("git init -q && git add .", shell=True, cwd="checkout", check=True)


def write_in_checkout(flags, path):
    return run("../a/f", "../b/f", *(flag.format(path) for flag in flags), cwd="checkout")


@pytest.mark.parametrize("flags", WAYS_TO_WRITE)
@pytest.mark.parametrize("target", ["../b/g", "../b/missing", "../b", "/dev/null"])
def test_a_link_that_came_with_the_checkout_is_replaced(here, flags, target):
    checked_out("report", target)
    assert write_in_checkout(flags, "report").returncode == 1
    assert not Path("checkout/report").is_symlink() and json.loads(Path("checkout/report").read_text())
    assert Path("b/g").read_text() == "g\n" and not Path("b/missing").exists()


@pytest.mark.parametrize("flags", WAYS_TO_WRITE)
@pytest.mark.parametrize(("target", "name"), [("../b", "g"), (".git", "config")])
def test_a_linked_folder_that_came_with_the_checkout_is_refused(here, flags, target, name):
    checked_out("out", target)
    before = Path("checkout/out", name).read_bytes()
    done = write_in_checkout(flags, f"out/{name}")
    assert done.returncode == 2 and b"out is a link" in done.stderr
    assert Path("checkout/out", name).read_bytes() == before


@pytest.mark.parametrize("flags", WAYS_TO_WRITE)
def test_the_users_own_links_to_a_folder_or_a_pipe_are_followed(here, flags):
    checked_out("unused", "nothing")
    Path("checkout/out").symlink_to("../b")
    Path("checkout/log").symlink_to("/dev/stderr")
    assert write_in_checkout(flags, "out/report").returncode == 1
    for pipe in "log", "/dev/stderr", "/dev/fd/2", "/proc/self/fd/2":
        assert write_in_checkout(flags, pipe).stderr == Path("b/report").read_bytes()
