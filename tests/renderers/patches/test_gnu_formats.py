"""GNU diff's older formats, judged by GNU diff and GNU patch."""

import random
import re
from pathlib import Path

import pytest
from support.appliers import gnu_patch
from support.command import run
from support.gnu_diff import gnu_diff

from ses_diff.errors import DiffError

GROUPS = "%(n=0?none:%-3df|%.3xl|%04oN)%c':'%c'\\101'%Xe %dM %.0dn %(N=1?%(n=1?one:):many)%z%\n%<%>"
FLAGS = [
    *map(
        str.split,
        ["--normal", "-c", "-C0", "-C 1", "-c5", "-cp", "-c -F 1", "-cp -F ^.1", "-n", "-DX", "-nt"],
    ),
    *map(str.split, ["-ct", "-cT", "--normal -tT --tabsize=3", "-c --suppress-blank-empty", "--normal -I 1"]),
    *map(
        str.split, ["-cI1", "-DX -I1", "--normal -T --suppress-blank-empty", "-cs", "-DX -s", "-c -L x -L y"]
    ),
    *(f"{flags} -L x -L y".split() for flags in ["-ut", "-uT --suppress-blank-empty", "-u0 -F 2"]),
    ["--line-format=%3dn %L", "-t"],
    ["--old-line-format=-%l%%\n", "--new-line-format=", "--unchanged-line-format=%<"],
    [f"--changed-group-format={GROUPS}", "--unchanged-group-format="],
    [f"--old-group-format={GROUPS}", "--new-group-format=+%>"],
]


def write(old, new):
    Path("old").write_bytes(old)
    Path("new").write_bytes(new)


def with_one_script(seed):
    """No line is repeated or moved, so every diff program finds the same script."""
    generator = random.Random(seed)
    shapes = [
        b"%d\n",
        b"f%d(a,\tb)\n",
        b"\t%d x\ty\n",
        b"%d\r\n",
        b"a\r\t%d\n",
        b"word " * 9 + b"%d\n",
        b"\1\b\b%d\t.\n",
    ]
    lines = [generator.choice(shapes) % number for number in range(generator.choice([0, 1, 3, 40]))]
    for special in b"\n", b".\n":
        lines.insert(generator.randint(0, len(lines)), special)
    texts = [b"".join(line for line in lines if generator.random() < 0.85) for _ in range(2)]
    return [generator.choice([text, text, text, text.removesuffix(b"\n"), b""]) for text in texts]


@pytest.mark.parametrize("flags", FLAGS, ids=range(len(FLAGS)))
def test_the_output_is_that_of_gnu_diff(flags, run_diff):
    for seed in range(25):
        write(*with_one_script(seed))
        assert run_diff(*flags, "old", "new") == gnu_diff(*flags, "old", "new"), seed
    assert run_diff(*flags, "old", "old") == gnu_diff(*flags, "old", "old")


@pytest.mark.parametrize("flag", ["--normal", "-C0", "-n"])
def test_a_block_that_could_slide_lies_where_gnu_diff_puts_it(flag, run_diff):
    write(b"/*\n * b\n */\nb();\n", b"/*\n * a\n */\na();\n\n/*\n * b\n */\nb();\n")
    for names in ("old", "new"), ("new", "old"):
        assert run_diff(flag, *names) == gnu_diff(flag, *names)


def test_an_ed_script_is_that_of_gnu_diff(run_diff):
    for seed in range(40):
        write(*(text + b"\n" if text[-1:] not in b"\n" else text for text in with_one_script(seed)))
        assert run_diff("-e", "old", "new") == gnu_diff("-e", "old", "new"), seed
    write(b"a\n", b"b")
    with pytest.raises(DiffError, match="new: no newline at end of file"):
        run_diff("-e", "old", "new")


@pytest.mark.parametrize("flag", ["--normal", "-c", "-C1"])
def test_gnu_patch_rebuilds_the_new_file(flag, run_diff):
    generator = random.Random(flag)
    pieces = [b"a\n", b"b\n", b"\n", b"--- 1 ----\n", b"! \xff\r\n", b"< c\n", b"a", b"***************\n"]
    for _ in range(120):
        old, new = (b"".join(generator.choices(pieces, k=generator.choice([0, 1, 4, 20]))) for _ in range(2))
        write(old, new)
        assert gnu_patch(old, run_diff(flag, "old", "new")[1]) == new


@pytest.mark.parametrize("flags", ["-E", "-E --tabsize=4", "-Ei"])
def test_tabs_equal_the_spaces_that_they_expand_to(flags, run_diff):
    write(b"\ta\nb\tc\nd   e\nF \tg\nh\t\n", b"        a\nb   c\nd\te\nf\tg\nh\n")
    args = "--normal", *flags.split(), "old", "new"
    assert run_diff(*args) == gnu_diff(*args)


def test_another_granularity_leaves_the_format_by_line(run_diff):
    write(b"a b\n", b"a c\n")
    assert run_diff("-c", "-g", "word", "old", "new") == gnu_diff("-c", "old", "new")


def test_a_terminal_gets_colours_and_no_control_characters(run_diff):
    write(b"a\n", b"\x1b[2J\n")
    output = run_diff("--normal", "--color=always", "old", "new")[1].decode()
    assert "\x1b[31m< a" in output and re.sub(r"\x1b\[\d+m", "", output) == "1c1\n< a\n---\n> ␛[2J\n"


def test_utf_16_is_text_only_where_a_note_can_say_so(run_diff):
    write("a\n".encode("utf-16"), "b\n".encode("utf-16"))
    assert re.fullmatch(rb"Encodings: .*\n1c1\n< .*a\n---\n> .*b\n", run_diff("--normal", "old", "new")[1])
    assert run_diff("-n", "old", "new") == gnu_diff("-n", "old", "new")


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("-c -u", "-c and -u ask for different formats"),
        ("--normal -f json", "--normal and -f json ask"),
        ("-e -n", "-e and -n ask"),
        ("-E -g word", "-E counts the columns"),
        ("-F \\(", "bad -F pattern"),
    ],
)
def test_flags_that_clash_are_refused(flags, cause, run_diff):
    write(b"a\n", b"b\n")
    with pytest.raises(DiffError, match=cause):
        run_diff(*flags.split(), "old", "new")


def test_the_merge_of_equal_files_is_shown_in_colour_too(tmp_path):
    (tmp_path / "same").write_text("tea\n")
    merged = run("-DX", "--color=always", str(tmp_path / "same"), str(tmp_path / "same"))
    assert (merged.returncode, merged.stdout) == (0, b"tea\n")
