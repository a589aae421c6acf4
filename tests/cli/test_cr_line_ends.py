"""Files whose lines end in CR alone are lines to a reader, and one line to a patch."""

import json
import re
import subprocess
from pathlib import Path

import pytest
from support.command import run

from ses_diff import diff

OLD, NEW = b"a\rb\rc\rd\r", b"a\rB\rC\rd\r"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def output(old, new, *flags):
    Path("old").write_bytes(old)
    Path("new").write_bytes(new)
    done = run(*flags, "old", "new")
    assert (done.returncode, done.stderr) == (1, b"")
    return done.stdout


@pytest.mark.parametrize("name", ["side-by-side", "inline", "stat", "markdown", "junit", "html", "script"])
def test_they_are_shown_as_the_same_lines_with_lf_are(name):
    with_lf = diff(OLD.replace(b"\r", b"\n"), NEW.replace(b"\r", b"\n"), old_name="f")
    fingerprint = re.compile(r'data-fingerprint="\w+"')  # The page's is of the bytes as they are stored.
    with_cr = diff(OLD, NEW, old_name="f")
    assert fingerprint.sub("", with_cr.render(name)) == fingerprint.sub("", with_lf.render(name))


@pytest.mark.parametrize(("end", "name"), [(b"\n", "LF"), (b"\r\n", "CRLF")])
def test_another_line_end_is_named_and_marks_no_line(end, name):
    assert f"only the line ends differ (CR → {name})" in diff(OLD, OLD.replace(b"\r", end)).render("inline")
    shown = diff(OLD, NEW.replace(b"\r", end)).render("inline")
    assert f"Line ends: CR → {name}" in shown and "\na\n" in shown


def test_a_cr_within_a_line_stays_a_character_on_both_sides():
    assert diff(b"1%\r2%", b"1%\r2%\ndone\n").render("side-by-side").count("1%␍2%") == 2


def test_the_patch_is_gnu_diffs():
    ours = output(OLD, NEW)
    assert ours == subprocess.run(["diff", "-uLold", "-Lnew", "old", "new"], capture_output=True).stdout


def test_the_tokens_of_a_json_patch_stay_whole():
    patch = json.loads(output(OLD, NEW, "-f", "json-patch"))
    assert patch[-1] == {"op": "replace", "path": "/0", "value": NEW.decode()}
    assert json.loads(run("--tokens", "old").stdout) == [OLD.decode()]


@pytest.mark.parametrize(("old", "added"), [(OLD, 2), (b"", 4), (b"a\nb\n", 1)])
def test_the_json_report_holds_the_files_own_line_ends(old, added):
    (file,) = json.loads(diff(old, NEW).render("json"))["files"]
    lines = [line["text"] for line in file["hunks"][0]["lines"] if line["kind"] != "removed"]
    assert ("".join(lines), file["added"]) == (NEW.decode(), added)


def test_an_annotation_marks_the_only_line_that_git_sees():
    assert b"file=new,line=1,endLine=1,title=2 lines changed::" in output(OLD, NEW, "-f", "github")


def test_a_script_by_char_names_the_cr():
    assert r'"\r"' in diff("a", "a\r", "char").render("script")


def test_a_view_shows_why_an_ignore_flag_still_finds_a_difference():
    assert "a␍b␍" in output(b"a \rb\r", b"a\rb\r", "-Z", "-y").decode()
