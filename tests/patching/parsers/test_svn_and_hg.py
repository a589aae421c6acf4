"""What svn and hg really write, for every kind of change."""

import os
import re
import shutil
import subprocess

import pytest
from support.trees import Link, Program, build, snapshot

POEM = b"".join(b"line %d\n" % number for number in range(12))
# By name, the file before and after. None is absent.
CHANGES = {
    "edited": (POEM, POEM.replace(b"line 1\n", b"one\n").replace(b"line 11\n", b"no end")),
    "crlf": (b"a\r\nb\r\n", b"a\r\nB\r\n"),
    "two words é": (b"a\n", b"a\nb\n"),
    "added": (None, b"new\n"),
    "folder/added": (None, b"new in a folder\n"),
    "deleted": (b"old\n", None),
    "gone/deleted": (b"old in a folder\n", None),
    "emptied": (b"text\n", b""),
    "filled": (b"", b"text\n"),
    "not a link": (b"link a", b"link b"),
    "link changed": (Link("edited"), Link("crlf")),
    "link deleted": (Link("edited"), None),
    "link added": (None, Link("crlf")),
    "made executable": (b"x\n", Program(b"x\n")),
    "made plain": (Program(b"y\n"), b"z\n"),
    "program added": (None, Program(b"run\n")),
    "becomes link": (b"one\ntwo\n", Link("crlf")),
    "becomes file": (Link("crlf"), b"one\n"),
    "empty program": (None, Program(b"")),
    "empty added": (None, b""),
    "empty deleted": (b"", None),
    "origin": (POEM + b"origin\n", POEM + b"origin\n"),
    "copy": (None, POEM + b"origin\n"),
    "before move": (POEM + b"move\n", None),
    "after move": (None, POEM + b"moved\n"),
    "old folder/kept": (b"kept\n", None),
    "new folder/kept": (None, b"kept\n"),
    "binary": (b"\0\1", b"\0\2"),
}
OLD, NEW = ({name: pair[side] for name, pair in CHANGES.items() if pair[side] is not None} for side in (0, 1))
NAMES = list(CHANGES)
PLAIN_HG = NAMES[: NAMES.index("link added")]
PLAIN_SVN = NAMES[: NAMES.index("empty program")]
GIT_FORM = NAMES[: NAMES.index("binary")]


def run(folder, *command, language="en"):
    env = {"PATH": os.environ["PATH"], "HOME": str(folder.parent), "HGRCPATH": "", "HGUSER": "Ada"}
    env |= {"LC_ALL": "C.UTF-8", "LANGUAGE": language}
    result = subprocess.run(command, cwd=folder, env=env, capture_output=True, stdin=subprocess.DEVNULL)
    assert result.returncode == 0, result.stderr
    return result.stdout


def overwrite(folder, names):
    staged = folder.with_name("new")
    build(staged, {name: NEW[name] for name in names})
    for name in names:
        (folder / name).parent.mkdir(exist_ok=True)
        (staged / name).replace(folder / name)


def files_of(folder):
    return {name: entry for name, entry in snapshot(folder).items() if not name.startswith((".svn", ".hg"))}


def after(names):
    return {name: pair[name in names] for name, pair in CHANGES.items() if pair[name in names] is not None}


@pytest.fixture(scope="module")
def svn(tmp_path_factory):
    """A working copy with every change, beside a clean one."""
    top = tmp_path_factory.mktemp("svn")
    work = top / "work"
    build(work, OLD)
    run(top, "svnadmin", "create", "repository")
    run(work, "svn", "checkout", (top / "repository").as_uri(), ".")
    run(work, "svn", "add", "--force", ".")
    run(work, "svn", "commit", "-m", "First")
    run(work, "svn", "update")
    shutil.copytree(work, top / "clean", symlinks=True)
    run(work, "svn", "move", "before move", "after move")
    run(work, "svn", "move", "old folder", "new folder")
    run(work, "svn", "copy", "origin", "copy")
    run(work, "svn", "rm", "deleted", "gone", "link deleted", "empty deleted", "becomes link", "becomes file")
    overwrite(work, NEW)
    run(work, "svn", "add", "--force", ".")
    run(work, "svn", "propset", "svn:executable", "*", "made executable")
    run(work, "svn", "propdel", "svn:executable", "made plain")
    run(work, "svn", "propset", "remark", "--", "-- a\n++ b\n", "origin", ".")
    return work


@pytest.fixture(scope="module")
def hg(tmp_path_factory):
    """A repository whose last commit has every change, and a message that quotes a diff."""
    work = tmp_path_factory.mktemp("hg") / "work"
    build(work, OLD)
    run(work, "hg", "init")
    run(work, "hg", "commit", "-A", "-m", "First")
    run(work, "hg", "copy", "origin", "copy")
    for name in OLD.keys() - NEW.keys():
        (work / name).unlink()
    overwrite(work, NEW)
    run(work, "hg", "addremove", "--similarity", "80")
    quote = "--- a/origin\n+++ b/origin\n@@ -1 +1 @@\n-line 0\n+quoted\n"
    run(work, "hg", "commit", "-m", f"Second\n\nNot this:\n{quote}")
    return work


@pytest.fixture
def apply(tmp_path, ses_patch):
    root = build(tmp_path / "tree", OLD)
    return lambda patch, *flags: (*ses_patch(patch, root, *flags), snapshot(root))


@pytest.mark.parametrize(
    ("flags", "names", "language"),
    [((), PLAIN_SVN, "en"), ((), PLAIN_SVN, "de"), ((), PLAIN_SVN, "zh_CN"), (("--git",), NAMES, "en")],
)
def test_svn_diff_rebuilds_the_working_copy_and_reverses(svn, apply, flags, names, language):
    # svn diff --git fails when it is given the name of a copy, so the entries are picked afterwards.
    entries = re.split(b"(?m)^(?=Index: )", run(svn, "svn", "diff", *flags, language=language))
    patch = b"".join(
        entry for entry in entries if entry.decode().partition("\n")[0].removeprefix("Index: ") in names
    )
    status, said, tree = apply(patch)
    assert (status, tree) == (0, after(names)), said
    assert apply(patch, "-R")[::2] == (0, OLD)


def test_svn_patch_makes_the_same_of_it(svn, apply, tmp_path):
    names = [name for name in PLAIN_SVN if name not in ("emptied", "becomes link", "becomes file")]
    (tmp_path / "fix.patch").write_bytes(patch := run(svn, "svn", "diff", *names))
    clean = shutil.copytree(svn.with_name("clean"), tmp_path / "clean", symlinks=True)
    run(clean, "svn", "patch", "../fix.patch")
    assert apply(patch) == (0, "", files_of(clean))


@pytest.mark.parametrize("flags", [(), ("--git",)])
def test_other_svn_properties_are_noted(svn, apply, flags):
    status, said, tree = apply(run(svn, "svn", "diff", "--depth=empty", *flags, ".", "origin", "edited"))
    assert (status, tree) == (0, after(["edited"]))
    assert "property remark of .;" in said and "property remark of origin;" in said


@pytest.mark.parametrize("name", ["empty added", "empty program", "copy"])
def test_a_file_that_svn_only_names_is_noted(svn, apply, name):
    status, said, tree = apply(run(svn, "svn", "diff", name, "edited"))
    assert (status, tree) == (0, after(["edited"])) and f"not applied: {name}" in said


@pytest.mark.parametrize(
    ("arguments", "language", "cause"),
    [
        (["binary"], "en", "binary file"),
        (["binary"], "fr", "binary file"),
        (["copy", "deleted"], "en", "moved there would be lost"),
        (["--no-diff-deleted", "deleted"], "en", "left out the lines"),
    ],
)
def test_a_change_that_svn_does_not_show_is_refused(svn, apply, arguments, language, cause):
    status, said, tree = apply(run(svn, "svn", "diff", "edited", *arguments, language=language))
    assert (status, tree) == (2, OLD) and cause in said


@pytest.mark.parametrize(
    ("command", "names"),
    [
        (["diff", "-c."], PLAIN_HG),
        (["diff", "-c.", "--nodates"], PLAIN_HG),
        (["diff", "-c.", "--git"], GIT_FORM),
    ],
)
def test_hg_diff_rebuilds_the_commit_and_reverses(hg, apply, command, names):
    patch = run(hg, "hg", *command, *names)
    assert apply(patch) == (0, "", after(names))
    # Without --git, nothing says that what was deleted was a symlink.
    assert apply(patch, "-R")[::2] == (0, OLD if "--git" in command else OLD | {"link deleted": b"edited"})


def test_hg_export_applies_without_the_diff_in_its_message(hg, apply):
    patch = run(hg, "hg", "export", "--git", "--text")
    status, said, tree = apply(patch)
    assert (status, tree) == (0, NEW) and "message quotes" in said


def test_a_binary_change_that_hg_does_not_show_is_refused(hg, apply):
    status, said, tree = apply(run(hg, "hg", "export"))
    assert (status, tree) == (2, OLD) and "binary file" in said


def test_hg_binary_patches_apply_but_lack_the_way_back(hg, apply):
    patch = run(hg, "hg", "export", "--git")
    assert apply(patch)[::2] == (0, NEW)
    status, said, tree = apply(patch, "-R")
    assert (status, tree) == (2, NEW) and "cannot be reversed" in said
