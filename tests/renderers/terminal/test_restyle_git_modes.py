"""The filter on what git really writes, in each of its output modes."""

import random
import re
import subprocess

import pytest
from support.repository import Repository

from ses_diff.model.options import DiffOptions
from ses_diff.renderers.terminal.restyle import restyle
from ses_diff.renderers.view import View
from ses_diff.sources.diffs.colors import without_colors
from ses_diff.sources.diffs.stream import classify

COLORED = View(colors=16, for_reading=True)
WORDS = ["check()", "run()", "a", "the", "item", "x = 1"]
STARTS = ["    ", "    ", "    ", "  ", "- ", "- ", "\t", ""]
ODD_PARTS = ["\x1b[m", "\x1b[31m", "\x1b[32m", "\x1b[41m", "\x1b[m\x1b[31m", " ", "\t", "a", "b", "+", "-"]
FILES = 150


def restyled(data, view=COLORED):
    chunks = restyle(classify([data]), view, view, DiffOptions())
    return b"".join(chunk if isinstance(chunk, bytes) else chunk.encode() for chunk in chunks)


def edited_at_random(path, make_line):
    chance = random.Random(11)
    repository = Repository(path)
    files = [[make_line(chance) for _ in range(chance.randint(1, 7))] for _ in range(FILES)]
    for message in "First", "Second\n\n--- a\n+++ b\n@@ -1 +1 @@\n-quoted old\n+quoted new":
        for number, lines in enumerate(files):
            repository.write(f"{number}.txt", "".join(line + "\n" for line in lines))
            for _ in range(chance.randint(1, 2)):
                at = chance.randint(0, len(lines))
                lines[at : at + chance.randint(0, 1)] = [make_line(chance)] * chance.randint(0, 1)
        repository.commit(message)
    return repository


@pytest.fixture(scope="module")
def prose(tmp_path_factory):
    def line(chance):
        return chance.choice(STARTS) + " ".join(chance.sample(WORDS, chance.randint(1, 3)))

    return edited_at_random(tmp_path_factory.mktemp("prose") / "r", line)


@pytest.fixture(scope="module")
def escapes(tmp_path_factory):
    def line(chance):
        return "".join(chance.choices(ODD_PARTS, k=chance.randint(0, 5))) + chance.choice(["", "", "\r"])

    return edited_at_random(tmp_path_factory.mktemp("escapes") / "r", line)


def each_file(diff):
    return re.split(rb"(?m)^(?=(?:\x1b\[[0-9;]*m)?diff --git)", diff)[1:]


@pytest.mark.parametrize("color", ["--color", "--no-color"])
@pytest.mark.parametrize(
    "mode",
    [
        *("--stat", "--numstat", "--raw", "--raw -z", "--name-status", "--check", "--summary", "--dirstat"),
        *("-s", "--graph", "--graph --color-words", "--line-prefix=+", "--line-prefix=-"),
        *("--word-diff=porcelain", "--word-diff=porcelain -U0", "--word-diff=plain", "--color-words"),
        "--output-indicator-new=> --output-indicator-old=<",
    ],
)
def test_what_is_not_a_line_diff_passes_through(prose, mode, color):
    patch = ["-p"] if re.search("graph|word|prefix|indicator", mode) else []
    written = prose.git("log", "-1", *patch, color, *mode.split()).stdout
    assert written
    for part in each_file(written) or [written]:
        # Where a word diff only removes list items, its bytes are those of a line diff.
        if not re.fullmatch(rb"(?s).*@@\x1b\[m\n(?-s:( [^\x1b]*|\x1b\[31m-[^\x1b]*)\x1b\[m\n)+", part):
            # A colour that git leaves open ends with its line, and a NUL is spelled out.
            ours, gits = (
                data.replace(b"\x1b[m\n", b"\n").replace("␀".encode(), b"\0")
                for data in (restyled(part), part)
            )
            assert ours == gits


@pytest.mark.parametrize("color", ["--color", "--no-color"])
@pytest.mark.parametrize(
    "command", ["range-diff HEAD~..HEAD HEAD~..other", "grep -n -C1 item", "blame 1.txt"]
)
def test_other_commands_pass_through(prose, command, color):
    other = prose.git("commit-tree", "-p", "HEAD~", "-m", "Second", "HEAD^{tree}", text=True).stdout.strip()
    setting = "color.ui=" + ("always" if color == "--color" else "never")
    written = prose.git("-c", setting, *command.replace("other", other).split(), check=True).stdout
    assert written and restyled(written) == written


@pytest.mark.parametrize("graph", [[], ["--graph"]])
def test_coloured_words_keep_their_colours_even_where_none_are_wanted(prose, graph):
    written = prose.git("log", "-1", "-p", "--color-words", *graph).stdout
    words = re.compile(rb"\x1b\[32m.*?\x1b\[m")
    assert words.findall(restyled(written, View())) == words.findall(written) != []


@pytest.mark.parametrize(
    "command",
    [
        "show",
        "show -U0",
        "show --binary --stat",
        "show --color-moved=dimmed-zebra",
        "show --ws-error-highlight=all",
        "show --ws-error-highlight=none",
        "-c color.diff.context=blue -c color.diff.new=#00ff00 -c color.diff.frag=normal show",
        "-c color.diff.whitespace=normal -c diff.suppressBlankEmpty show",
        "-c core.whitespace=cr-at-eol,tab-in-indent show",
    ],
)
def test_a_coloured_line_diff_is_read_as_git_writes_it_without_colour(escapes, command):
    plain, colored = [escapes.git(*command.split(), flag).stdout for flag in ("--no-color", "--color")]
    checked = 0
    for line, expected in zip(classify([colored]), plain.split(b"\n")[:-1], strict=True):
        # A line that starts with a reset has the bytes of one whose whitespace git has checked.
        if line.kind in ("kept", "removed", "added") and not expected.startswith(b"\x1b[m", 1):
            assert line.text == expected + b"\n"
            checked += 1
    assert checked > FILES


@pytest.mark.parametrize("program", ["git diff --no-index", "diff -u"])
@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("a\x1b[m\x1b[31mb", "a\x1b[m\x1b[32mb"),
        ("a\x1b[0m\x1b[31mb", "a\x1b[0m\x1b[32mb"),
        ("\x1b[m\x1b[31mb", "b"),
        ("b\x1b[m", "b"),
    ],
)
def test_a_change_in_a_files_own_escapes_is_shown(tmp_path, program, old, new):
    (tmp_path / "a").write_text(old + "\n")
    (tmp_path / "b").write_text(new + "\n")
    command = [*program.split(), "--color=always", "a", "b"]
    diff = subprocess.run(command, cwd=tmp_path, capture_output=True).stdout
    shown = without_colors(restyled(diff)).decode()
    assert shown.endswith(f"-{old}\n+{new}\n".replace("\x1b", "␛"))


def test_a_line_that_coloured_words_remove_does_not_look_kept(tmp_path):
    repository = Repository(tmp_path / "r")
    repository.write("f", "    a\n    check()\n    run()\n")
    repository.commit()
    repository.write("f", "    a\n    run()\n")
    written = repository.git("diff", "--color-words").stdout
    assert b"\x1b[31m    check()" in written and restyled(written) == written


def test_swapped_signs_pass_through(tmp_path):
    repository = Repository(tmp_path / "r")
    repository.write("f", "old\n")
    repository.commit()
    repository.write("f", "new\n")
    written = repository.git("diff", "--color", "--output-indicator-new=-", "--output-indicator-old=+").stdout
    assert b"+old" in written and restyled(written) == written


def test_a_word_diff_without_marks_passes_through(tmp_path):
    repository = Repository(tmp_path / "r")
    repository.write("f", "- (void)run {\n\n\n    go();\n")
    repository.commit()
    repository.write("f", "- (void)run {\n\n    go();\n")
    written = repository.git("diff", "--word-diff").stdout
    assert b"@@" in written and restyled(written) == written


def test_a_submodules_log_passes_through_and_its_diff_is_restyled(tmp_path):
    outer, inner = Repository(tmp_path / "r"), Repository(tmp_path / "r" / "inner")
    for word in "old", "new":
        inner.write("f", f"the {word} word\n")
        inner.commit()
        outer.commit()
    log, diff = [
        outer.git("diff", "--color", f"--submodule={how}", "HEAD~").stdout for how in ("log", "diff")
    ]
    assert b"Submodule inner" in log and restyled(log) == log
    assert b"\x1b[7;32mnew" in restyled(diff)


def test_the_history_of_a_range_of_lines_is_restyled(tmp_path):
    repository = Repository(tmp_path / "r")
    for word in "old", "new":
        repository.write("f", f"kept\nthe {word} word\n")
        repository.commit()
    assert b"\x1b[7;32mnew" in restyled(repository.git("log", "--color", "-L1,2:f").stdout)
