import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from support.command import run
from support.from_diff import DIFF, DOCUMENTED, HEADER, reported, shown, viewed

from ses_diff.sources.diffs.colors import without_colors

sys.path.append(str(Path(__file__).parents[3] / "benchmarks/accuracy"))
import pager_text


@pytest.mark.parametrize("flags", [("-p",), ("--graph", "--cc", "--stat"), ("-c", "-U1", "--binary")])
def test_no_text_of_a_log_is_lost(history, flags):
    count, loss = pager_text.check(str(history.path), flags)
    assert loss is None and count > 50


@pytest.mark.parametrize("lost", ["-the old word", "@@ -10", "b/f.txt", "Subject"])
def test_the_check_for_lost_text_notices_a_loss(lost):
    log = b"Subject\ndiff --git a/f.txt b/f.txt\nindex 1234567..89abcde\n" + DIFF
    lines, output = log.decode().splitlines(), viewed(log).splitlines()
    assert pager_text.first_loss(iter(lines), iter(output))[1] is None
    assert pager_text.first_loss(iter(lines), (line for line in output if lost not in line))[1]


def test_into_a_pipe_a_plain_log_comes_out_as_it_went_in(history):
    for flags in (
        ["-p", "--binary"],
        ["--graph", "--cc"],
        ["--word-diff", "-p"],
        ["--oneline", "--graph", "-p"],
    ):
        log = history.git("log", *flags).stdout
        assert shown(log) == log.decode()


@pytest.mark.parametrize("color", ["--color", "--no-color"])
def test_a_graph_changes_nothing_but_the_prefix(history, color):
    flat, graph = (history.git("log", "-p", "--topo-order", color, *f).stdout for f in ([], ["--graph"]))
    assert reported(graph)["files"] == reported(flat)["files"]
    rows = [row for row in viewed(graph, "-y", "-W60").splitlines() if "│" in row]
    assert all(row.startswith(("| ", "  ")) and len(row) <= 60 for row in rows)
    assert any(re.match(r"\| [| ] .*line 20 +│.*line theirs", row) for row in rows)


@pytest.mark.parametrize("listing", ["--numstat", "--name-status", "--shortstat", "--summary"])
def test_listings_are_gits(history, listing):
    revisions = "-M", "main~4", "main~3", "--", ".", ":!café.txt"
    assert (
        shown(history.git("diff", *revisions).stdout, listing)
        == history.git("diff", listing, *revisions, text=True).stdout
    )


def test_a_merge_gets_emphasis_and_keeps_its_columns(history):
    output = shown(history.git("show", "--color").stdout)
    assert re.search(r"\x1b\[[\d;]+magreed\x1b", output)
    assert {"- line ours", " -line theirs", "++line agreed"} <= set(
        without_colors(output.encode()).decode().split("\n")
    )


def test_a_merge_is_reported_against_each_parent(history):
    files = reported(history.git("show").stdout)["files"]
    for parent, file in enumerate(files, 1):
        [own] = reported(history.git("diff", f"HEAD^{parent}", "HEAD").stdout)["files"]
        assert [hunk["lines"] for hunk in file["hunks"]] == [hunk["lines"] for hunk in own["hunks"]]
        assert f"Merge: against parent {parent} of 2" in file["notes"]
    assert len(files) == 2


def test_a_range_diff_gets_emphasis(history):
    arguments = "range-diff", "--creation-factor=200", "side...main~"
    output = shown(history.git(*arguments, "--color").stdout)
    assert re.search(r"\x1b\[[\d;]+mours\x1b", output)
    assert without_colors(output.encode()) == history.git(*arguments).stdout


def test_a_report_of_a_log_names_each_files_commit(history):
    names = history.git("log", "--no-merges", "--format=%H", text=True).stdout.split()
    for log in history.git("log", "-p").stdout, history.git("format-patch", "--stdout", "--root").stdout:
        report = reported(log)
        assert {file["commit"] for file in report["files"]} == set(names)
        [added] = [f for f in report["files"] if (f["path"], f["status"]) == ("poem.txt", "added")]
        assert f"Commit {names[2]}: Add a poem" in added["notes"]
        assert any("* A list" in entry["text"] for entry in report["log"] if entry["commit"] == names[2])
    page = shown(history.git("log", "-p").stdout, "-f", "html")
    assert page.index("Add a poem") < page.index("line 40") < page.index("    Second")


@pytest.mark.parametrize(
    "flags",
    ["-y", "-g word", "-g code", "-g char -u", "--syntax", "-f html", "-f markdown", "-f github", "-f junit"],
)
def test_line_numbers_cost_nothing_however_large(flags):
    far = DIFF.replace(b"f.txt", b"f.py") + b"@@ -900000000000000 +900000000000000 @@\n-x = 1\n+x = 2\n"
    output = viewed(far, "--embed-files", *flags.split())
    assert "@@ -900000000000000 +900000000000000 @@" in output and "A heading" in output


def test_hunks_are_never_worked_out_again():
    body = "@@ -3,3 +3,2 @@ one\n-same\n-gone\n+same\n tail\n"
    body += "@@ -6 +5 @@ two\n-a\n\\ No newline at end of file\n+a\n"
    assert viewed(HEADER + body.encode()).endswith(body)


@pytest.mark.parametrize(
    ("body", "wanted"),
    [
        (b"@@ -5 +5 @@\n-a\r\n+a\n", "-a␍\n+a\n"),
        (b"@@ -1 +1 @@\n-\xef\xbb\xbfa\n+a\n", "-<U+FEFF>a\n+a\n"),
        (b"@@ -5 +5 @@\n-a\r\n+b\r\n", "-a\n+b\n"),
        (
            "@@ -5 +5 @@ Größe\n-Die Größe für alle\n+Die Grüße für alle\n".encode("cp1252"),
            "Größe\n-Die Größe für",
        ),
        (b"@@ -1 +1 @@\n-\xff\xfea\0\n+\xff\xfeb\0\n", "+<FF><FE>b"),
        (b"@@ -9 +9 @@\n-c\n+d\n@@ -2 +2 @@\n-a\n+b\n", "@@ -2 +2 @@\n-a\n+b\n"),
        (b"@@ -1,2 +1 @@\n-a\n\\ No newline at end of file\n-b\n+c\n", "file\n-b\n+c\n"),
        (b"@@ -0,1 +0,1 @@\n-a\n+b\n", "@@ -0,1 +0,1 @@\n-a\n+b\n"),
        (b"@@ -1,5 +1,5 @@\n-a\x1b[2J\n+b\n", "-a␛[2J\n+b\n"),
        (b"@@ -1 +1 @@\n-a\n+b\nsigned \x1b]0;title\x07\n", "signed ␛]0;title␇\n"),
    ],
)
def test_odd_hunks_keep_their_text_and_cannot_drive_the_terminal(body, wanted):
    assert wanted in viewed(HEADER + body)


def test_nothing_is_claimed_of_unknown_lines():
    report = reported(DIFF)
    for measure in report["summary"], *report["files"]:
        assert (measure["distance"], measure["similarity"], measure["minimal"]) == (1, None, False)
    assert [line["new"] for line in report["files"][0]["hunks"][0]["lines"]] == [10, None, 11]
    page = shown(DIFF, "-f", "html")
    assert "9 lines not in the diff" in page and 'data-count="' not in page and "similarity" not in page
    assert "bytes" not in shown(b"Binary files a and b differ\n", "--stat")


def test_with_the_blobs_a_report_knows_the_whole_files(documented):
    diff = documented.git("diff").stdout
    assert reported(diff, cwd=documented.path)["files"][0]["similarity"] == 1 - 1 / 20
    assert "Start." in shown(diff, "-f", "html", "--embed-files", cwd=documented.path)
    forged = diff.replace(b"while new", b"while other")
    assert reported(forged, cwd=documented.path)["files"][0]["similarity"] is None


def test_a_hunk_inside_a_string_is_coloured_as_one(documented, tmp_path):
    def has_keyword(cwd):
        output = shown(
            documented.git("diff").stdout, "--color=always", "--syntax", cwd=cwd, TERM="xterm-256color"
        )
        return [bool(re.search(r"mwhile\x1b", line)) for line in output.split("\n") if "while" in line]

    (documented.path / "below").mkdir()
    assert has_keyword(tmp_path) == [True, True]
    assert has_keyword(documented.path / "below") == [False, False]


def test_a_partial_clone_fetches_nothing(documented, tmp_path):
    documented.commit()
    documented.git("config", "uploadpack.allowFilter", "true", check=True)
    clone = tmp_path / "clone"
    documented.git("clone", "-qn", "--filter=blob:none", documented.path.as_uri(), str(clone), check=True)
    packs = sorted((clone / ".git/objects/pack").iterdir())
    assert reported(documented.git("show", "--full-index").stdout, cwd=clone)["summary"]["similarity"] is None
    assert sorted((clone / ".git/objects/pack").iterdir()) == packs


def test_a_copy_is_no_rename(documented):
    documented.write("copy.py", DOCUMENTED)
    documented.commit()
    diff = documented.git("diff", "-C", "HEAD~").stdout
    assert (
        shown(diff, "--name-status")
        == documented.git("diff", "-C", "--name-status", "HEAD~", text=True).stdout
    )
    assert "Copied: f.py → copy.py" in viewed(diff)


@pytest.mark.parametrize(
    "script",
    [
        'svnadmin create s; svn -q co "file://$PWD/s" w; cd w; echo old >f; svn -q add f; svn -q ci -m One;'
        " echo new >f; svn -q ci -m Two; svn log --diff -r2 ^/",
        "hg init w; cd w; echo old >f; hg ci -qAm One -u Ada; echo new >f; hg ci -m Two -u Ada; hg log -pr1",
        "hg init w; cd w; echo old >f; hg ci -qAm One -u Ada; echo new >f; hg ci -m Two -u Ada; hg export",
    ],
)
def test_svn_and_hg(tmp_path, script):
    log = subprocess.run(["sh", "-ec", script], cwd=tmp_path, capture_output=True, check=True).stdout
    [file] = reported(log)["files"]
    assert (file["path"], file["added"], file["removed"]) == ("f", 1, 1)
    assert file["notes"][-1].endswith(": Two")


@pytest.mark.parametrize(
    ("data", "flags", "status"),
    [
        (DIFF, "", 0),
        (b"no diff at all\n", "--exit-code", 2),
        (DIFF, "--exit-code", 1),
        (DIFF, "--quiet", 1),
        (DIFF, "--max-distance=1", 0),
        (DIFF, "--max-distance=0", 1),
        (DIFF, "--max-distance=0 --exit-zero", 0),
        (HEADER + b"@@ -1 +0,0 @@\n-a\n@@ -9,0 +9 @@\n+a\n", "--max-distance=1", 1),
        (DIFF, "--min-similarity=0.9", 0),
        (DIFF, "--min-similarity=0.95", 1),
        (b"Only in a: x\n", "--max-distance=9", 1),
        (DIFF.replace(b"+10,2", b"+10,7"), "--max-distance=9", 2),
        (b"1c1\n< a\n---\n> b\n", "--stat", 2),
        (DIFF, "-w", 0),
        (DIFF, "-w --max-distance=9", 1),
        (DIFF, "-R", 2),
        (DIFF, "-f json-patch", 2),
        (DIFF, "absent.diff", 2),
    ],
)
def test_exit_status(data, flags, status):
    done = run("--from-diff", *flags.split(), stdin=data)
    assert done.returncode == status
    assert status < 2 or done.stderr.count(b"\n") == 1


@pytest.mark.parametrize(
    "notice",
    [
        b"File a/x is a regular file while file b/x is a directory",
        b"Symbolic links a/x and b/x differ",
        b"Files a and b differ\r",
        b"Files a and b differ only in encoding: utf-8 -> utf-16-le",
        b"Submodule my lib contains modified content",
        b"Binary file x has changed",
        b"Cannot display: file marked as a binary type.",
        b"Property changes on: x",
    ],
)
def test_a_change_that_has_no_lines_is_a_difference(notice):
    assert run("--from-diff", "--exit-code", stdin=notice + b"\n").returncode == 1


@pytest.mark.parametrize("language", ["de", "ja"])
@pytest.mark.parametrize(
    ("script", "flag"),
    [
        ("echo >a/x; diff -ru a b", "--exit-code"),
        ("echo >a/x; echo 1 >a/t; echo 2 >b/t; diff -ru a b", "--max-distance=9"),
        ("echo >a/s; echo 1 >a/t; echo 2 >b/t; diff -ru a b", "--max-distance=9"),
        (
            r"printf '\0' >a/x; echo >b/x; echo 1 >a/t; echo 2 >b/t; diff -u ?/t; diff -u ?/x",
            "--max-distance=9",
        ),
    ],
)
def test_a_translated_notice_never_passes(script, flag, language, tmp_path):
    env = {"PATH": os.environ["PATH"], "LC_ALL": "C.UTF-8", "LANGUAGE": language}
    made = subprocess.run(["sh", "-c", f"mkdir a b; {script}"], cwd=tmp_path, env=env, capture_output=True)
    done = run("--from-diff", flag, stdin=made.stdout)
    is_english = re.search(rb"Only in|Binary files", made.stdout)  # Where diff has no translations.
    assert (made.returncode, done.returncode) == (1, 1 if is_english else 2)
    assert is_english or b"LC_ALL=C" in done.stderr


@pytest.mark.parametrize(
    "text",
    [
        b"Fix a word\n\ndiff -ru a/f.txt b/f.txt\n",
        b"Description: Fix a word\n---\ndiff -ru a/f.txt b/f.txt\n",
        b"Fix a word\n",
        b"Index: f.txt\nRCS file: f.txt,v\nretrieving revision 1.1\ndiff -u -r1.1 f.txt\n",
    ],
)
def test_a_description_is_not_taken_for_a_notice(text):
    assert run("--from-diff", "--max-distance=9", stdin=text + DIFF).returncode == 0


def test_a_notice_of_equal_files_is_no_difference():
    assert run("--from-diff", "--exit-code", stdin=b"Files a and b are identical\n").returncode == 0


def test_a_file_is_read_and_reports_are_written_beside_the_view(tmp_path):
    (tmp_path / "fix.diff").write_bytes(DIFF)
    output = shown(b"", "fix.diff", "--report", "json=r.json", cwd=tmp_path, SES_DIFF_IGNORE_ALL_SPACE="1")
    expected = reported(DIFF) | {"compared": [{"role": "diff", "name": "fix.diff", "hash": None}]}
    assert output == DIFF.decode() and json.loads((tmp_path / "r.json").read_text()) == expected
