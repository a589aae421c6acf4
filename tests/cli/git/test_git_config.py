"""git ses-diff under git's attributes and config, and in a partial clone."""

import gzip
import json
import subprocess
import sys

import pytest
from support.repository import Repository
from support.terminal import on_terminal

ATTRIBUTES = """
*.lock -diff
*.dat binary
*.nul diff
*.ps diff=ps
*.gz diff=gz
*.first diff=first
*.broken diff=broken
"""
CONFIG = """
[diff "ps"]
binary
[diff "gz"]
binary = true
textconv = gzip -dc
[diff "first"]
textconv = head -n 1
[diff "broken"]
textconv = false
"""


@pytest.fixture(scope="module")
def attributed(tmp_path_factory):
    """Every file is edited in the work tree. Tests only read it."""
    repository = Repository(tmp_path_factory.mktemp("attributes") / "repo")
    repository.global_config.write_text(CONFIG)
    repository.write(".gitattributes", ATTRIBUTES)
    for word in (b"old", b"new"):
        for name in ("a.lock", "a.dat", "a.ps", "a.first", "a.broken", "a.txt"):
            repository.write(f"d/{name}", b"title\n%b\n" % word)
        repository.write("d/a.nul", b"\0\n%b\n" % word)
        repository.write("d/a b.gz", gzip.compress(b"%b words\n" % word, mtime=0))
        repository.link("d/link.lock", word.decode())
        if word == b"old":
            repository.commit()
    return repository


@pytest.mark.parametrize("flags", [(), ("-a",)])
def test_attributes_decide_what_is_binary_and_a_patch_is_never_converted(attributed, flags):
    def body(*command):
        patch = attributed.git(*command, *flags, "--", ":!*.gz", cwd="d").stdout
        return [line for line in patch.splitlines() if not line.startswith(b"index ")]

    assert body("ses-diff") == body("diff", "--no-textconv")
    assert sum(line.startswith(b"Binary") for line in body("ses-diff")) == (0 if flags else 3)


@pytest.mark.parametrize("object_format", ["sha1", "sha256"])
def test_a_binary_change_has_gits_header_so_that_git_apply_refuses(tmp_path, object_format):
    repository = Repository(tmp_path / "repo", f"--object-format={object_format}")
    for name in ("changed", "deleted", "executable"):
        repository.write(name, f"\0{name}")
    repository.commit()
    repository.git("rm", "deleted", check=True)
    for name in ("changed", "added", "executable"):
        repository.write(name, b"\0\1").chmod(0o755 if name == "executable" else 0o644)
    repository.commit()
    patch = repository.git("ses-diff", "HEAD^!").stdout
    assert patch == repository.git("diff", "HEAD~", "HEAD").stdout
    assert repository.git("apply", "-R", input=patch).returncode == 1


@pytest.mark.parametrize("flags", ["--color=always", "-y", "-g word", "-f markdown --textconv"])
def test_a_view_shows_what_the_textconv_prints(attributed, flags):
    done = attributed.git("ses-diff", *flags.split(), "a b.gz", cwd="d")
    assert (done.returncode, done.stderr) == (1, b"")
    assert b"words" in done.stdout


@pytest.mark.parametrize("flags", ["-f html --embed-files", "-f markdown", "-y --report=html=/dev/stdout"])
def test_a_report_does_not_hold_what_only_a_textconv_can_read(attributed, flags):
    done = attributed.git("ses-diff", *flags.split(), "d/a b.gz")
    asked = attributed.git("ses-diff", "--textconv", *flags.split(), "d/a b.gz")
    assert (done.returncode, asked.returncode) == (1, 1) and b"a b.gz" in done.stdout
    assert asked.stdout.count(b"words") > done.stdout.count(b"words")


def test_an_external_diffs_report_does_not_hold_what_a_filter_decrypts(tmp_path):
    repository = Repository(tmp_path / "secrets")
    for step in "clean", "smudge":
        repository.git("config", f"filter.secret.{step}", "tr a-z n-za-m")
    repository.write(".gitattributes", "key filter=secret\n")
    repository.write("key", "before\n")
    repository.commit()
    repository.write("key", "after\n")
    view, report = (
        repository.git("-c", f"diff.external=ses-diff --git-driver {flag} --", "diff").stdout
        for flag in ("-y", "-fmarkdown")
    )
    assert b"before" in view and b"after" in view
    assert b"-orsber\n+nsgre\n" in report and b"-orsber\n+nsgre\n" in repository.git("diff").stdout


def test_a_textconv_never_reaches_a_patch_or_a_gate(attributed, tmp_path):
    assert b'"new\\n"' in attributed.git("ses-diff", "-f", "json-patch", "d/a.first").stdout
    attributed.git("ses-diff", "-y", f"--report=json-patch={tmp_path / 'report'}", "d/a.first")
    assert "new\n" in [step.get("value") for step in json.loads((tmp_path / "report").read_text())]
    assert attributed.git("ses-diff", "-y", "--max-distance=2", "d/a.first").returncode == 0


def test_a_change_that_the_textconv_hides_is_named(attributed):
    done = attributed.git("ses-diff", "-y", "d/a.first")
    assert done.returncode == 1
    assert done.stdout == b"Files a/d/a.first and b/d/a.first differ, but their textconv shows no change\n"


def test_a_textconv_that_fails_is_trouble_and_the_rest_goes_on(attributed):
    done = attributed.git("ses-diff", "-y", "d/a.broken", "d/a.txt")
    assert (done.returncode, done.stderr.count(b"\n")) == (2, 1)
    assert b"d/a.broken: its textconv failed" in done.stderr and b"a.txt" in done.stdout


@pytest.mark.parametrize(
    ("args", "times_paged"),
    [
        ("ses-diff", 1),
        ("-p ses-diff", 1),
        ("--no-pager ses-diff", 0),
        ("--no-pager ses-diff --pager", 1),
        ("-c pager.ses-diff=false ses-diff", 0),
        ("-c core.pager=cat ses-diff", 0),
    ],
)
def test_git_has_its_say_on_paging(attributed, args, times_paged):
    env = attributed.env | {"PAGER": "sed s/^/paged:/", "GIT_PAGER": None, "TERM": "xterm"}
    session = on_terminal(*args.split(), "d/a.txt", program="git", cwd=attributed.path, env=env, rows=3)
    assert (session.status, session.lines[0].count("paged:")) == (1, times_paged)


def test_git_is_not_given_windows_name_for_the_null_file(attributed):
    code = "import os; os.devnull = 'nul'; from ses_diff.cli.git_command import command; command(['-q'])"
    settings = {"cwd": attributed.path / "d", "env": attributed.env, "capture_output": True}
    assert b"d/a.txt differ" in subprocess.run([sys.executable, "-c", code], **settings).stdout


def test_no_hook_runs_on_the_scratch_index(tmp_path):
    """An older git ignores hooks in config, so a clean filter also asks what a newer one would find."""
    repository, log = Repository(tmp_path / "repo"), tmp_path / "log"
    repository.write("f", "old\n")
    repository.commit()
    repository.write("f", "new\n")
    repository.write(".git/info/attributes", "f filter=ask\n")
    on_scratch = 'test -z "$GIT_INDEX_FILE" ||'
    repository.write(".git/hooks/post-index-change", f"#!/bin/sh\n{on_scratch} echo ran >>'{log}'").chmod(
        0o755
    )
    for key, value in {
        "hook.a=b.c.event": "post-index-change",
        "hook.a=b.c.command": ".git/hooks/post-index-change",
        "filter.ask.clean": f"{on_scratch} git config hook.a=b.c.enabled >>'{log}'; cat",
    }.items():
        repository.git("config", key, value, check=True)
    assert b"+new" in repository.git("-c", "hook.a=b.c.enabled=true", "ses-diff").stdout
    assert set(log.read_text().split()) == {"false"}


@pytest.mark.parametrize(
    ("args", "fetches"),
    [("HEAD~ HEAD", 1), ("HEAD~", 1), ("-q HEAD~ HEAD -- *.txt", 0), ("-q HEAD~ *.txt", 0)],
)
def test_a_blobless_clone_fetches_once_and_only_for_content(tmp_path, args, fetches):
    origin, clone, trace = Repository(tmp_path / "origin"), tmp_path / "clone", tmp_path / "trace"
    origin.git("config", "uploadpack.allowFilter", "true")
    for word in ("old", "new"):
        for number in range(30):
            origin.write(f"{number}.txt", f"{word} {number}\n")
        origin.git("rm", "--ignore-unmatch", "old.md")
        origin.write(f"{word}.md", "a line that stays\n" * 9 + word)
        origin.commit()
    origin.git("clone", "-q", "--filter=blob:none", origin.path.as_uri(), clone, check=True)
    (clone / "new.md").write_text("a line that stays\n" * 9 + "edited")
    done = origin.git("ses-diff", *args.split(), cwd=clone, env={"GIT_TRACE": str(trace)})
    assert (done.returncode, done.stderr) == (1, b"")
    assert done.stdout.count(b"\n+new " if fetches else b" differ\n") == 30
    assert trace.read_text().count("built-in: git fetch") == fetches
