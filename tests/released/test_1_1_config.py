"""Config that was written for 1.1, or by its --setup, still has its effect."""

import re
import tomllib
from pathlib import Path

import pytest

CONFIG = Path(__file__).parents[2] / "fixtures/released/1.1/config"
GIT = "git -c user.name=Test -c user.email=test@example.org"


def uncoloured(data):
    return re.sub(rb"\x1b\[[0-9;]*[mK]", b"", data)


@pytest.fixture(params=["user file", "variables"])
def variables(request, work):
    """Sets the new keys in one of the two places, and returns the variables to run with."""
    text = (CONFIG / "new-keys.toml").read_bytes()
    if request.param == "user file":
        work.write({"../home/.config/ses-diff/config.toml": text})
        return {}
    keys = tomllib.loads(text.decode())
    return {"SES_DIFF_" + key.upper().replace("-", "_"): str(value) for key, value in keys.items()}


def test_the_new_keys_are_known_and_layout_is_ignored(work, variables):
    work.write({"a.py": b"f(1, 2)\n", "b.py": b"f(\n    1,\n    2,\n)\n", "c.py": b"f(1, 3)\n"})
    work.run("ses-diff a.py b.py", **variables)
    work.run("ses-diff a.py c.py", status=1, **variables)
    shown = work.on_terminal("ses-diff -u a.py c.py", **variables)
    assert b"+++ c.py" in uncoloured(shown) and b"\x1b]8;" not in shown


def set_up(work, what):
    (work.home / ".gitconfig").write_bytes((CONFIG / f"{what}.gitconfig").read_bytes())


@pytest.fixture
def changed(work):
    work.commit({"notes.txt": b"keep\nalpha\n"})
    work.write({"notes.txt": b"keep\nomega\n"})
    return work


@pytest.mark.parametrize("what", ["difftool", "mergetool"])
def test_the_stored_git_config_drives_difftool(changed, what):
    set_up(changed, what)
    assert b"\n-alpha\n+omega\n" in changed.run("git difftool --no-prompt")


def test_the_stored_git_config_drives_the_pager(changed):
    set_up(changed, "pager")
    shown = uncoloured(changed.on_terminal("git diff", GIT_TRACE=str(changed.home / "trace")))
    assert b"ses-diff --from-diff" in (changed.home / "trace").read_bytes()
    assert re.search(rb"(?s)notes\.txt.*keep.*alpha.*omega", shown)


def test_the_stored_git_config_drives_add_p(changed):
    set_up(changed, "pager")
    shown = uncoloured(changed.run("git -c color.ui=always add -p", stdin=b"y\n"))
    assert re.search(rb"(?s)keep.*alpha.*omega", shown)
    assert changed.run("git show :notes.txt") == b"keep\nomega\n"


BASE = b"the pears are ripe today\n"
PICKED = b"the plums are ripe today\n"
PICKED_AND_MORE = b"the plums are ripe now\n"


def diverge(work, ours, theirs):
    """Makes the branch `topic`, which git alone cannot merge."""
    work.commit({"notes.txt": BASE})
    work.run("git checkout -q -b topic")
    work.commit({"notes.txt": theirs})
    work.run("git checkout -q -")
    work.commit({"notes.txt": ours})
    work.run(f"{GIT} merge topic", status=1)


def test_the_stored_git_config_drives_mergetool(work):
    diverge(work, PICKED, PICKED_AND_MORE)
    set_up(work, "mergetool")
    work.run("git mergetool --no-prompt")
    assert work.run("git show :notes.txt") == PICKED_AND_MORE


def test_the_stored_git_config_drives_a_merge(work):
    diverge(work, PICKED, PICKED_AND_MORE)
    work.run("git merge --abort")
    set_up(work, "merge-driver")
    work.run(f"{GIT} merge --no-edit topic")
    assert work.run("git show HEAD:notes.txt") == PICKED_AND_MORE


def test_under_the_stored_driver_a_true_conflict_keeps_its_markers(work):
    set_up(work, "merge-driver")
    diverge(work, PICKED, b"the figs are ripe today\n")
    assert re.fullmatch(rb"(?s)<{7} .*plums.*\n={7}\n.*figs.*\n>{7} .*", work.read("notes.txt"))


@pytest.mark.parametrize("what", ["difftool", "pager", "mergetool", "merge-driver"])
def test_the_stored_git_config_can_be_undone(changed, what):
    set_up(changed, what)
    changed.run("git ses-diff --setup undo --global")
    left = changed.run("git config --global --list").split()
    assert sorted(left) == [b"core.pager=more", b"merge.tool=vimdiff"]
