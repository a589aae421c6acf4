"""The `index` lines of a patch from a repository, judged by git."""

import re

import pytest
from support.repository import Repository, eventful

POEM = "".join(f"line {number}\n" for number in range(20))
OURS = {"command": ("ses-diff",), "driver": ("-c", "diff.external=ses-diff", "diff")}
each_way = pytest.mark.parametrize("ours", OURS.values(), ids=OURS)


def index_lines(result):
    assert result.stderr == b""
    return re.findall(rb"(?m)^index .*", result.stdout)


@pytest.fixture
def repository(tmp_path):
    repository = Repository(tmp_path / "repository")
    repository.write("poem", POEM)
    repository.commit()
    return repository


@pytest.mark.parametrize("algorithm", ["sha1", "sha256"])
def test_index_lines_are_gits(tmp_path, algorithm):
    repository = Repository(tmp_path / "repository", f"--object-format={algorithm}")
    eventful(repository)
    repository.write("added.txt", "not staged\n")
    for config, flags in [
        ("auto", ()),
        ("12", ("-R",)),
        ("no", ()),
        ("9", ("--binary",)),
        ("9", ("--full-index",)),
    ]:
        git = ("-c", f"core.abbrev={config}")
        expected = sorted(index_lines(repository.git(*git, "diff", *flags, "HEAD~")))
        assert len(expected) > 10
        assert sorted(index_lines(repository.git(*git, "ses-diff", *flags, "HEAD~"))) == expected
    driven = repository.git(*OURS["driver"], "HEAD~")
    assert index_lines(driven) == index_lines(repository.git("diff", "HEAD~"))


def test_a_hash_grows_until_no_other_object_shares_it(repository):
    for number in range(500):
        repository.write(f"file {number}", f"{number}\n")
    repository.git("add", "-A", check=True)
    repository.git("config", "core.abbrev", "4", check=True)
    expected = index_lines(repository.git("diff", "--cached"))
    assert len(set(map(len, expected))) > 1
    assert index_lines(repository.git("ses-diff", "--cached")) == expected


@each_way
def test_git_merges_a_patch_that_no_longer_fits(repository, ours):
    repository.write("poem", POEM.replace("line 9", "verse 9"))
    patch = repository.git(*ours).stdout
    drifted = POEM.replace("line 11", "stanza 11")
    poem = repository.write("poem", drifted)
    repository.commit()
    assert repository.git("apply", input=patch).returncode == 1
    repository.git("apply", "-3", input=patch, check=True)
    assert poem.read_text() == drifted.replace("line 9", "verse 9")


@pytest.mark.parametrize(
    ("flag", "hidden"),
    [("-w", "line  1\n"), ("-i", "LINE 1\n"), ("-B", "line 1\n\n"), ("--strip-trailing-cr", "line 1\r\n")],
)
def test_a_patch_that_leaves_a_change_out_names_no_hashes(repository, flag, hidden):
    edited = POEM.replace("line 18", "verse 18")
    repository.write("poem", edited)
    assert index_lines(repository.git("ses-diff", flag)) == index_lines(repository.git("diff"))
    repository.write("poem", edited.replace("line 1\n", hidden))
    result = repository.git("ses-diff", flag)
    assert b"+verse 18" in result.stdout and not index_lines(result)


def test_transcoded_hunks_name_no_hashes(repository):
    repository.write("poem", POEM.encode("utf-16"))
    repository.commit()
    repository.write("poem", POEM.replace("line 9", "verse 9").encode("utf-16"))
    result = repository.git("ses-diff", "-w")
    assert b"+verse 9" in result.stdout and not index_lines(result)


def test_the_hashes_are_of_the_stored_form_and_not_of_a_textconv(repository):
    repository.write(".git/info/attributes", "poem diff=loud eol=crlf\n")
    repository.git("config", "diff.loud.textconv", "sort", check=True)
    repository.write("poem", POEM.replace("line 9", "verse 9").replace("\n", "\r\n"))
    assert repository.git("ses-diff").stdout.startswith(repository.git("diff").stdout.partition(b"@@")[0])


def test_the_driver_works_outside_a_repository(repository, tmp_path):
    (tmp_path / "other").write_text("other\n")
    files = ("--no-index", "repository/poem", "other")
    driven = repository.git(*OURS["driver"], *files, cwd="..")
    assert index_lines(driven) == index_lines(repository.git("diff", *files, cwd=".."))
