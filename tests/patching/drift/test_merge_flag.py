"""ses-patch --merge. The answers are git's, or are written out."""

import random
import subprocess

import pytest
from support.trees import build, snapshot

OLD = b"""import os


def load(path):
    with open(path) as file:
        text = file.read()
    limit = fetch(text, retries=3, verbose=False)
    report(limit)
    return text


def helper_one():
    return first_value


def helper_two():
    return second_value


def save(path, data):
    prepare(path)
    check_space(data)
    handle = create(path, mode)
    handle.write(data)
    handle.close()
    log("saved")
    cleanup()
"""
MARKED = b"<<<<<<< f.py\n%b||||||| before the patch\n%b=======\n%b>>>>>>> after the patch\n"
RETRIES, FLUSH = (b"retries=3", b"retries=5"), (b"handle.write(data)", b"handle.write_all(data)")
CONTEXT = (b"def load(path):", b"def load(path, strict):")


def edited(text, *edits):
    for old, new in edits:
        assert old in text
        text = text.replace(old, new, 1)
    return text


NEW = edited(OLD, RETRIES, FLUSH)


def git(root, *args):
    return subprocess.run(["git", *args], cwd=root, capture_output=True).stdout


@pytest.fixture
def diff(tmp_path_factory):
    def run(old=OLD, new=NEW, flag="-u"):
        root = build(tmp_path_factory.mktemp("diff") / "made", {"a/f.py": old, "b/f.py": new})
        return subprocess.run(["diff", flag, "a/f.py", "b/f.py"], cwd=root, capture_output=True).stdout

    return run


@pytest.fixture
def merge(tmp_path, ses_patch, monkeypatch):
    """The exit status, the messages, and the files afterwards."""
    root = tmp_path / "work"
    root.mkdir()
    monkeypatch.chdir(root)

    def run(patch, target, *flags):
        (root / "f.py").write_bytes(target)
        return *ses_patch(patch, "--merge", *flags), snapshot(root)

    return run


@pytest.mark.parametrize("flags", [[], ["f.py"]])
@pytest.mark.parametrize("form", ["-u", "-c"])
def test_a_hunk_whose_context_has_changed_is_merged_and_named(diff, merge, form, flags):
    said = "f.py: hunk 1 is merged at line 7\nf.py: hunk 2 fits at line 24"
    assert merge(diff(flag=form), edited(OLD, CONTEXT), *flags) == (0, said, {"f.py": edited(NEW, CONTEXT)})
    assert merge(diff(flag=form), edited(NEW, CONTEXT), "-R", *flags)[::2] == (
        0,
        {"f.py": edited(OLD, CONTEXT)},
    )


def test_edits_of_different_words_in_one_line_are_merged(diff, merge):
    drift = b"limit = fetch(text,", b"limit = await_fetch(text,"
    status, said, _ = merge(diff(), edited(OLD, drift))
    assert status == 1 and "f.py: --combine has an answer" in said
    status, said, files = merge(diff(), edited(OLD, drift), "-s", "--combine")
    assert (status, said, files) == (
        0,
        "f.py: hunk 1 is merged by word at line 7",
        {"f.py": edited(NEW, drift)},
    )


def test_a_conflict_is_marked_and_the_other_hunks_are_applied(diff, merge):
    line = b"    limit = fetch(text, retries=%d, verbose=False)\n"
    target = edited(OLD, (b"retries=3", b"retries=9"))
    said = "f.py: hunk 1 conflicts at line 7\nf.py: hunk 2 fits at line 30"
    result = edited(NEW, (line % 5, MARKED % (line % 9, line % 3, line % 5)))
    assert merge(diff(), target) == (1, said, {"f.py": result})
    assert merge(diff(), target, "--check") == (1, said, {"f.py": target})
    assert merge(diff(), target, "-o", "out") == (1, said, {"f.py": target, "out": result})


def test_a_hunk_with_no_place_changes_nothing_or_is_rejected(diff, merge):
    target = edited(OLD[: OLD.index(b"def save")], CONTEXT)
    status, said, files = merge(diff(), target)
    assert (status, files) == (1, {"f.py": target}) and "hunk 2" in said and "nothing was changed" in said
    status, _, files = merge(diff(), target, "--reject")
    assert (status, files["f.py"]) == (1, edited(target, RETRIES))
    assert b"write_all" in files["f.py.rej"] and b"retries" not in files["f.py.rej"]


def test_two_places_that_are_as_good_are_refused(diff, merge):
    load = OLD[OLD.index(b"def load") : OLD.index(b"def helper_one")]
    target = b"pass\n" * 20 + load.replace(b"load", b"read") + load.replace(b"load", b"scan")
    status, said, files = merge(diff(new=edited(OLD, RETRIES)), target)
    assert (status, files) == (1, {"f.py": target}) and "more than one part" in said


def test_a_hunk_that_is_there_already_is_not_repeated(diff, merge):
    added = b"    report(limit)\n", b"    report(limit)\n    audit(limit)\n"
    patch, done = diff(new=edited(OLD, added, FLUSH)), edited(OLD, CONTEXT, added, FLUSH)
    status, said, files = merge(patch, edited(OLD, CONTEXT, added))
    assert (status, files) == (0, {"f.py": done}) and "hunk 1 is at line 9 already" in said
    status, said, files = merge(patch, done)
    assert (status, files) == (1, {"f.py": done}) and "looks applied already" in said


def test_a_change_that_is_there_is_not_made_to_a_similar_passage(diff, merge):
    load = OLD[OLD.index(b"def load") : OLD.index(b"def helper_one")]
    target = edited(OLD, RETRIES) + load.replace(b"def load", b"def reload")
    assert merge(diff(), target)[::2] == (0, {"f.py": edited(target, FLUSH)})


@pytest.mark.parametrize("form", ["-U0", "--normal"])
def test_added_lines_with_no_context_are_not_placed_in_a_changed_file(diff, merge, form):
    patch = diff(
        new=edited(OLD, RETRIES, (b"    cleanup()\n", b"    cleanup()\n    report(limit)\n")), flag=form
    )
    target = edited(OLD, (b"limit = fetch", b"limit = await_fetch"))
    status, said, files = merge(patch, target, "f.py")
    assert (status, files) == (1, {"f.py": target}) and "hunk 2" in said and "no context" in said


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32-be"])
@pytest.mark.parametrize("end", ["\n", "\r\n"])
def test_the_target_keeps_its_encoding_and_line_ends(diff, merge, encoding, end):
    def stored(text):
        return (
            edited(text, CONTEXT).decode().replace("helper_one", "café").replace("\n", end).encode(encoding)
        )

    assert merge(diff(), stored(OLD))[::2] == (0, {"f.py": stored(NEW)})
    marked = merge(diff(), stored(edited(OLD, (b"=3", b"=9"))))[2]["f.py"].decode(encoding)
    assert f"{end}======={end}" in marked and "\n" not in marked.replace(end, "")


def test_a_code_page_is_kept_and_never_mixed_with_utf8(diff, merge):
    drift = CONTEXT[0], CONTEXT[0] + b"  # caf\xe9"
    target = edited(OLD, drift)
    assert merge(diff(), target)[::2] == (0, {"f.py": edited(NEW, drift)})
    patch = diff(new=edited(OLD, (b"=3", "='é'".encode())))
    assert merge(patch, target)[::2] == (1, {"f.py": target})


def test_a_function_added_below_a_changed_last_line_is_no_conflict(diff, merge):
    change = b"    return text\n", b"    return text.strip()\n"
    added = b"def helper_one", b"def extra():\n    pass\n\n\ndef helper_one"
    result = merge(diff(new=edited(OLD, change)), edited(OLD, added))
    assert result[::2] == (0, {"f.py": edited(OLD, change, added)})


def test_a_removal_is_not_taken_as_done_while_its_line_stands_nearby(diff, merge):
    head, tail = b"first_name\n", b"w73 x8\nw3 x46\n}\n}\nw77 x43\n"
    patch = diff(head + b"\nw59 x93\n}\n}\n}\n\n" + tail, head + b"\n}\n}\n}\n" + tail)
    assert merge(patch, head + b"second_name\n\nw59 x93\n}\n\n\n}\n}\n\n" + tail)[0] == 1


def test_a_block_that_ends_like_its_context_is_not_added_twice(merge):
    first, second, third = (b"<tr>\n%b\n</td>\n</tr>\n\n" % name for name in (b"one", b"two", b"three"))
    patch = b"--- f.py\n+++ f.py\n@@ -3,6 +3,11 @@\n </td>\n </tr>\n \n"
    patch += b"+<tr>\n+two\n+</td>\n+</tr>\n+\n <tr>\n three\n </td>\n"
    status, _, files = merge(patch, b"title\n" * 30 + first + second + third)
    assert status == 1 and (files["f.py"].count(b"two") == 1 or b"<<<<<<<" in files["f.py"])


def test_a_binary_target_is_left_alone(diff, merge):
    target = b"\0\1\2\n" + edited(OLD, CONTEXT)
    status, said, files = merge(diff(), target)
    assert (status, files) == (1, {"f.py": target}) and "binary" in said


def test_lines_that_both_sides_append_conflict(diff, merge):
    status, _, files = merge(diff(new=OLD + b"    theirs()"), OLD + b"    ours()")
    marked = MARKED % (b"    ours()\n", b"", b"    theirs()\n")
    assert (status, files) == (1, {"f.py": OLD + marked})


def test_a_renamed_file_is_merged_unless_its_new_name_is_taken(diff, merge):
    header = b"diff --git a/f.py b/g.py\nrename from f.py\nrename to g.py\n--- a/f.py\n+++ b/g.py\n"
    patch, target = header + diff().split(b"\n", 2)[2], edited(OLD, CONTEXT)
    status, said, files = merge(patch, target)
    assert (status, files) == (0, {"g.py": edited(NEW, CONTEXT)}) and "g.py: hunk 1 is merged" in said
    status, said, again = merge(patch, edited(target, (b"os", b"re")), "--reject")
    assert (status, again["g.py"]) == (1, files["g.py"]) and "merged" not in said


def test_a_json_patch_is_not_merged(merge):
    assert merge(b"[]", OLD, "f.py")[:2] == (2, "fix.patch: --merge is not for a JSON patch; leave it out")


@pytest.mark.parametrize("stored", ["old", "new"])
def test_a_blob_decides_between_copies_that_the_patch_cannot_tell_apart(tmp_path, ses_patch, stored):
    block = b"".join(b"step %d\n" % number for number in range(7))
    old = b"first\n" + block + b"second\n" + block + b"end\n"
    new = b"first\n" + block + b"second\n" + block.replace(b"3", b"three") + b"end\n"
    root = tmp_path / "repository"
    build(root, {"old": old, "new": new})
    patch = git(root, "diff", "--no-index", "old", "new")
    git(root, "init")
    git(root, "hash-object", "-w", stored)

    def drifted(text):
        return edited(text, (b"step 6\nend", b"step six\nend"))

    (root / "f").write_bytes(drifted(old))
    assert ses_patch(patch, "--merge", root / "f") == (0, f"{root / 'f'}: hunk 1 is merged at line 13")
    assert (root / "f").read_bytes() == drifted(new)
    (root / "f").write_bytes(edited(new, (b"three", b"drei")))
    assert ses_patch(patch, "--merge", root / "f") == (1, f"{root / 'f'}: hunk 1 conflicts at line 13")


@pytest.mark.parametrize("seed", range(60))
def test_the_result_is_that_of_a_merge_with_the_whole_old_file(tmp_path, diff, merge, seed):
    """Each side edits its own lines, and one that neither touches lies between any two edits."""
    dice = random.Random(seed)

    def line():
        return b"%x = %x\n" % (dice.getrandbits(32), dice.getrandbits(32))

    old = [line() for _ in range(60)]
    new, target = list(old), list(old)
    for number, place in enumerate(dice.sample(range(0, 60, 3), 12)):
        choices = [b"", line(), old[place] + line() * dice.randint(1, 9)]
        (new if number % 2 else target)[place] = dice.choice(choices)
    texts = {"target": b"".join(target), "old": b"".join(old), "new": b"".join(new)}
    answer = git(build(tmp_path / "sides", texts), "merge-file", "-p", *texts)
    assert merge(diff(texts["old"], texts["new"]), texts["target"])[::2] == (0, {"f.py": answer})
