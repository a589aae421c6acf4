import os
import shutil
import sys
from pathlib import Path

import pytest
from support.command import run
from support.repository import Repository


@pytest.fixture
def repository(tmp_path):
    repository = Repository(tmp_path / "repo")
    repository.write("notes.txt", "one\n")
    repository.commit()
    repository.write("notes.txt", "two\n")
    return repository


def set_up(repository, *args):
    return repository.git("ses-diff", "--setup", *args, text=True, check=True).stdout


def config(repository):
    return repository.git("config", "--list", "--show-scope", text=True).stdout.splitlines()


def test_git_difftool_runs_ses_diff(repository):
    set_up(repository)
    shown = repository.git("difftool").stdout
    assert b"+++ b/notes.txt\n" in shown
    assert b"-one\n+two\n" in shown


def test_git_add_patch_works_through_the_filter(repository):
    set_up(repository, "pager")
    assert "local\tcore.pager=ses-diff --from-diff" in config(repository)
    done = repository.git("-c", "color.ui=always", "add", "-p", input=b"y\n")
    assert (done.returncode, done.stderr) == (0, b"")
    assert repository.git("show", ":notes.txt").stdout == b"two\n"


@pytest.mark.parametrize("what", ["difftool", "pager"])
def test_what_is_printed_is_what_was_written(repository, tmp_path, what):
    other = Repository(tmp_path / "other")
    other.git("-c", f"alias.replay=!{set_up(repository, what)}", "replay", check=True)
    assert config(other) == [line for line in config(repository) if "ses-diff-setup." not in line]


@pytest.mark.parametrize("scope", ["--local", "--global"])
def test_undo_restores_what_was_there_before_repeated_set_ups(repository, scope):
    for key, value in ("core.pager", "less"), ("core.pager", "-odd 'one'\n"), ("diff.tool", ""):
        repository.git("config", scope, "--add", key, value, check=True)
    before = config(repository)
    args = [scope] if scope == "--global" else []
    for what in ("pager", "difftool", "pager"):
        set_up(repository, what, *args)
    assert f"{scope[2:]}\tdiff.tool=ses-diff" in config(repository)
    set_up(repository, "undo", *args)
    assert config(repository) == before
    assert "Nothing to undo" in set_up(repository, "undo", *args)


@pytest.mark.parametrize("again", [False, True])
def test_undo_keeps_a_value_that_was_changed_since(repository, again):
    repository.git("config", "diff.tool", "vimdiff")
    set_up(repository)
    repository.git("config", "diff.tool", "meld")
    if again:
        set_up(repository)
    assert ("diff.tool has changed" in set_up(repository, "undo")) != again
    assert [line for line in config(repository) if "diff" in line] == ["local\tdiff.tool=meld"]


def test_off_the_path_the_command_is_absolute(repository, tmp_path):
    (folder := tmp_path / "Ada's tools").mkdir()
    for name in ("ses-diff", "git-ses-diff"):
        shutil.copy(Path(sys.executable).with_name(name), folder)
    folders = os.environ["PATH"].split(os.pathsep)
    repository.env["PATH"] = os.pathsep.join(f for f in folders if not shutil.which("ses-diff", path=f))
    repository.git("-c", 'alias.ours=!"$OURS"', "ours", "--setup", env={"OURS": str(folder / "git-ses-diff")})
    assert b"s tools/ses-diff' --difftool" in repository.git("config", "difftool.ses-diff.cmd").stdout
    assert b"-one\n+two\n" in repository.git("difftool").stdout


def test_outside_a_repository_only_global_works(tmp_path):
    done = run("--setup", program="git-ses-diff", cwd=tmp_path)
    assert (done.returncode, done.stderr.count(b"\n")) == (2, 1)
    assert b"--global" in done.stderr
    assert run("--setup", "--global", program="git-ses-diff", cwd=tmp_path).returncode == 0
    assert "tool = ses-diff" in (Path.home() / ".gitconfig").read_text()


def test_the_scope_may_come_before_what_is_set_up(repository):
    assert "git config --global core.pager" in set_up(repository, "--global", "pager")
    assert "--global --unset core.pager" in set_up(repository, "--global", "undo")


def test_setting_up_over_the_filter_as_pager_can_be_undone(repository):
    """Release 1.0 stored `--filter` as core.pager."""
    record = "ses-diff-setup.core.pager"
    for key in "core.pager", f"{record}.wrote":
        repository.git("config", key, "ses-diff --filter", check=True)
    repository.git("config", f"{record}.was", "most", check=True)
    set_up(repository, "pager")
    assert "local\tcore.pager=ses-diff --from-diff" in config(repository)
    set_up(repository, "undo")
    assert [line for line in config(repository) if "pager" in line] == ["local\tcore.pager=most"]


def test_a_setting_that_git_prefers_to_the_set_up_is_named(repository):
    repository.env.pop("GIT_PAGER", None)
    repository.git("config", "--global", "pager.log", "true", check=True)
    assert set_up(repository, "pager").count("#") == 1
    repository.git("config", "core.pager", "most", check=True)
    repository.git("config", "--global", "pager.diff", "delta", check=True)
    repository.env["GIT_PAGER"] = "less"
    printed = set_up(repository, "pager", "--global")
    assert all(name in printed for name in ("core.pager=most", "pager.diff=delta", "GIT_PAGER"))
    assert "pager.log" not in printed
