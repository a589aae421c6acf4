"""Every form of operand that git diff takes gives git's result, or is refused."""

import shlex

import pytest
from support.repository import Repository


@pytest.fixture(scope="module")
def merged(tmp_path_factory):
    """HEAD is a clean merge. The index, the work tree and a stash all differ from it. Tests only read it."""
    repository = Repository(tmp_path_factory.mktemp("operands") / "repo")
    for name in ("f", "g", "d/h", "assumed", "skipped"):
        repository.write(name, f"{name}\n")
    repository.commit("First")
    repository.git("tag", "-am", "First", "v1", check=True)
    repository.git("tag", "-am", "A blob", "blob-tag", "HEAD:g", check=True)
    for branch, name in ("side", "g"), ("main", "f"):
        repository.git("switch", "-C", branch, "v1", check=True)
        repository.write(name, f"{name} on {branch}\n")
        repository.commit(branch)
    repository.git("merge", "-m", "Merge", "side", check=True)
    repository.write("g", "stashed\n")
    repository.git("stash", check=True)
    repository.write("f", "staged\n")
    repository.git("add", "f", check=True)
    repository.git("update-index", "--assume-unchanged", "assumed", check=True)
    repository.git("update-index", "--skip-worktree", "skipped", check=True)
    for name in ("f", "d/h", "assumed", "skipped", "untracked"):
        repository.write(name, f"{name}, edited\n")
    repository.write("copy-of-g", "g on side\n")
    repository.git("clone", "-q", "--bare", ".", "../bare", check=True)
    return repository


@pytest.mark.parametrize(
    ("cwd", "args"),
    [
        *(("", args) for args in ("", "v1", "..side", "side..", "v1...", "HEAD^@", "HEAD^-", "HEAD^-2")),
        *(("", args) for args in ("HEAD ^v1", "v1^{tree} HEAD", "stash", "HEAD:d", "v1 -- ':(icase)F'")),
        *(("", args) for args in ("HEAD:g f", ":g -- untracked", "blob-tag f", "HEAD:g :f", "v1:g..HEAD:f")),
        *(("", args) for args in ("HEAD:g assumed", "HEAD:g skipped", "HEAD:g copy-of-g", "HEAD:g g")),
        ("d", "HEAD:g h"),
        ("d", "HEAD:./h ../f"),
        ("../bare", "v1 main"),
        ("../bare", "v1:f main:g"),
    ],
)
def test_the_patch_is_gits(merged, cwd, args):
    ours = merged.git("ses-diff", *shlex.split(args), cwd=cwd)
    theirs = merged.git("diff", *shlex.split(args), cwd=cwd, check=True).stdout
    assert (ours.returncode, ours.stdout, ours.stderr) == (int(bool(theirs)), theirs, b"")


def test_a_blob_against_a_file_in_brief_and_in_reverse(merged):
    assert merged.git("ses-diff", "-q", "HEAD:g", "f").stdout == b"Files a/g and b/f differ\n"
    assert merged.git("ses-diff", "-q", "HEAD:g", "copy-of-g").returncode == 0
    # git 2.39 dies on -R with these operands, so it compares the same two contents the other way round.
    theirs = merged.git("diff", "--no-index", "f", "copy-of-g").stdout.replace(b"copy-of-g", b"g")
    assert merged.git("ses-diff", "-R", "HEAD:g", "f").stdout == theirs != b""


def test_within_the_git_folder_only_its_own_attributes_count(tmp_path):
    repository = Repository(tmp_path / "repo")
    repository.write(".gitattributes", "tracked -diff\n")
    repository.write(".git/info/attributes", "local -diff\n")
    for text in "old\n", "new\n":
        repository.write("tracked", text)
        repository.write("local", text)
        repository.commit()
    ours, theirs = (repository.git(name, "HEAD~", "HEAD", cwd=".git").stdout for name in ("ses-diff", "diff"))
    assert ours == theirs
    assert ours.count(b"Binary files") == 1


@pytest.mark.parametrize("merge", ["HEAD", "stash"])
def test_a_merge_alone_is_compared_with_its_first_parent(merged, merge):
    ours = merged.git("ses-diff", f"{merge}^!")
    theirs = merged.git("diff", f"{merge}^", merge).stdout
    assert (ours.returncode, ours.stdout) == (1, theirs)
    assert b"first parent" in ours.stderr


@pytest.mark.parametrize("args", ["HEAD HEAD^@", "HEAD HEAD^ HEAD^2", "HEAD^! v1", "v1^@"])
def test_revisions_that_are_not_two_sides_are_refused(merged, args):
    done = merged.git("ses-diff", *args.split())
    assert (done.returncode, done.stdout) == (2, b"")
    assert b"give two revisions" in done.stderr
