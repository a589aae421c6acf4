"""Patches and reject files that 1.1 wrote still rebuild the new side, and in reverse the old."""

import json
from pathlib import Path

import pytest

import ses_diff

RELEASE = Path(__file__).parents[2] / "fixtures/released/1.1"
PATCHES = sorted(path.name for path in (RELEASE / "patches").iterdir())
JSON_PATCHES = sorted(path.name for path in (RELEASE / "json-patch").iterdir())
GUARDED = json.loads((RELEASE / "guards.json").read_bytes())
TREES = json.loads((RELEASE / "trees/trees.json").read_bytes())


def stored(name):
    return (RELEASE / name).read_bytes()


def texts(name):
    return [stored(f"../1.0/texts/{name.partition('.')[0]}.{side}") for side in ("old", "new")]


def copy_tree(work, name):
    if name not in TREES:
        return work.copy_tree(name)
    for entry, (kind, content) in TREES[name].items():
        work.write({f"{name}/{entry}": content.encode("latin-1")})
        (work.path / name / entry).chmod(0o755 if kind == "executable" else 0o644)
    return TREES[name]


def test_no_fixture_is_missing():
    assert (len(PATCHES), len(JSON_PATCHES), len(GUARDED)) == (21, 8, 4)


@pytest.mark.parametrize("name", PATCHES)
def test_a_normal_context_or_binary_patch_applies_both_ways(name):
    patch, (old, new) = stored(f"patches/{name}"), texts(name)
    assert ses_diff.apply_patch(patch, old) == new
    assert ses_diff.apply_patch(patch, new, reverse=True) == old


@pytest.mark.parametrize("name", JSON_PATCHES)
def test_a_json_patch_applies_both_ways(name):
    patch, (old, new), unit = stored(f"json-patch/{name}"), texts(name), name.split(".")[1]
    made_by = {"word_regex": "[^ ,.]+"} if unit == "regex" else {"granularity": unit}
    assert ses_diff.apply_patch(patch, old, **made_by) == new
    assert ses_diff.apply_patch(patch, new, reverse=True, **made_by) == old


@pytest.mark.parametrize("name", GUARDED)
def test_a_guarded_json_patch_applies_once_and_can_be_undone(name):
    old, new, unit, patch = (GUARDED[name][key] for key in ("old", "new", "granularity", "patch"))
    value = json.loads if unit == "json" else str
    assert value(ses_diff.apply_patch(patch, old, granularity=unit)) == value(new)
    assert value(ses_diff.apply_patch(patch, new, granularity=unit, reverse=True)) == value(old)
    with pytest.raises(ses_diff.PatchError):
        ses_diff.apply_patch(patch, new, granularity=unit)


@pytest.mark.parametrize(
    ("name", "suffix", "flags"),
    [
        ("renames.patch", "", []),
        ("git.patch", "", []),
        ("git-moves.patch", "-moves", []),
        ("binary.patch", "-binary", []),
        ("context.patch", "-files", ["-p1"]),
        ("normal.patch", "-moves", ["-p1"]),
        ("modes.json", "", []),
        ("binary.json", "-binary", []),
    ],
)
def test_a_tree_patch_applies_both_ways(work, name, suffix, flags):
    old, new = copy_tree(work, f"old{suffix}"), copy_tree(work, f"new{suffix}")
    work.run("ses-patch", *flags, RELEASE / "trees" / name, f"old{suffix}")
    work.run("ses-patch -R", *flags, RELEASE / "trees" / name, f"new{suffix}")
    assert (work.read_tree(f"old{suffix}"), work.read_tree(f"new{suffix}")) == (new, old)


def test_an_incomplete_json_patch_is_still_refused(work):
    old = work.copy_tree("old-files")
    work.run("ses-patch", RELEASE / "trees/incomplete.json", "old-files", status=2)
    assert work.read_tree("old-files") == old


def test_a_git_patch_is_merged_into_a_file_that_has_changed_since(work):
    sides = TREES["old-moves"], TREES["new-moves"]
    old, new = ({name: text.encode() for name, (_, text) in tree.items()} for tree in sides)
    work.commit(old)
    work.write({"from.py": old["from.py"].replace(b"setting_2 = 2", b"setting_2 = 20")})
    work.run("ses-patch --merge", RELEASE / "trees/git-moves.patch")
    assert work.read("from.py") == new["from.py"].replace(b"setting_2 = 2", b"setting_2 = 20")
    assert work.read("to.py") == new["to.py"]


def test_a_reject_file_applies_once_its_cause_is_mended(work):
    left = stored("rejects/app.py")
    work.write(
        {"app.py": left.replace(b"import io", b"import os"), "app.py.rej": stored("rejects/app.py.rej")}
    )
    work.run("ses-patch app.py.rej")
    assert work.read("app.py") == left.replace(b"import io", b"import re")
