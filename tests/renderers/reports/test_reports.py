"""What holds for every report format."""

import pytest
from support.command import run
from support.reports import pair, report
from support.repository import Repository, eventful

from ses_diff.model.source import EXECUTABLE
from ses_diff.renderers.view import TRUE_COLOR

FORMATS = ["markdown", "github", "gitlab", "junit", "json"]
KINDS = {
    "New file": lambda: pair(None, b"a\n"),
    "New empty file": lambda: pair(None, b""),
    "Deleted file": lambda: pair(b"a\n", None),
    "Renamed: was.txt → file.txt": lambda: pair(b"a\n", b"a\n", old_name="was.txt"),
    "Mode: 100644 → 100755": lambda: pair(b"a\n", b"a\n", mode=EXECUTABLE),
    "Binary: 2 → 3 bytes": lambda: pair(b"\0\1", b"\0\2\3"),
    "Encoding: UTF-8 → UTF-16": lambda: pair("é\n".encode(), "é\n".encode("utf-16")),
    "Line ends: LF → CRLF": lambda: pair(b"a\n", b"a\r\n"),
}


@pytest.mark.parametrize("name", FORMATS)
@pytest.mark.parametrize("remark", KINDS)
def test_every_kind_of_change_is_named(name, remark):
    assert remark in report(name, [KINDS[remark]()])


@pytest.mark.parametrize("name", FORMATS)
def test_a_missing_final_newline_shows(name):
    sign = '"text": "end",' if name == "json" else "No newline at end of file"
    assert sign in report(name, [pair(b"end", b"end\n")])


@pytest.mark.parametrize("name", FORMATS[:-1])
def test_invisible_changes_are_spelled_out(name):
    text = report(name, [pair(b"a b\n", "a\xa0b\x1b \n".encode())])
    assert "U+00A0" in text and "b␛·" in text


@pytest.mark.parametrize("name", FORMATS)
def test_the_terminal_has_no_say(name):
    found = [pair(b"a b\n", b"a c\n")]
    assert report(name, found, colors=TRUE_COLOR, for_reading=True, width=20) == report(name, found)


@pytest.mark.parametrize("name", FORMATS)
def test_json_documents_are_compared_by_value(name):
    text = report(name, [pair(b'{"kept":1,"n":23456}', b'{"n":34567,"kept":1.0}', by_value="json")])
    assert "23456" in text and "34567" in text


@pytest.mark.parametrize("name", FORMATS)
def test_a_git_report_names_every_file_and_is_the_same_on_each_run(name, tmp_path):
    repository = Repository(tmp_path / "repository")
    eventful(repository)
    first, second = (
        repository.git("ses-diff", "-f", name, "HEAD~", "HEAD", env={"PYTHONHASHSEED": seed}).stdout
        for seed in "12"
    )
    assert first == second
    for path in ("src/edited.py", "deleted.txt", "after.txt", "run.sh", "image.bin", "module", "café.txt"):
        assert path.encode() in first


@pytest.mark.parametrize("name", FORMATS)
def test_paths_lose_a_leading_dot(name, tmp_path):
    (tmp_path / "old.txt").write_text("a\n")
    (tmp_path / "new.txt").write_text("b\n")
    result = run("-f", name, "./old.txt", "./new.txt", cwd=tmp_path)
    assert result.returncode == 1 and b"new.txt" in result.stdout and b"./" not in result.stdout
