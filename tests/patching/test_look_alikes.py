"""A hunk edits the passage that it was made for, or is refused. It never takes the nearest look-alike."""

import random
import re
import subprocess
from collections import Counter

import pytest

import ses_diff
from ses_diff import PatchError, apply_patch

BODY = "host = h\nport = 1\nuser = u\ndebug = false\nlog = info\npool = 5\nwait = 9\n"
MODES = pytest.mark.parametrize("flags", [[], ["--merge"]])


def unified(old, new, context=3):
    return ses_diff.diff(old, new, context=context, old_name="a/f", new_name="b/f").render().encode()


def sections(*names, edited=()):
    return "".join(
        f"[{name}]\n" + (BODY.replace("false", "true") if name in edited else BODY) for name in names
    )


def git(folder, *args):
    command = ["git", "-c", "user.name=a", "-c", "user.email=a@example.com", *args]
    return subprocess.run(command, cwd=folder, check=True, capture_output=True).stdout


def git_patch(folder, old, new):
    git(folder, "init", "-q")
    (folder / "f").write_text(old)
    git(folder, "add", "f")
    (folder / "f").write_text(new)
    return git(folder, "diff")


@pytest.mark.parametrize("title", ["[{}]\n", "def {}():\n", "Host {}\n", "## {}\n"])
@pytest.mark.parametrize("keys", ["region = eu\nzone = b\n", "debug = false\nregion = eu\n"])
def test_a_merge_does_not_edit_the_look_alike_under_another_title(tmp_path, ses_patch, title, keys):
    def section(name, body):
        return title.format(name) + "".join(
            "    " * ("def" in title) + line for line in body.splitlines(True)
        )

    body = "workers = 4\ndebug = false\ntimeout = 30\nretries = 3\nlevel = info\n"
    old = section("staging", body) + section("production", body)
    (tmp_path / "f").write_text(section("staging", keys) + section("production", body))
    ses_patch(unified(old, old.replace("false", "true", 1)), "--merge", tmp_path)
    assert (tmp_path / "f").read_text().endswith(section("production", body))


@MODES
def test_the_blobs_settle_equal_sections_as_in_git(tmp_path, ses_patch, flags):
    names = "staging", "production"
    patch = git_patch(tmp_path, sections(*names), sections(*names, edited=["staging"]))
    (tmp_path / "f").write_text(sections("dev", *names))
    assert ses_patch(patch, *flags, tmp_path)[0] == 0
    assert (tmp_path / "f").read_text() == sections("dev", *names, edited=["staging"])
    with pytest.raises(PatchError, match="more than one place"):
        apply_patch(patch, sections("dev", *names))


@MODES
@pytest.mark.parametrize("top", ["", "# note\n"])
def test_a_removal_without_context_is_not_made_twice(tmp_path, ses_patch, flags, top):
    old, new = "a\nlock()\nb\nlock()\nc\n", "a\nb\nlock()\nc\n"
    (tmp_path / "f").write_text(top + new)
    assert ses_patch(unified(old, new, 0), *flags, tmp_path)[0] == 1
    assert (tmp_path / "f").read_text() == top + new


@MODES
def test_a_shifted_hunk_with_two_places_is_refused(tmp_path, ses_patch, flags):
    target = "# note\n" + sections("a", "b")
    (tmp_path / "f").write_text(target)
    status, said = ses_patch(unified(sections("a", "b"), sections("a", "b", edited="a")), *flags, tmp_path)
    assert (status, (tmp_path / "f").read_text()) == (1, target) and "more than one place" in said


def test_an_applied_patch_does_not_go_to_the_look_alike_after_a_shift():
    new = sections("a", "b", edited="a")
    with pytest.raises(PatchError):
        apply_patch(unified(sections("a", "b"), new), "# note\n" + new)


def test_the_shift_of_another_hunk_settles_the_place():
    head = "".join(f"line {number}\n" for number in range(12))
    old, new = head + sections(*"abc"), head.replace("line 4", "four") + sections(*"abc", edited="b")
    assert apply_patch(unified(old, new), "# note\n" + old) == "# note\n" + new


@MODES
def test_among_look_alikes_the_right_block_is_edited_or_none(tmp_path, ses_patch, flags):
    statuses = Counter()
    for seed in range(150):
        dice = random.Random(seed)
        names = list("abcdef")[: dice.randint(1, 6)]
        edited = dice.sample(names, dice.randint(1, min(len(names), 2)))
        folder = tmp_path / str(seed % 2)  # Only one of the two holds the blobs.
        folder.mkdir(exist_ok=True)
        (tmp_path / "1").mkdir(exist_ok=True)
        patch = git_patch(tmp_path / "1", sections(*names), sections(*names, edited=edited))
        # Two changes can cancel out, and then only the blobs show it.
        for extra in "xy"[: dice.randint(1, 1 + seed % 2)]:
            if (others := [name for name in names if name not in edited]) and dice.random() < 0.4:
                names.remove(dice.choice(others))
            else:
                names.insert(dice.randint(0, len(names)), extra)
        (folder / "f").write_text(sections(*names))
        status, _ = ses_patch(patch, *flags, folder)
        result = (folder / "f").read_text()
        assert result == sections(*names, edited=edited * (not status)) or (status and "<<<" in result), seed
        statuses[status] += 1
    assert min(statuses[0], statuses[1]) > 30


def test_a_long_patch_is_not_sought_word_by_word_in_an_unrelated_file(tmp_path, ses_patch, monkeypatch):
    dice = random.Random(0)
    old, new, target = (
        "".join(" ".join(f"w{dice.randrange(2000)}" for _ in range(8)) + "\n" for _ in range(3000))
        for _ in "abc"
    )
    monkeypatch.setattr("ses_diff.patching.drift.search.HunkSearch", None)
    (tmp_path / "f").write_text(target)
    assert ses_patch(unified(old, new), "--merge", tmp_path)[0] == 1
    assert (tmp_path / "f").read_text() == target


TITLES = pytest.mark.parametrize("title", ["[{}]", "def {}():", "Host {}", "{}:", "## {}"])


def titled(title, *names, body=BODY):
    indent = "    " * (title[0] not in "[#")
    return "".join(
        title.format(name) + "\n" + "".join(indent + line for line in body.splitlines(True)) for name in names
    )


def headed_patch(title):
    """It edits staging, whose title is out of its context, and stands only after the `@@`."""
    old = titled(title, "staging", "production")
    patch = unified(old, old.replace("false", "true", 1), context=2)
    return re.sub(rb"(?m) @@.*$", b" @@ " + title.format("staging").encode(), patch)


@MODES
@TITLES
def test_the_heading_outweighs_a_look_alike_at_the_hunks_own_line(tmp_path, ses_patch, title, flags):
    (tmp_path / "f").write_text(titled(title, "dev", "staging", "production"))
    assert ses_patch(headed_patch(title), *flags, tmp_path)[0] == 0
    staging = titled(title, "staging").replace("false", "true")
    assert (tmp_path / "f").read_text() == titled(title, "dev") + staging + titled(title, "production")


@MODES
@TITLES
@pytest.mark.parametrize("body", [BODY, BODY.replace("pool = 5", "pool = 6")])
def test_a_lone_look_alike_under_another_heading_is_refused(tmp_path, ses_patch, title, flags, body):
    target = titled(title, "production", body=body) + titled(title, "staging", body="region = eu\n")
    (tmp_path / "f").write_text(target)
    assert ses_patch(headed_patch(title), *flags, tmp_path)[0] == 1
    assert (tmp_path / "f").read_text() == target


def test_a_merge_without_blobs_does_not_add_a_function_that_the_file_has(tmp_path, ses_patch):
    def functions(*names):
        return "".join(f"def {name}():\n    {name}_one()\n    {name}_two()\n\n" for name in names)

    patch = unified(functions("a", "b", "c"), functions("a", "key", "b", "c"))
    target = tmp_path / "f.py"
    target.write_text(functions("a", "b", "c", "key").replace("a_one", "a_first"))
    assert ses_patch(patch, "--merge", target)[0] == 1
    assert "<<<<<<<" in target.read_text()


def test_a_heading_that_stands_at_two_depths_does_not_refuse_its_own_file():
    old = "def load():\n    pass\ndef other():\n    def load():\n        a()\n        b()\n        c()\n"
    patch = (
        b"--- f\n+++ f\n@@ -5,3 +5,3 @@ def load():\n         a()\n-        b()\n+        d()\n         c()\n"
    )
    assert apply_patch(patch, old.encode()) == old.replace("b()", "d()").encode()


@MODES
@pytest.mark.parametrize("has_twin", [False, True])
def test_a_patch_fits_its_own_file_though_gits_rule_skips_a_title(tmp_path, ses_patch, flags, has_twin):
    """With a twin under the heading, only the `index` line shows that the file is the patch's own."""
    first = titled("def {}():", "first", body=BODY if has_twin else "pass\n")
    old, new = (first + titled("def {}():", "second", body=b) for b in (BODY, BODY.replace("false", "true")))
    (tmp_path / "f").write_text(old)
    (tmp_path / "new").write_text(new)
    (tmp_path / "rules").write_text("* diff=own\n")
    config = ["-c", "core.attributesFile=rules", "-c", "diff.own.xfuncname=^def first.*"]
    command = ["git", *config, "diff", "--no-index", "-U2", "f", "new"]
    patch = subprocess.run(command, cwd=tmp_path, capture_output=True).stdout
    assert b"@@ def first():" in patch
    patch = patch if has_twin else re.sub(rb"(?m)^index .*\n", b"", patch)
    assert ses_patch(patch, *flags, tmp_path / "f")[0] == 0
    assert (tmp_path / "f").read_text() == new
