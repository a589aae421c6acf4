"""Every report says what was compared, and speaks of distance only beside a gate."""

import json

import pytest
from support.command import run
from support.repository import Repository


@pytest.fixture
def folder(tmp_path):
    for name, text in ("want", "a\n"), ("got", "b\n"):
        (tmp_path / name).mkdir()
        (tmp_path / name / "f").write_text(text)
    return tmp_path


@pytest.mark.parametrize("name", ["markdown", "html", "github", "gitlab", "junit"])
def test_a_report_names_the_operands(folder, name):
    for flags, sentence in ([], "Compared want with got"), (["--reverse"], "Compared got with want"):
        assert sentence in run("-f", name, *flags, "want", "got", cwd=folder).stdout.decode().replace("`", "")


@pytest.mark.parametrize("name", ["markdown", "html", "junit", "stat"])
def test_distance_is_given_only_with_a_gate(folder, name):
    for flags in [], ["--max-distance=0"]:
        done = run("-f", name, *flags, "--report=json=r.json", "want", "got", cwd=folder)
        assert (b"similarity" in done.stdout.lower()) == bool(flags)
        assert json.loads((folder / "r.json").read_text())["summary"]["distance"] == 1


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    repository = Repository(tmp_path_factory.mktemp("operands") / "project")
    for text, then in ("1", "tag -am base base"), ("2", "checkout -qb topic base"), ("3", "status"):
        repository.write("f", text)
        repository.commit()
        repository.git(*then.split(), check=True)
    return repository


@pytest.mark.parametrize(
    ("arguments", "old", "new"),
    [
        ("", ("the index", None), ("the work tree", None)),
        ("--cached", ("HEAD", "topic"), ("the index", None)),
        ("base", ("base", "base"), ("the work tree", None)),
        ("main topic", ("main", "main"), ("topic", "topic")),
        ("topic ^main", ("main", "main"), ("topic", "topic")),
        ("-R main topic", ("topic", "topic"), ("main", "main")),
        ("main..", ("main", "main"), ("HEAD", "topic")),
        ("main...topic", ("the merge base with main", "base"), ("topic", "topic")),
        ("--merge-base main", ("the merge base with main", "base"), ("the work tree", None)),
    ],
)
def test_revisions_have_their_hashes(repository, arguments, old, new):
    def hash_of(name):
        return name and repository.git("rev-parse", f"{name}^{{}}", text=True).stdout.strip()

    report = json.loads(repository.git("ses-diff", "-f", "json", *arguments.split()).stdout)
    assert report["compared"] == [
        {"role": role, "name": name, "hash": hash_of(revision)}
        for role, (name, revision) in (("old", old), ("new", new))
    ]
