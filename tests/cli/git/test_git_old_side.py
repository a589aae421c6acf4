"""A change's own .gitattributes and .gitmodules have no say in its gate or its report."""

import json

import pytest
from support.command import run
from support.repository import Repository

# How far the change has got, and the revisions that show it.
STAGES = [
    ("committed", ["HEAD~", "HEAD"]),
    ("committed", ["HEAD~..HEAD"]),
    ("committed", ["HEAD~...HEAD"]),
    ("committed", ["--merge-base", "HEAD~"]),
    ("committed", ["HEAD^!"]),
    ("staged", ["--cached"]),
    ("unstaged", ["HEAD"]),
    ("unstaged", []),
]
MODULES = '[submodule "{}"]\n\tpath = lib\n\turl = ./lib\n\tignore = {}\n'


@pytest.fixture
def repository(tmp_path):
    return Repository(tmp_path / "repository")


def change(repository, old, new, stage="committed"):
    for name, data in old.items():
        repository.write(name, data)
    repository.commit()
    for name, data in new.items():
        repository.write(name, data)
    if stage == "staged":
        repository.git("add", "-A", check=True)
    if stage == "committed":
        repository.commit()


def ses_diff(repository, *args, **settings):
    return repository.git("ses-diff", *args, text=True, **settings)


@pytest.mark.parametrize(("stage", "revisions"), STAGES)
def test_a_report_shows_code_that_the_change_calls_binary(repository, stage, revisions):
    old = {"src/a.py": "one\n", "src/b.lock": "one\n", ".gitattributes": "*.lock -diff\n"}
    new = {"src/a.py": "code\n", "src/b.lock": "locked\n", "src/.gitattributes": "*.py -diff\n"}
    change(repository, old, new, stage)
    report = ses_diff(repository, "-f", "markdown", *revisions, cwd="src").stdout
    assert "+code" in report
    assert "locked" not in report
    assert "+code" not in ses_diff(repository, *revisions).stdout  # A patch is git's.


@pytest.mark.parametrize("rule", ["* binary", "[attr]quiet -diff\n* quiet", "* diff=blank", "* diff=opaque"])
@pytest.mark.parametrize("search", [[], ["-Gcode"]])
def test_no_form_of_the_diff_attribute_hides_a_line(repository, rule, search):
    repository.git("config", "diff.blank.textconv", "true")
    repository.git("config", "diff.opaque.binary", "true")
    change(repository, {"a.py": "one\n"}, {"a.py": "code\n", ".gitattributes": rule})
    assert "+code" in ses_diff(repository, "-f", "markdown", "--textconv", *search, "HEAD^!").stdout


def test_a_report_runs_the_old_textconv_from_the_root(repository):
    repository.git("config", "diff.upper.textconv", "sh upper.sh")
    repository.git("config", "diff.blank.textconv", "true")
    old = {"a": "one\n", "upper.sh": 'tr a-z A-Z <"$1"', ".gitattributes": "a diff=upper"}
    change(repository, old, {"a": "code\n", ".gitattributes": "a diff=blank"})
    assert "+CODE" in ses_diff(repository, "-f", "markdown", "--textconv", "HEAD^!").stdout


@pytest.mark.parametrize(
    "rule", ["-whitespace", "whitespace=-trailing-space", "-diff", "conflict-marker-size=9"]
)
def test_check_keeps_the_old_rules(repository, rule):
    change(repository, {"a": "one\n"}, {"a": "one \n=======\n"})
    expected = repository.git("diff", "--check", "HEAD~", "HEAD", text=True)
    change(repository, {}, {".gitattributes": f"a {rule}\n"})
    done = ses_diff(repository, "--check", "HEAD~3", "HEAD")
    assert (done.returncode, done.stdout) == (2, expected.stdout)


@pytest.mark.parametrize(
    ("rule", "data"),
    [
        ("ident", b"$Id: evil() $\n"),
        ("text", b"$Id$\r\n"),
        ("eol=crlf", b"$Id$\r\n"),
        ("working-tree-encoding=UTF-16LE", "$Id$\n".encode("utf-16-le")),
        ("filter=first", b"$Id$\nevil()\n"),
    ],
)
@pytest.mark.parametrize("gate", [["--quiet"], ["-f", "junit", "HEAD"]])
def test_a_new_conversion_does_not_undo_an_edit(repository, rule, data, gate):
    repository.git("config", "filter.first.clean", "head -n 1")
    change(repository, {"d/a": "$Id$\n"}, {"d/a": data, "d/.gitattributes": f"a {rule}\n"}, "unstaged")
    assert repository.git("diff", "--", "d/a").stdout == b""
    assert ses_diff(repository, *gate, "--", "d/a").returncode == 1


def test_an_old_conversion_still_holds(repository):
    repository.git("config", "filter.first.clean", "sh first.sh")
    old = {"a": "one\n", "first.sh": "head -n 1", ".gitattributes": "a filter=first\n"}
    change(repository, old, {"a": "one\ntwo\n", ".gitattributes": "a ident\n"}, "unstaged")
    assert ses_diff(repository, "--max-distance=0", "--", "a").returncode == 0


def test_a_pathspec_cannot_choose_by_a_new_attribute(repository):
    change(repository, {"a": "one\n"}, {"a": "two\n", ".gitattributes": "* generated\n"})
    gate = "--quiet", "HEAD^!", "--", ":(exclude,attr:generated)"
    done = ses_diff(repository, *gate)
    assert (done.returncode, "attr:" in done.stderr) == (2, True)
    change(repository, {}, {"a": "three\n"})
    assert ses_diff(repository, *gate).returncode == 0


@pytest.mark.parametrize(("stage", "revisions"), [STAGES[0], STAGES[5]])
@pytest.mark.parametrize(
    ("before", "after", "status"), [("none", "all", 1), ("dirty", "all", 1), ("all", "none", 0)]
)
def test_the_old_gitmodules_says_which_submodule_is_ignored(
    repository, stage, revisions, before, after, status
):
    repository.submodule("lib", "1" * 40)
    change(repository, {".gitmodules": MODULES.format("lib", before)}, {}, "unstaged")
    repository.submodule("lib", "2" * 40)
    repository.write(".gitmodules", MODULES.format("renamed", after))
    repository.git("add", ".gitmodules")
    if stage == "committed":
        repository.git("commit", "-m", "Move on")
    done = ses_diff(repository, "-f", "json", *revisions, "--", "lib")
    assert (done.returncode, len(json.loads(done.stdout)["files"])) == (status, status)


def test_a_gate_works_before_the_first_commit_and_in_a_bare_clone(repository, tmp_path):
    repository.write("a", "one \n")
    repository.write(".gitattributes", "a -whitespace\n")
    repository.git("add", "-A")
    assert "trailing whitespace" in ses_diff(repository, "--check", "--cached").stdout
    change(repository, {}, {"a": "two \n"})
    repository.git("clone", "--bare", ".", tmp_path / "bare")
    assert ses_diff(repository, "--check", "HEAD^!", cwd=tmp_path / "bare").returncode == 0


@pytest.mark.parametrize(
    "flags", ["--max-distance=0", "--gitignore --max-distance=0", "--gitignore -R -f junit"]
)
def test_a_new_gitignore_hides_nothing_from_a_gate_on_folders(tmp_path, flags):
    for side in "old", "new":
        (tmp_path / side).mkdir()
        (tmp_path / side / "a.py").write_text(side)
    (tmp_path / "new" / ".gitignore").write_text("*\n")
    done = run(*flags.split(), "old", "new", cwd=tmp_path)
    assert (done.returncode, b"a.py" in done.stdout) == (1, True)


def test_a_view_caches_the_textconv_of_stored_blobs_alone(repository):
    repository.git("config", "diff.upper.textconv", "tr a-z A-Z <")
    repository.git("config", "diff.upper.cachetextconv", "true")
    change(repository, {"a": "one\n", ".gitattributes": "a diff=upper"}, {"a": "draft\n"}, "unstaged")
    assert "DRAFT" in ses_diff(repository, "--color=always").stdout
    notes = repository.git("notes", "--ref=textconv/upper", "list", text=True).stdout
    assert notes.split()[1::2] == repository.git("rev-parse", "HEAD:a", text=True).stdout.split()
