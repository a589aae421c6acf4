import subprocess

import pytest
from support.repository import Repository, eventful

from ses_diff.sources.diffs.stream import classify

OLD = b"-- note\n\tkept\n\n\tred \x1b[31mword\r\nlast"
NEW = b"++ note\n\tkept\n\n \ta \x1b[32mgreen word  \r\n\t\tdeep\n  \nlast\n"


def side(diff, absent):
    hunk = [line for line in classify([diff]) if line.kind in {"kept", "removed", "added"} - {absent}]
    return b"".join(line.text[1:] or b"\n" for line in hunk)


@pytest.mark.parametrize("color", ["never", "always"])
@pytest.mark.parametrize(
    "program",
    [
        "diff -u",
        "git diff --no-index",
        "git diff --no-index --ws-error-highlight=all",
        "git -c diff.suppressBlankEmpty diff --no-index",
    ],
)
def test_both_files_are_read_back_from_a_diff(tmp_path, program, color):
    (tmp_path / "a").write_bytes(OLD)
    (tmp_path / "b").write_bytes(NEW)
    command = [*program.split(), f"--color={color}", "a", "b"]
    diff = subprocess.run(command, cwd=tmp_path, capture_output=True).stdout
    assert (side(diff, "added"), side(diff, "removed")) == (OLD + b"\n", NEW)


def test_gits_colours_change_nothing_that_is_read(tmp_path):
    repository = Repository(tmp_path / "r")
    eventful(repository)
    plain, colored = [
        [(line.kind, line.text) for line in classify([repository.git("log", "-p", "--stat", flag).stdout])]
        for flag in ("--no-color", "--color")
    ]
    assert plain == colored
    assert {"command", "note", "detail", "name", "range", "marker"} < {kind for kind, _ in plain}


def test_a_mail_signature_after_a_hunk_is_no_removal():
    lines = classify([b"@@ -1 +1 @@\n-a\n+b\n-- \n2.39\n"])
    assert [line.kind for line in lines] == ["range", "removed", "added", "other", "other"]
