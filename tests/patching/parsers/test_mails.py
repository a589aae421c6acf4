"""Only a commit's own diff is applied, whatever its message holds and however the mail is packed."""

import base64
import quopri

import pytest
from support.repository import Repository
from support.trees import build, snapshot

OLD = {"f": b"a\n--\nb = 1\n\n", "other": b"x\n", "crlf": b"a\r\nb\r\n"}
HUNK = "@@ -1 +1 @@\n-x\n+quoted\n"
PLAIN = f"--- a/other\n+++ b/other\n{HUNK}"
GIT = f"diff --git a/other b/other\nindex 1111111..2222222 100644\n{PLAIN}"
STAT = "---\n other | 2 +-\n 1 file changed, 1 insertion(+), 1 deletion(-)\n\n"
MAIL = f"From {'1' * 40} Mon Sep 17 00:00:00 2001\nFrom: Bo <bo@example.com>\nSubject: [PATCH] Old\n\n"
MESSAGES = [
    f"As in:\n\n{PLAIN}\nbut better.",
    HUNK,
    GIT,
    f"---\n{GIT}\nNot that.",
    "@@ -1,9 +1,9 @@\n-x\n\nBinary files a and b differ\nOnly in a: b",
    f"{STAT}{GIT}\nNot that.",
    f"{MAIL}{STAT}{GIT}-- \n2.39.5\n",
    "diff -u is how I checked.",
]


@pytest.fixture(scope="module")
def series(tmp_path_factory):
    """A commit for each message, then an empty one that quotes a diff."""
    repository = Repository(tmp_path_factory.mktemp("mails") / "work")
    for name, data in OLD.items():
        repository.write(name, data)
    repository.commit("First")
    repository.git("tag", "first", check=True)
    for number, message in enumerate(MESSAGES):
        repository.write("f", f"a\nb = {number} é {'long ' * 20}\n\n")
        repository.write("crlf", f"a\r\n{number}\r\n")
        repository.commit(f"Change {number}\n\n{message}")
    repository.git("notes", "add", "-m", GIT, check=True)
    repository.commit(f"Nothing\n\n{GIT}\nThat was wrong.")
    return repository


@pytest.fixture
def apply(tmp_path, ses_patch):
    root = build(tmp_path / "tree", OLD)
    return lambda patch, *flags: (*ses_patch(patch, root, *flags), snapshot(root))


def tree_of(repository, revision="HEAD"):
    return {name: repository.git("show", f"{revision}:{name}").stdout for name in OLD}


@pytest.mark.parametrize(
    "flags",
    [
        [],
        ["--always"],
        ["--notes", "--base=first"],
        ["--no-signature"],
        ["--signature=Ada\nat home"],
        ["--no-stat"],
        ["--no-stat", "--notes", "--base=first"],
        ["--attach"],
        ["--inline"],
        ["--cover-letter", "--interdiff=first"],
        ["--cover-letter", "--range-diff=HEAD~3"],
        ["--from=Bo <bo@example.com>"],
    ],
    ids=" ".join,
)
def test_a_series_gives_its_last_commit_and_reverses(series, apply, flags):
    patch = series.git("format-patch", "--stdout", *flags, "first", check=True).stdout
    status, said, tree = apply(patch)
    assert (status, tree) == (0, tree_of(series)), said
    assert "a diff that the commit's message quotes" in said
    assert apply(patch, "-R")[::2] == (0, OLD)


@pytest.mark.parametrize("flags", [[], ["--stat", "--format=fuller"], ["--oneline"], ["--format=email"]])
def test_git_log_gives_the_last_commit_or_is_refused(series, apply, flags):
    status, said, tree = apply(series.git("log", "-p", "--reverse", *flags, "first..HEAD~").stdout)
    if "--format=email" in flags:  # It has neither a diffstat nor a signature to go by.
        assert (status, tree) == (2, OLD) and "cannot be told" in said
    else:
        assert (status, said, tree) == (0, "", tree_of(series))


@pytest.mark.parametrize("line_end", [b"\n", b"\r\n"])
@pytest.mark.parametrize("encoding", ["base64", "quoted-printable"])
def test_an_encoded_body_is_decoded(series, apply, encoding, line_end):
    commit = f"HEAD~{len(MESSAGES)}"
    mail = series.git("format-patch", "--stdout", "-1", commit, "--", "f").stdout
    body = mail.partition(b"\n\n")[2]
    packed = base64.encodebytes(body) if encoding == "base64" else quopri.encodestring(body)
    header = f"From: Ada <ada@example.com>\nSubject: Fix\nContent-Transfer-Encoding: {encoding}\n\n"
    outcome = apply((header.encode() + packed).replace(b"\n", line_end))
    assert outcome[::2] == (0, OLD | {"f": tree_of(series, commit)["f"]})


def test_a_mail_that_lost_its_last_part_is_refused(series, apply):
    mail = series.git("format-patch", "--stdout", "--attach", "-1", f"HEAD~{len(MESSAGES)}").stdout
    status, said, tree = apply(mail[: mail.index(b"diff --git a/f ")])
    assert (status, tree) == (2, OLD) and "damaged" in said


@pytest.mark.parametrize("separator", ["", "---\n", STAT])
def test_a_mail_that_was_edited_by_hand_keeps_all_its_files(apply, separator):
    second = "--- /dev/null\n+++ b/new\n@@ -0,0 +1 @@\n+new\n"
    outcome = apply(f"{MAIL}Why.\n{separator}{PLAIN}\n{second}".encode())
    assert outcome == (0, "", OLD | {"other": b"quoted\n", "new": b"new\n"})


def test_a_diff_that_the_diffstat_does_not_lead_to_is_refused(apply):
    """The first may be a quote, or the second may have been added by hand."""
    second = "diff --git a/new b/new\nnew file mode 100644\n--- /dev/null\n+++ b/new\n@@ -0,0 +1 @@\n+new\n"
    status, said, tree = apply(f"{MAIL}{STAT}{GIT}\n{second}-- \n2.39.5\n".encode())
    assert (status, tree) == (2, OLD) and "cannot be told" in said
