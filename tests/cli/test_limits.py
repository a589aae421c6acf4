"""Each limit is refused in one line. Small limits under small memory caps stand in for large ones."""

import os
import re
from array import array
from pathlib import Path

import pytest
from rapidfuzz.distance import Levenshtein
from support.command import run
from support.repository import Repository
from support.shell import bash, complaint

import ses_diff
from ses_diff import kernels
from ses_diff.tokenizers import Tokens, intern_tokens, tokenize

CAP = "ulimit -v 120000;"
PAST_THE_CAP = 150 << 20


def sparse(path, size, end=b""):
    with open(path, "wb") as file:
        file.truncate(size)
        file.seek(size)
        file.write(end)


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("a").write_text("a\n")
    Path("patch").write_text("--- a\n+++ a\n@@ -1 +1 @@\n-a\n+b\n")


@pytest.mark.parametrize(
    "line",
    ["ses-diff a huge", "ses-diff <(yes) huge", "ses-diff -r . other", "ses-diff --tokens huge",
     "ses-patch huge", "ses-patch patch huge", "ses-diff - a < huge"],
)  # fmt: skip
def test_a_huge_file_is_refused_unread(line):
    sparse("huge", 3 << 30)
    os.mkdir("other")
    Path("other/huge").touch()
    assert "3 GiB is over the 2 GiB limit; raise it with --max-input" in complaint(bash(f"{CAP} {line}"))


@pytest.mark.parametrize("limit", [1, 150], ids=["that fits in memory", "that does not"])
@pytest.mark.parametrize(
    "line",
    ["ses-diff /dev/zero a", "ses-diff a - < <(yes)", "ses-diff <(yes) <(yes no)", "ses-patch <(yes)",
     "ses-patch patch /dev/zero", "ses-diff --tokens /dev/zero"],
)  # fmt: skip
def test_an_endless_input_is_refused_at_a_limit(line, limit):
    assert f"input is over the {limit} MiB limit" in complaint(bash(f"{CAP} {line} --max-input {limit}M"))


def test_an_endless_pipe_is_found_out_before_a_large_file_fills_the_memory():
    sparse("large", PAST_THE_CAP)
    said = complaint(bash(f"{CAP} ses-diff --max-input 150M large - < <(yes)"))
    assert "standard input: the input is over" in said


def test_a_pipe_within_the_limit_but_not_the_memory_is_not_blamed_on_the_limit():
    assert "out of memory" in complaint(bash(f"{CAP} ses-diff a <(head -c {PAST_THE_CAP} /dev/zero)"))


@pytest.mark.parametrize("operand", ["a", "<(cat a)"])
def test_an_input_of_exactly_the_limit_is_read(operand):
    assert bash(f"ses-diff --max-input 2 a {operand}").returncode == 0
    assert "over the 1 B limit" in complaint(bash(f"ses-diff --max-input 1 /dev/null {operand}"))
    assert bash(f"ses-diff --max-input {'9' * 400} a {operand}").returncode == 0


def test_only_a_comparison_suggests_being_brief():
    assert "-q" in complaint(bash("ses-diff --max-input 1 a patch"))
    assert "-q" not in complaint(bash("ses-patch --max-input 1 patch"))


def test_the_filter_limits_a_line_and_not_the_stream():
    assert "a line is over the 1 MiB" in complaint(bash(f"{CAP} ses-diff --filter --max-input 1M </dev/zero"))
    assert bash("seq 50000 | ses-diff --filter --max-input 100 | wc -l").stdout == "50000\n"


@pytest.mark.parametrize(
    "operands",
    ["old/f new/f", "old/f <(cat new/f)", "-r old new", "-rM old new", "--difftool new/f old/f new/f"],
)
def test_brief_streams_files_larger_than_the_memory(operands):
    for side in "old", "new":
        os.mkdir(side)
        sparse(f"{side}/f", PAST_THE_CAP, side.encode())
    done = bash(f"{CAP} ses-diff -q --max-input 1M {operands}")
    assert re.fullmatch("Files .* differ\n", done.stdout) and not done.stderr
    assert bash(f"{CAP} ses-diff -q old/f <(cat old/f)").returncode == 0


@pytest.mark.long
def test_brief_streams_in_git_too():
    repository = Repository("repository")
    repository.git("config", "core.compression", "1")
    sparse("repository/f", PAST_THE_CAP)
    repository.commit()

    def brief():
        done = bash(f"cd repository; {CAP} git ses-diff -q HEAD")
        return done.returncode, done.stdout + done.stderr

    os.utime("repository/f", (1, 1))
    assert brief() == (0, "")
    sparse("repository/f", PAST_THE_CAP - 1, b"x")
    assert brief() == (1, "Files a/f and b/f differ\n")
    repository.git("mv", "f", "g")
    assert brief() == (1, "Files a/f and b/f differ\nFiles a/g and b/g differ\n")


@pytest.mark.parametrize("line", ["ses-diff -g json deep a", "ses-patch -g json <(echo []) deep"])
def test_json_nested_past_the_limit_is_refused(line):
    Path("deep").write_text("[" * 200_000 + "]" * 200_000)
    assert "500" in complaint(bash(f"{CAP} {line}"))


def test_the_matrix_of_a_thousand_tokens_ends_in_their_distance():
    old, new = "kitten " * 150, "sitting " * 130
    rows = run("--strings", "-f", "matrix", old, new).stdout.decode().splitlines()
    assert len(rows) == len(new) + 2 and rows[-1].endswith(f"[{Levenshtein.distance(old, new)}]")


def test_the_matrix_refuses_a_text_whose_tokens_would_not_fit_in_memory():
    Path("long").write_text("x" * 20_000_000)
    assert "over the matrix limit" in complaint(bash(f"{CAP} ses-diff -g char -f matrix a long"))


def test_more_tokens_than_the_indices_hold_are_refused(monkeypatch):
    monkeypatch.setattr(kernels, "MAX_TOKENS", 1 << 20)
    text = b"\n" * ((1 << 20) + 1)
    lines = Tokens(text, array("q", range(len(text) + 1)))
    early = [lambda: tokenize(text, "line"), lambda: intern_tokens(lines, lines)]
    for attempt in [lambda: ses_diff.edit_script(text, b""), *early]:
        with pytest.raises(ses_diff.DiffError, match="1,048,577 tokens is over the limit"):
            attempt()
    assert ses_diff.distance(text[1:], b"") == 1 << 20


@pytest.mark.parametrize("color", ["never", "always"])
def test_a_line_longer_than_a_block_is_written_whole(color):
    line = "é" * 5_000_000
    Path("long").write_text(line + "\n", "utf-8")
    assert line.encode() in run(f"--color={color}", "a", "long").stdout
