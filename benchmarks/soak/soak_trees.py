"""The soak's checks on folders and git repositories, judged by git, GNU patch and the trees themselves."""

import io
import os
import random
import re
import tempfile
from contextlib import chdir, redirect_stderr
from pathlib import Path
from unittest import mock

import soak_texts
from soak_formats import expect
from soak_programs import run

from ses_diff.cli import diff_command, git_command, patch_command

# No name is the folder of another: GNU patch cannot turn a file into a folder.
PATHS = ["f.txt", "two words", "é日本.py", 'q"\\.c', "-x", "src/a.py", "src/b.py", "src/deep/er/c", "a/b/f"]
_GIT_APPLY = ["git", "apply", "--whitespace=nowarn"]
_GNU_PATCH = ["patch", "-p1", "--binary", "--force", "--fuzz=0", "--no-backup-if-mismatch"]
_GIT_ENVIRONMENT = {"GIT_CONFIG_NOSYSTEM": "1", "GIT_CONFIG_GLOBAL": os.devnull}
_GIT_OPERANDS = [["HEAD~", "HEAD"], ["HEAD~..HEAD"], ["HEAD~"], ["--cached", "HEAD~"], ["HEAD~", "--", "src"]]
_HEADER = re.compile(
    rb"^(?:diff --git|(?:old|new|new file|deleted file) mode|rename from|rename to) .*", re.M
)


def make_trees(rng, case):
    """Two maps from a path to (content, whether it is executable). One file is the case's own pair."""
    own, *paths = rng.sample(PATHS, len(PATHS))
    old, new = {own: (case.old.data, False)}, {own: (case.new.data, False)}
    for _ in range(rng.randint(1, 4)):
        path, other = paths.pop(), paths.pop()
        texts = soak_texts.lines(rng, rng.choice([0, 3, 20]), "code", soak_texts.ENGLISH.split())
        before, after = (text.encode() for text in texts)
        fate = rng.choice(["added", "deleted", "renamed", "kept", "kept"])
        if fate != "added":
            old[path] = before, rng.random() < 0.2
        if fate != "deleted":
            new[other if fate == "renamed" else path] = rng.choice([before, after]), rng.random() < 0.2
    return old, new


def check_folders(case):
    rng = random.Random(repr(case.arguments))
    old, new = make_trees(rng, case)
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        _build("old", old), _build("new", new)
        status, patch = _diff(diff_command, "-rN", f"-U{rng.choice([1, 3, 7])}", "old", "new")
        expect("the folders' verdict is right", status == (old != new))
        if patch:
            for program in _GIT_APPLY, _GNU_PATCH:
                expect(f"a tree patch applies by {program[0]}", _applied(old, patch, program) == new, patch)
            Path("patch").write_bytes(patch)
            for flags, wanted in ([], new), (["-R"], old):
                status = _invoke(patch_command, *flags, "patch", "old")
                expect("a tree patch applies by ses-patch", (status, _read("old")) == (0, wanted), flags)


def check_git(case):
    rng = random.Random(repr(case.arguments))
    old, new = make_trees(rng, case)
    arguments = [*rng.choice([[], ["--no-renames"]]), *rng.choice(_GIT_OPERANDS)]
    with (
        tempfile.TemporaryDirectory() as folder,
        chdir(folder),
        mock.patch.dict(os.environ, _GIT_ENVIRONMENT),
    ):
        _git("init", "--template=")
        for tree in old, new:
            _build(".", tree)
            _git("add", "--all")
            _git("-c", "user.name=A", "-c", "user.email=a@example.com", "commit", "--allow-empty", "-m.")
            for path in old.keys() - new.keys():
                Path(path).unlink(missing_ok=True)
        # A change that is not staged, which some forms of the operands show and others do not.
        _build(".", {path: (data + b"more\n", mode) for path, (data, mode) in list(new.items())[-1:]})
        theirs = _git("diff", "--text", *arguments)
        status, ours = _diff(git_command, *arguments)
    expect("git has the same verdict", status == bool(theirs), arguments)
    expect("git names the same files", _headers(ours) == _headers(theirs), (ours, theirs))
    if theirs:
        made = [_applied(old, patch, _GIT_APPLY) for patch in (ours, theirs)]
        expect("git's patch makes the same tree", made[0] == made[1], arguments)


def _headers(patch):
    """Without quotes, which ses-diff also puts around a name with a space, for GNU patch."""
    return [line.replace(b'"', b"") for line in _HEADER.findall(patch)]


def _diff(module, *arguments):
    """The exit status and the patch."""
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "patch")
        return _invoke(module, "--no-config", "-a", f"--output={output}", *arguments), output.read_bytes()


def _invoke(module, *arguments):
    with redirect_stderr(io.StringIO()):
        return module.command.invoke(module.command.make_context(module.command.name, list(arguments)))


def _git(*arguments):
    done = run(["git", *arguments], ".")
    done.check_returncode()
    return done.stdout


def _applied(tree, patch, program):
    with tempfile.TemporaryDirectory() as folder:
        _build(folder, tree)
        done = run(program, folder, patch)
        expect(f"{program[0]} takes a tree patch", not done.returncode, (done, patch))
        return _read(folder)


def _build(root, tree):
    for name, (data, executable) in tree.items():
        path = Path(root, name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(data)
        path.chmod(0o755 if executable else 0o644)


def _read(root):
    files = (path for path in Path(root).rglob("*") if path.is_file())
    return {
        str(path.relative_to(root)): (path.read_bytes(), bool(path.stat().st_mode & 0o100)) for path in files
    }
