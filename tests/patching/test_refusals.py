"""A patch applies whole, or it is refused and nothing changes."""

import errno
import os
import random
import shutil
from collections import Counter
from itertools import count

import pytest
from support.trees import Link, Program, build, snapshot

TREE = {
    "outside/f": b"1\n",
    "in/first": b"1\n",
    "in/f": b"1\n",
    "in/two": b"1\n2\n",
    "in/folder/f": b"1\n",
    "in/.git/f": b"1\n",
    "in/away": Link("../outside"),
    "in/link": Link("../outside/f"),
    "in/dangling": Link("../outside/new"),
}
NAMES = "--- a/f\n+++ b/f\n"
HUNK = "@@ -1 +1 @@\n-1\n+2\n"
GIT = "diff --git a/f b/f\n"


def edit(name):
    return f"diff --git a/{name} b/{name}\n--- a/{name}\n+++ b/{name}\n{HUNK}"


def create(name, mode=100644, text="1\n"):
    header = f"diff --git a/{name} b/{name}\nnew file mode {mode}\n--- /dev/null\n+++ b/{name}\n"
    return f"{header}@@ -0,0 +1 @@\n+{text}"


def link(name, target):
    return create(name, 120000, f"{target}\n\\ No newline at end of file\n")


def delete(name):
    header = f"diff --git a/{name} b/{name}\ndeleted file mode 100644\n--- a/{name}\n+++ /dev/null\n"
    return f"{header}@@ -1 +0,0 @@\n-1\n"


def move(old, new, verb="rename"):
    return f"diff --git a/{old} b/{new}\nsimilarity index 100%\n{verb} from {old}\n{verb} to {new}\n"


@pytest.fixture
def refusal(tmp_path, ses_patch):
    """Six sound lines go first, so that there is something to half-apply."""
    root = build(tmp_path / "tree", TREE)

    def refuse(patch, *flags, first=edit("first")):  # noqa: B008
        outcome = ses_patch((first + patch).encode(), f"{root}/in", *flags)
        assert snapshot(root) == TREE
        return outcome

    return refuse


@pytest.mark.parametrize(
    ("patch", "line", "cause"),
    [
        (NAMES + HUNK + "+3\n", 12, "more lines than it counts"),
        (NAMES + HUNK + " 3\n", 12, "more lines than it counts"),
        (NAMES + HUNK + "-- \n", 12, "more lines than it counts"),
        (NAMES + HUNK + "\n+3\n", 12, "more lines than it counts"),
        (NAMES + "@@ -1,2 +1,2 @@\n-1\n+2\n" + HUNK, 12, "fewer lines than it counts"),
        (NAMES + "@@ -1 +1 @@\n-1\n-2\n+2\n", 11, "does not have the lines"),
        (NAMES + "@@ -1,2 +1,3 @@\n-1\n+2\n", 11, "cut short"),
        (NAMES + HUNK[:-1], 11, "cut short within a line"),
        (NAMES, 8, "cut short"),
        (NAMES + "@@ -x +1 @@\n", 9, "expected a hunk's range"),
        (NAMES + "@@ -0,1 +1 @@\n-1\n+2\n", 9, "expected a hunk's range"),
        (NAMES + "@@ -1,2 +1 @@\n-1\n\\ No newline\n-2\n+2\n", 11, "last line"),
        (NAMES + HUNK + "\\ No newline\n" + HUNK, 13, "follows the end"),
        ("text\n" + HUNK, 8, "no --- and +++"),
        ("--- /dev/null\n+++ b/f\n" + HUNK, 7, "absent"),
        (GIT, 7, "no hunk"),
        (GIT + "new file mode 100644\nindex 0000000..d00491f\n", 9, "no hunk"),
        (GIT + "new file mode 100644\ndeleted file mode 100644\n", 7, "contradicts"),
        (GIT + "old mode 100644\nnew mode 120000\n", 7, "contradicts"),
        (GIT + "new file mode 060644\n", 7, "unknown file mode"),
        (GIT + "rename from f\n", 7, "lacks one of its names"),
        ("Binary files a/f and b/f differ\n", 7, "binary"),
        (GIT + "index 1111111..2222222\nGIT binary patch\nliteral 0\n", 10, "binary"),
        ("diff --cc f\n", 7, "combined diff"),
    ],
)
def test_a_malformed_patch_is_trouble_with_its_line(refusal, patch, line, cause):
    status, said = refusal(patch)
    assert (status, said.split(": ")[:2]) == (2, ["fix.patch", f"line {line}"])
    assert cause in said


@pytest.mark.parametrize(
    ("patch", "cause"),
    [
        (edit("../outside/f"), "out of the folder"),
        (edit("folder/../../outside/f"), "out of the folder"),
        (edit("missing") + edit("../outside/f"), "out of the folder"),
        (create("/absolute"), "out of the folder"),
        ("--- ../outside/f\n+++ ../outside/f\n" + HUNK, "out of the folder"),
        ("--- /f\n+++ /f\n" + HUNK, "out of the folder"),
        (move("f", "../outside/new"), "out of the folder"),
        (move("../outside/f", "new", "copy"), "out of the folder"),
        (edit("away/f"), "through the symlink away"),
        (delete("away/f"), "through the symlink away"),
        (create("away/new"), "through the symlink away"),
        (move("away/f", "new", "copy"), "through the symlink away"),
        (link("made", "../outside") + create("made/new"), "through the symlink made"),
        (create("made/new") + link("made", "../outside"), "through the symlink made"),
        (move("away", "made") + create("made/new"), "through the symlink made"),
        (edit("link"), "is a symlink"),
        (create("dangling"), "is a symlink"),
        (edit(".git/f"), "enters .git"),
        (create("folder/.GiT/hooks/new"), "enters .git"),
        (create("GIT~1/new"), "enters .git"),
        (link(".git.", "x"), "enters .git"),
        ('--- /dev/null\n+++ "b/a\\000"\n@@ -0,0 +1 @@\n+1\n', "not a file's"),
        (create("x" * 300), "too long"),
        (link("made", "a\0b"), "no valid target"),
    ],
)
def test_a_path_that_strays_is_trouble(refusal, patch, cause):
    status, said = refusal(patch)
    assert status == 2 and cause in said


@pytest.mark.parametrize(
    ("patch", "message"),
    [
        (edit("f").replace("-1\n", "-0\n"), "f: hunk 1 (line 10 of fix.patch) does not fit"),
        (edit("missing"), "missing: no such file (line 7 of fix.patch); nothing"),
        (delete("missing"), "looks applied already"),
        (move("missing", "f"), "looks applied already"),
        (create("f"), "looks applied already"),
        (move("f", "two"), "two: the patch creates it, but it exists; nothing"),
        (delete("two"), "two: it holds more than the patch deletes"),
        (create("f/inner"), "the file f stands where its folder must be"),
        (create("folder"), "a folder with files in it"),
        (GIT + "index 1..2 120000\n" + NAMES + HUNK, "is for a symlink"),
    ],
)
def test_a_misfit_exits_1(refusal, patch, message):
    status, said = refusal(patch)
    assert status == 1 and message in said


def test_a_copy_that_has_changed_is_not_removed_in_reverse(refusal):
    status, said = refusal(move("f", "two", "copy"), "-R", first="")
    assert status == 1 and "no longer a copy" in said


def test_too_high_a_p_is_trouble(refusal):
    assert refusal("", "-p2") == (
        2,
        "fix.patch: line 1: no file name is left after -p 2; give a lower -p, or name the TARGET",
    )


def test_text_without_a_patch_is_trouble(refusal):
    status, said = refusal("Dear all,\n", first="")
    assert status == 2 and "no patch found" in said


EVENTFUL = "".join(
    [
        edit("f"),
        delete("folder/f"),
        create("folder", 100755),
        move("first", "made/deep/moved"),
        link("new link", "f"),
        'diff --git "a/two" "b/two"\nold mode 100644\nnew mode 100755\nindex 1191247..0cfbf08\n',
        "Encodings: utf-8 -> utf-16-le+bom\n",
        "--- a/two\n+++ b/two\n@@ -1,2 +1,2 @@\n 1\n-2\n+3\n\\ No newline\n",
    ]
).encode()


def test_a_write_that_fails_midway_leaves_every_file_as_it_was(tmp_path, ses_patch, monkeypatch):
    root, replace = build(tmp_path / "tree", TREE), os.replace

    def faulty(*args):
        if next(calls) == failing:
            raise OSError(errno.ENOSPC, "No space left on device")
        replace(*args)

    monkeypatch.setattr(os, "replace", faulty)
    for failing in range(5):  # noqa: B007
        calls = count()
        with pytest.raises(OSError, match="No space"):
            ses_patch(EVENTFUL, f"{root}/in")
        assert snapshot(root) == TREE
        assert not os.path.exists(f"{root}/in/made")
    assert ses_patch(EVENTFUL, f"{root}/in") == (0, "")
    assert snapshot(root)["in/two"] == Program("1\n3".encode("utf-16"))


def mutated(patch, dice):
    scraps = [
        b"",
        b"\n",
        b"\r",
        b"\0",
        b"\xff",
        b'"',
        b"\\",
        b"/",
        b"../",
        b" ",
        b"\t",
        b"0",
        b"9" * 30,
        b"away/",
    ]
    for _ in range(dice.randint(1, 3)):
        lines = patch.splitlines(keepends=True) or [b""]
        here, there, at = dice.randrange(len(lines)), dice.randrange(len(lines)), dice.randint(0, len(patch))
        patch = dice.choice(
            [
                patch[:at],
                patch[:at] + dice.choice(scraps) + patch[at + dice.randint(0, 3) :],
                patch.replace(*dice.sample([b"first", b"folder", b"two", b"made", b"new link", b"away"], 2)),
                b"".join(lines[:here] + lines[here + 1 :]),
                b"".join([*lines[:here], lines[there], *lines[here:]]),
                b"".join(lines[:here] + lines[there:]),
            ]
        )
    return patch


def test_a_mutated_patch_applies_or_changes_nothing(tmp_path, ses_patch):
    dice, statuses = random.Random(5), Counter()
    root = build(tmp_path / "tree", TREE)
    for _ in range(1500):
        patch, flags = mutated(EVENTFUL, dice), dice.choice([[], [], [], ["-R"], ["-p0"], ["-p1"]])
        status, _ = ses_patch(patch, f"{root}/{dice.choice(['in'] * 9 + ['in/f'])}", *flags)
        statuses[status] += 1
        after = snapshot(root)
        if status:
            assert after == TREE, patch
            continue
        touched = {name for name, _ in after.items() ^ TREE.items()}
        assert all(
            name.startswith("in/") and "/.git/" not in name and ".ses-" not in name for name in touched
        )
        shutil.rmtree(root)
        build(tmp_path / "tree", TREE)
    assert min(statuses[status] for status in (0, 1, 2)) > 100


@pytest.mark.parametrize(
    ("patch", "flags"), [(delete("f"), []), (delete("f"), ["--check"]), (create("f"), ["-R"])]
)
def test_nothing_is_deleted_through_a_named_symlink(tmp_path, ses_patch, patch, flags):
    root = build(tmp_path / "tree", TREE)
    status, said = ses_patch(patch.encode(), f"{root}/in/link", *flags)
    assert (status, snapshot(root)) == (2, TREE) and "is a symlink" in said


@pytest.mark.parametrize(
    "patch", [move("f", "new") + NAMES + HUNK, GIT + "old mode 100644\nnew mode 100755\n"]
)
def test_a_named_symlink_stays_as_it_is_when_its_file_changes(tmp_path, ses_patch, patch):
    root = build(tmp_path / "tree", TREE)
    assert ses_patch(patch.encode(), f"{root}/in/link")[0] == 0
    assert snapshot(root) == TREE | {"outside/f": b"2\n" if HUNK in patch else Program(b"1\n")}
