"""Context and normal diffs, as GNU diff writes them."""

import os
import random
import re
import subprocess

import pytest
from support.trees import build, snapshot

from ses_diff import DiffError, PatchError, apply_patch

FORMS = [
    "--normal",
    "--normal -T",
    "--normal --suppress-blank-empty",
    "-c",
    "-C0",
    "-C1 -p",
    "-cT",
    "-c --suppress-blank-empty",
]
# Lines that look like a diff's own are the ones that a parser can mistake.
LINES = [
    b"a",
    b"b",
    b"c",
    b"",
    b" ",
    b"\tx",
    b"---",
    b"--- 1 ----",
    b"*" * 15,
    b"1a2",
    b"> q",
    b"! e",
    b"\\ n",
]


def gnu_diff(root, flags, old, new, **env):
    build(root / "a", old), build(root / "b", new)
    command = ["diff", "-r", *flags.split(), "a", "b"]
    env = {"PATH": os.environ["PATH"], "LC_ALL": "C", **env}
    return subprocess.run(command, cwd=root, env=env, capture_output=True).stdout


def one_diff(root, flags, old, new):
    """Without the `diff` line, as for two files."""
    return gnu_diff(root, flags, {"f": old}, {"f": new}).partition(b"\n")[2]


def pair(seed):
    dice = random.Random(seed)
    old = dice.choices(LINES, k=dice.choice([0, 1, 2, 5, 30]))
    new = list(old)
    for _ in range(dice.randint(1, 4)):
        at = dice.randint(0, len(new))
        new[at : at + dice.randrange(3)] = dice.choices(LINES, k=dice.randrange(3))
    end = dice.choice([b"\n", b"\n", b"\r\n"])
    return [
        b"".join(line + end for line in side).removesuffix(end * (dice.random() < 0.25))
        for side in (old, new)
    ]


@pytest.mark.parametrize("flags", FORMS)
def test_gnu_diffs_apply_forwards_and_in_reverse(tmp_path, flags):
    pairs = {f"f{seed}": pair(seed) for seed in range(200)}
    old, new = ({name: sides[side] for name, sides in pairs.items()} for side in (0, 1))
    patches = re.split(rb"(?m)^diff -r .* b/(f\d+)\n", gnu_diff(tmp_path, flags, old, new))[1:]
    assert len(patches) > 300
    for name, patch in zip(map(bytes.decode, patches[::2]), patches[1::2], strict=True):
        assert apply_patch(patch, old[name]) == new[name], patch
        assert apply_patch(patch, new[name], reverse=True) == old[name], patch


OLD_TREE = {"gone": b"1\n", "sub/my notes": b"a\nb\n", 'ü"': b"x\r\n", "same": b"s\n"}
NEW_TREE = {"made/new": b"2", "sub/my notes": b"a\nB\n", 'ü"': b"y\r\n", "same": b"s\n"}


@pytest.mark.parametrize("zone", ["UTC0", "EST5"])
@pytest.mark.parametrize(("flags", "options"), [("-Nc", []), ("-Nc", ["-p1"]), ("-N -x *.o", ["-E", "-p1"])])
def test_a_tree_is_patched_and_restored(tmp_path, ses_patch, flags, options, zone):
    patch = gnu_diff(tmp_path, flags, OLD_TREE, NEW_TREE, TZ=zone)
    assert ses_patch(patch, tmp_path / "a", *options) == (0, "")
    assert snapshot(tmp_path / "a") == NEW_TREE
    assert ses_patch(patch, tmp_path / "a", *options)[0] == 1
    assert ses_patch(patch, tmp_path / "a", "-R", *options) == (0, "")
    assert snapshot(tmp_path / "a") == OLD_TREE


def test_a_file_that_a_normal_diff_may_have_deleted_is_named(tmp_path, ses_patch):
    status, said = ses_patch(gnu_diff(tmp_path, "-N", OLD_TREE, NEW_TREE), tmp_path / "a")
    assert (status, snapshot(tmp_path / "a")) == (0, NEW_TREE | {"gone": b""})
    assert said.startswith("gone: it is left empty") and "-E" in said


@pytest.mark.parametrize("flags", ["--normal", "-c"])
@pytest.mark.parametrize("quotes", [False, True])
def test_only_a_mails_own_diff_is_applied(tmp_path, ses_patch, flags, quotes):
    old, new = dict.fromkeys("fgq", b"1\n"), {"f": b"2\n", "g": b"2\n", "q": b"1\n"}
    own = re.sub(rb"(?m)^diff .* (\S+)$", rb"Index: \1\n" + b"=" * 67, gnu_diff(tmp_path, flags, old, new))
    quoted = gnu_diff(tmp_path / "other", flags, {"q": b"1\n"}, {"q": b"2\n"})
    message = b"I first tried:\n\n" + quoted + b"\nThis is better.\n---\n" if quotes else b"Please apply.\n\n"
    mail = b"From: a@example.org\nSubject: A fix\n\n" + message + own
    assert ses_patch(mail, tmp_path / "a", "-p1")[0] == 0
    assert snapshot(tmp_path / "a") == new


def test_an_index_line_names_the_file_of_a_normal_diff(tmp_path, ses_patch):
    header = b"Index: f\n" + b"=" * 67 + b"\nRCS file: /cvs/f,v\nretrieving revision 1.1\ndiff -r1.1 f\n"
    assert ses_patch(header + b"1c1\n< 1\n---\n> 2\n", build(tmp_path / "t", {"f": b"1\n"})) == (0, "")
    assert snapshot(tmp_path / "t") == {"f": b"2\n"}


@pytest.mark.parametrize("flags", ["--normal", "-c"])
def test_line_ends_are_adapted(tmp_path, flags):
    patch = one_diff(tmp_path, flags, b"a\nb\n", b"a\nB\n")
    assert apply_patch(patch, b"a\r\nb\r\n") == b"a\r\nB\r\n"
    assert apply_patch(patch.replace(b"\n", b"\r\n"), b"a\nb\n") == b"a\nB\n"


def test_lines_that_diff_was_told_to_ignore_stay_as_they_are(tmp_path):
    assert apply_patch(one_diff(tmp_path, "-ci", b"a\nb\n", b"A\nc\n"), b"a\nb\n") == b"a\nc\n"


@pytest.mark.parametrize("flags", ["--normal", "-c"])
def test_a_patch_that_is_cut_or_has_a_line_too_many_is_refused(tmp_path, flags):
    old = b"a\nb\nc\nd\n"
    patch = one_diff(tmp_path, flags, old, b"a\nB\nC\nd\n")
    for damaged in [*(patch[:size] for size in range(1, len(patch))), patch + patch[-4:]]:
        with pytest.raises(DiffError):
            apply_patch(damaged, old)


def test_a_context_diff_follows_its_lines(tmp_path):
    patch = one_diff(tmp_path, "-C1", b"a\n}\nc\n", b"a\nc\n")
    assert apply_patch(patch, b"x\n}\na\n}\nc\n") == b"x\n}\na\nc\n"


@pytest.mark.parametrize("flags", ["--normal", "-C0"])
@pytest.mark.parametrize(
    ("old", "new", "target", "result"),
    [
        ("a b c", "a B c", "x a b c", "x a B c"),
        ("a b c d e", "A b + c d E", "x a b c d e", "x A b + c d E"),
        ("a b c d e", "A b + c d E", "a x b c d e", None),  # The new line could go above or below x.
        ("a b c", "A b c +", "x a b c", None),
        ("a b c b", "a B c b", "x y z a b c b", None),
        ("a } c", "a ] c", "x a } c", None),
        ("a b c b", "a c b", "a c b", None),  # The rest are second applications.
        ("a b c b", "a B c b", "x a B c b", None),
        ("a b", "a + b", "a + b", None),
        ("", "a", "a", None),
        ("a b b", "+ a b c", "+ a b c", None),
        ("b b b", "+ b b c", "+ b b c", None),
    ],
)
def test_a_hunk_without_context_moves_only_on_evidence(tmp_path, flags, old, new, target, result):
    def text(words):
        return "".join(f"{word}\n" for word in words.split()).encode()

    patch = one_diff(tmp_path, flags, text(old), text(new))
    if result:
        assert apply_patch(patch, text(target)) == text(result)
    else:
        with pytest.raises(PatchError):
            apply_patch(patch, text(target))


def test_lines_that_are_placed_unchecked_get_a_note(tmp_path, ses_patch):
    status, said = ses_patch(gnu_diff(tmp_path, "", {"f": b"a\n"}, {"f": b"a\nb\n"}), tmp_path / "a", "-s")
    assert status == 0 and "by its line numbers alone" in said
