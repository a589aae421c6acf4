"""Every flag of 1.0's commands is still accepted with its meaning, and so is every exit status."""

import json
import re
from xml.etree import ElementTree

import pytest

import ses_diff

OLD = b"def greet():\n    a\n    b\n    c\n    d\n    say(old-tea)\n"
NEW = OLD.replace(b"old-tea", b"new-milk")
HUNK = b"@@ -3,4 +3,4 @@\n     b\n     c\n     d\n-    say(old-tea)\n+    say(new-milk)\n"
PATCH = b"--- a.py\n+++ b.py\n" + HUNK
FORMATS = [
    "unified", "inline", "side-by-side", "stat", "json-patch", "script", "script-short", "matrix", "json",
    "html", "markdown", "github", "gitlab", "junit",
]  # fmt: skip

# Every spelling that ses-diff and git-ses-diff share. The last value of each is the one that counts.
SHARED_FLAGS = """
    -g word -g char -g sentence -g paragraph -g json --granularity line -d --minimal --no-minimal
    -a --text --no-text --encoding utf-8,auto --max-input 1M -i --ignore-case --no-ignore-case
    -w --ignore-all-space --no-ignore-all-space -b --ignore-space-change --no-ignore-space-change
    -Z --ignore-trailing-space --no-ignore-trailing-space -B --ignore-blank-lines --no-ignore-blank-lines
    -I zz --ignore-matching-lines zz --mask zz --strip-trailing-cr --no-strip-trailing-cr
    -f json --format unified -u -y --side-by-side --no-side-by-side --word-diff=none -s
    --report-identical-files -U 1 --context 3 --unified --unified=3 -p --show-c-function --no-show-c-function
    --no-guards --guards -o - --output - --color --color=always --color auto --color=never --no-color
    --theme default --theme dark --theme light --theme colorblind --syntax --no-syntax --line-numbers
    --no-line-numbers -W 80 --width 90 --tabsize 4 --pager --no-pager --max-size 5000 --max-distance 0
    --min-similarity 100% --exit-code --no-config
"""
WORD_FLAGS = r"--word-regex '\S+' --word-diff-regex '\S+' --color-words --word-diff --suppress-common-lines"


@pytest.fixture(autouse=True)
def pair(work):
    work.write({"a.py": OLD, "b.py": NEW})


def changed_paths(report):
    return {file["path"]: file["status"] for file in json.loads(report)["files"] if file["fails"]}


def test_ses_diff_accepts_every_shared_flag(work):
    assert work.run(f"ses-diff {SHARED_FLAGS} a.py b.py", status=1) == PATCH


def test_git_ses_diff_accepts_every_shared_flag(work):
    work.commit({"a.py": OLD})
    work.write({"a.py": NEW})
    assert work.run(f"git-ses-diff {SHARED_FLAGS}", status=1).endswith(HUNK)
    work.run(f"git-ses-diff {WORD_FLAGS} -R --reverse --stat -q --brief --exit-zero --report json=report")
    assert changed_paths(work.read("report")) == {"a.py": "modified"}


@pytest.mark.parametrize(
    ("flags", "pattern"),
    [
        ("-L one --label two", rb"\A--- one\n\+\+\+ two\n"),
        ("-R", rb"\n-    say\(new-milk\)\n"),
        ("--reverse --context all", rb"@@ -1,6 \+1,6 @@\n.*\n-    say\(new-milk\)\n"),
        ("-g word --unified=1 -p", rb"@@ -5,2 \+5,2 @@ def greet"),
        ("-g word -u -U0", rb"@@ -6 \+6 @@\n-"),
        ("--word-diff", rb"say\(\[-old"),
        (r"--word-diff=porcelain --word-diff-regex='\S+'", rb"\n-say\(old-tea\)\n\+say\(new-milk\)\n"),
        (r"--word-regex '\S+'", rb"\[-say\(old-tea\)-\]\{\+say\(new-milk\)\+\}"),
        (r"--color-words='\S+'", rb"\x1b\[.*say\(old-tea\).*say\(new-milk\)"),
        ("--word-diff=color", rb"\x1b\[[^\n]*old[^\n]*new"),
        ("-y --suppress-common-lines --line-numbers", rb"\A(?!.* d ).*6[^\n]*old-tea[^\n]*new-milk"),
        ("--color=always --syntax --theme light", rb"\x1b\[.*old.*new"),
        ("--stat", rb"\A(?!.*say).*b\.py.*2"),
        ("-q", rb"\AFiles a.py and b.py differ\n\Z"),
        ("-f json-patch --no-guards", rb'\A(?!.*"test").*"replace"'),
    ],
)
def test_a_flag_shapes_the_output(work, flags, pattern):
    assert re.search(pattern, work.run(f"ses-diff {flags} a.py b.py", status=1), re.DOTALL)


def test_width_and_tabsize_set_the_columns(work):
    work.write({"a": b"x\ty\n" + b"long " * 40, "b": b"x\tz\n"})
    shown = work.run("ses-diff -y -W 70 --tabsize 5 a b", status=1).decode()
    assert "x    y" in shown and max(map(len, shown.splitlines())) <= 70


def test_every_format_is_written(work):
    work.run("ses-diff a.py b.py -o out", *(f"--report={name}={name}" for name in FORMATS), status=1)
    assert all(map(work.read, FORMATS)) and work.read("out") == work.read("unified") == PATCH
    assert ses_diff.apply_patch(work.read("json-patch"), OLD) == NEW
    assert work.read("script").startswith(b"At position 5 substitute ")
    assert work.read("script-short").startswith(b"~ 5 ")
    assert b"<html" in work.read("html") and b"+    say(new-milk)" in work.read("markdown")
    assert re.search(rb"(?m)^::\w+ .*file=b\.py", work.read("github"))
    assert json.loads(work.read("gitlab"))[0]["location"]["path"] == "b.py"
    assert ElementTree.fromstring(work.read("junit")).find(".//failure") is not None


def test_max_size_bounds_the_markdown_report(work):
    work.write({"long": b"a line of text\n" * 1000})
    assert 0 < len(work.run("ses-diff -f markdown --max-size 2000 a.py long", status=1)) <= 2000


CHANGES = {
    "case": (b"a\n", b"A\n"), "gap": (b"a b\n", b"ab\n"), "amount": (b"a b\n", b"a  b\n"),
    "trailing": (b"a\n", b"a \n"), "blank": (b"a\n", b"a\n\n"), "comment": (b"#a+\n", b"#b+\n"),
    "number": (b"a 1\n", b"a 22\n"), "crlf": (b"a\n", b"a\r\n"),
}  # fmt: skip


@pytest.mark.parametrize(
    ("flags", "ignored"),
    [
        ("-i -w", "case gap amount trailing crlf"),
        ("--ignore-all-space --ignore-blank-lines", "gap amount trailing crlf blank"),
        ("-b -B", "amount trailing crlf blank"),
        ("--ignore-space-change --ignore-case", "amount trailing crlf case"),
        ("-Z -I '^#.+$'", "trailing crlf comment"),
        ("--ignore-trailing-space --ignore-matching-lines '^#'", "trailing crlf comment"),
        (r"--strip-trailing-cr --mask '\d+'", "crlf number"),
        ("-iwB --no-ignore-case --no-ignore-all-space --no-ignore-blank-lines", ""),
    ],
)
def test_an_ignore_flag_hides_its_own_kind_of_change(work, flags, ignored):
    for name, (old, new) in CHANGES.items():
        work.write({f"o/{name}": old, f"n/{name}": new})
    report = work.run(f"ses-diff -f json {flags} o n", status=1)
    assert CHANGES.keys() - changed_paths(report) == set(ignored.split())


def test_folder_flags_choose_the_files(work):
    work.write({"o/sub/f": b"deep\n", "n/sub/f": b"deeper\n", "o/was": OLD, "n/is": NEW})
    work.write({"n/x.log": b"1\n", "n/x.o": b"1\n", "o/.gitignore": b"*.o\n", "n/.gitignore": b"*.o\n"})
    plain = work.run("ses-diff o n", status=1)
    assert b"+deeper" not in plain and b"greet" not in plain
    for flags in "-r -N", "--recursive --new-file":
        whole = work.run(f"ses-diff {flags} o n", status=1)
        assert b"+deeper" in whole and b"+def greet" in whole and b"-def greet" in whole
    report = work.run("ses-diff -f json -M --find-renames -x '*.log' --gitignore o n", status=1)
    assert changed_paths(report) == {"sub/f": "modified", "is": "renamed"}
    flags = "--rename-threshold 99% --exclude '*.log' --exclude sub --gitignore --no-gitignore"
    report = work.run(f"ses-diff -f json {flags} o n", status=1)
    assert changed_paths(report) == {"was": "deleted", "is": "added", "x.o": "added"}


def test_input_flags_say_how_to_read(work):
    script = work.run("ses-diff --strings -f script abca aaa", status=1)
    assert script == b"At position 1 substitute b with a\nAt position 2 delete c\n"
    assert b"+\0b\n" in work.run("ses-diff -a a.py -", stdin=b"\0b\n", status=1)
    work.write({"a": b"\xe4\n", "b": b"\xe4\n!\n"})
    shown = work.run("ses-diff --encoding cp1251,cp1253 -f inline a b", status=1).decode()
    assert "д" in shown and "δ" in shown


def test_git_can_call_the_filter_and_the_driver(work):
    assert re.search(rb"(?s)\x1b\[.*old.*new", work.run("ses-diff --filter --color=always", stdin=PATCH))
    work.commit({"a.py": OLD})
    work.write({"a.py": NEW})
    assert work.run("git -c 'diff.external=ses-diff --git-driver --' diff").endswith(HUNK)


@pytest.mark.parametrize(
    ("arguments", "status"),
    [
        ("a.py a.py", 0),
        ("--exit-zero a.py b.py", 0),
        ("--max-distance 1 --min-similarity 0.8 a.py b.py", 0),
        ("--min-similarity 0.9 a.py b.py", 1),
        ("--exit-zero a.py missing", 2),
        ("--max-input 10 a.py b.py", 2),
        ("--no-such-flag a.py b.py", 2),
    ],
)
def test_the_exit_status_of_ses_diff(work, arguments, status):
    work.run(f"ses-diff {arguments}", status=status)


def test_identical_files_can_be_reported(work):
    assert work.run("ses-diff -s a.py a.py") == b"Files a.py and a.py are identical\n"


def test_git_ses_diff_chooses_its_two_sides(work):
    work.commit({"a.py": OLD})
    work.run("git mv a.py c.py")
    work.run("git ses-diff")
    report = work.run("git ses-diff -f json --cached -M --find-renames", status=1)
    assert changed_paths(report) == {"c.py": "renamed"}
    report = work.run("git ses-diff -f json --staged --no-renames HEAD -- a.py c.py", status=1)
    assert changed_paths(report) == {"a.py": "deleted", "c.py": "added"}
    work.run("git ses-diff no-such-revision", status=2)


def test_setup_writes_local_or_global_config(work):
    work.run("git init -q")
    work.run("git ses-diff --setup")
    work.run("git ses-diff --setup pager --global")
    assert work.run("git config --local diff.tool") == b"ses-diff\n"
    assert b"ses-diff" in work.run("git config --global core.pager")


def test_ses_patch_keeps_its_flags_and_exit_statuses(work):
    work.write({"fix": b"--- x/y/a.py\n+++ x/y/a.py\n" + HUNK, "cut": PATCH[:-20]})
    work.run("ses-patch --check -p 2 fix")
    work.run("ses-patch --dry-run --strip 2 --max-input 1M fix")
    work.run("ses-patch fix b.py", status=1)
    work.run("ses-patch cut a.py", status=2)
    work.run("ses-patch --max-input 10 fix a.py", status=2)
    assert work.run("ses-patch --reverse -o - - b.py", stdin=PATCH) == OLD
    work.run("ses-patch --granularity line --output out fix a.py")
    assert (work.read("a.py"), work.read("b.py"), work.read("out")) == (OLD, NEW, NEW)


@pytest.mark.parametrize(
    ("command", "shell"), [("ses-diff", "bash"), ("git-ses-diff", "zsh"), ("ses-patch", "fish")]
)
def test_each_command_describes_itself(work, command, shell):
    assert ses_diff.__version__.encode() in work.run(f"{command} -v --version")
    assert b"--granularity" in work.run(f"{command} -h --help")
    assert command.encode() in work.run(f"{command} --completion {shell}")
