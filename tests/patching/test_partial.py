"""--reject and -N."""

import random
import subprocess

import pytest
from support.trees import build, snapshot

EDIT = b"--- a/f\n+++ b/f\n@@ -1 +1 @@\n-1\n+2\n"
CREATE = b"--- /dev/null\n+++ b/new\n@@ -0,0 +1 @@\n+n\n"
DELETE = b"--- a/gone\n+++ /dev/null\n@@ -1 +0,0 @@\n-g\n"


def rename(old, new):
    return f"diff --git a/{old} b/{new}\nsimilarity index 100%\nrename from {old}\nrename to {new}\n".encode()


def gnu_patch(root, *flags, patch=b""):
    command = ["patch", "-fF0", "--no-backup-if-mismatch", *flags]
    return subprocess.run(command, input=patch, cwd=root, capture_output=True).returncode


@pytest.mark.parametrize("seed", range(24))
def test_what_fits_is_applied_as_by_gnu_patch_and_the_rejects_finish_the_job(tmp_path, ses_patch, seed):
    dice = random.Random(seed)
    end = dice.choice([b"\n", b"\r\n"])
    old = [b"line %d%b" % (number, end) for number in range(50)]
    new, places = list(old), [49, 35, 20, 0]
    for place in places:
        new[place : place + 1] = [b"new %d.%d%b" % (place, n, end) for n in range(dice.randint(1, 3))]
    old, new = (b"".join(side).removesuffix(end * dice.randrange(2)) for side in (old, new))
    reverse = ["-R"] * (seed % 2)
    sides = {"a/my f": new, "b/my f": old} if reverse else {"a/my f": old, "b/my f": new}
    command = ["diff", ["-u", "-c", "--normal"][seed % 3], *sides]
    patch = subprocess.run(command, cwd=build(tmp_path / "made", sides), capture_output=True).stdout
    drifted = old
    for place in dice.sample(places, dice.randint(1, 3)):
        drifted = drifted.replace(b"line %d" % place, b"drift %d" % place)
    ours, theirs = (build(tmp_path / name, {"my f": drifted}) for name in ("ours", "theirs"))
    with pytest.MonkeyPatch.context() as patched:
        patched.chdir(ours)
        assert ses_patch(patch, "my f", *reverse)[0] == 1 and snapshot(ours) == {"my f": drifted}
        assert ses_patch(patch, "my f", "--reject", *reverse)[0] == 1
    assert gnu_patch(theirs, *reverse, "my f", patch=patch) == 1
    result, rejects = snapshot(ours)["my f"], snapshot(ours)["my f.rej"]
    assert result == snapshot(theirs)["my f"] != drifted
    mended = {"my f": result.replace(b"drift", b"line")}
    ours, theirs = (build(tmp_path / name, mended) for name in ("ours again", "theirs again"))
    assert ses_patch(rejects, ours) == (0, "") and gnu_patch(theirs, "-p0", patch=rejects) == 0
    assert snapshot(ours) == snapshot(theirs) == {"my f": new}


def test_files_that_cannot_be_made_or_deleted_are_left_alone(tmp_path, ses_patch):
    files = {"f": b"1\n", "new": b"mine\n", "gone": b"g\nmore\n"}
    root = build(tmp_path / "t", files)
    patch = CREATE + EDIT + DELETE + EDIT.replace(b"/f", b"/no/folder")
    assert ses_patch(patch, root, "--reject", "--check")[0] == 1 and snapshot(root) == files
    status, said = ses_patch(patch, root, "--reject")
    assert status == 1 and "no/folder: no such file" in said and "nothing was changed" not in said
    assert snapshot(root) == files | {
        "f": b"2\n",
        "new.rej": b"--- /dev/null\n+++ new\n@@ -0,0 +1,1 @@\n+n\n",
        "gone.rej": b"--- gone\n+++ /dev/null\n@@ -1,1 +0,0 @@\n-g\n",
    }


def test_a_rename_that_is_blocked_keeps_its_file_and_blocks_the_next(tmp_path, ses_patch):
    files = {"f": b"1\n", "x": b"x\n", "y": b"y\n", "z": b"z\n"}
    root = build(tmp_path / "t", files)
    assert ses_patch(EDIT + rename("x", "y") + rename("y", "z"), root, "--reject")[0] == 1
    assert snapshot(root) == files | {"f": b"2\n"}


def test_all_rejects_can_go_to_one_file(tmp_path, ses_patch):
    root = build(tmp_path / "t", {"f": b"0\n", "new": b"mine\n"})
    assert ses_patch(EDIT + CREATE, root, "-r", tmp_path / "rejects")[0] == 1
    assert snapshot(root) == {"f": b"0\n", "new": b"mine\n"}
    fresh = build(tmp_path / "fresh", {"f": b"1\n"})
    assert gnu_patch(fresh, "-p0", "-i", tmp_path / "rejects") == 0
    assert snapshot(fresh) == {"f": b"2\n", "new": b"n\n"}


def test_a_patch_that_fits_leaves_no_rejects(tmp_path, ses_patch):
    root = build(tmp_path / "t", {"f": b"1\n", "gone": b"g\n"})
    assert ses_patch(EDIT + CREATE + DELETE, root, "--reject", "-N") == (0, "")
    assert snapshot(root) == {"f": b"2\n", "new": b"n\n"}


def test_lines_with_nothing_to_match_are_not_added_to_a_file_that_has_changed(tmp_path, ses_patch):
    root = build(tmp_path / "t", {"f": b"x\na\nb\n"})
    assert ses_patch(b"diff a/f b/f\n1a2\n> +\n3c4\n< c\n---\n> C\n", root, "--reject")[0] == 1
    assert snapshot(root)["f"] == b"x\na\nb\n" and snapshot(root)["f.rej"].count(b"@@ -") == 2


def test_a_common_line_is_not_changed_in_a_file_that_has_changed(tmp_path, ses_patch):
    root = build(tmp_path / "t", {"f": b"x\na\n}\n}\n"})
    assert ses_patch(b"diff a/f b/f\n1c1\n< q\n---\n> Q\n3c3\n< }\n---\n> ]\n", root, "--reject")[0] == 1
    assert snapshot(root)["f"] == b"x\na\n}\n}\n"


def test_forward_skips_only_what_is_wholly_applied(tmp_path, ses_patch):
    files = {"f": b"1\n", "new": b"n\n", "y": b"x\n"}
    root = build(tmp_path / "t", files)
    status, said = ses_patch(CREATE + DELETE + EDIT + rename("x", "y"), root, "-N")
    assert (status, said.count("applied already"), snapshot(root)) == (1, 3, files | {"f": b"2\n"})
    half_applied = EDIT + b"@@ -5 +5 @@\n-5\n+6\n"
    status, said = ses_patch(CREATE.replace(b"new", b"other") + half_applied, root, "-N")
    assert (status, snapshot(root)) == (1, files | {"f": b"2\n"}) and "nothing was changed" in said
