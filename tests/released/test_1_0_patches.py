"""Patches that 1.0 wrote still rebuild the new side, and in reverse the old."""

import json
from pathlib import Path

import pytest

import ses_diff

RELEASE = Path(__file__).parents[2] / "fixtures/released/1.0"
UNIFIED = sorted(path.name for path in (RELEASE / "unified").iterdir())
JSON_PATCHES = sorted(path.name for path in (RELEASE / "json-patch").iterdir())
TOKENS = sorted(path.name for path in (RELEASE / "tokens").iterdir())
WORD_REGEX = "[^ ,.]+"


def stored(name):
    return (RELEASE / name).read_bytes()


def texts(name):
    return [stored(f"texts/{name.partition('.')[0]}.{side}") for side in ("old", "new")]


def unit_flags(unit):
    return ["--word-regex", WORD_REGEX] if unit == "regex" else ["-g", unit]


def test_no_fixture_is_missing():
    assert (len(UNIFIED), len(JSON_PATCHES), len(TOKENS)) == (25, 57, 11)


@pytest.mark.parametrize("name", UNIFIED)
def test_a_unified_patch_applies_both_ways(name):
    patch, (old, new) = stored(f"unified/{name}"), texts(name)
    assert ses_diff.apply_patch(patch, old) == new
    assert ses_diff.apply_patch(patch, new, reverse=True) == old


@pytest.mark.parametrize("name", JSON_PATCHES)
def test_a_json_patch_applies_both_ways(name):
    patch, (old, new), unit = stored(f"json-patch/{name}"), texts(name), name.split(".")[1]
    made_by = {"word_regex": WORD_REGEX} if unit == "regex" else {"granularity": unit}
    assert ses_diff.apply_patch(patch, old, **made_by) == new
    assert ses_diff.apply_patch(patch, new, reverse=True, **made_by) == old


@pytest.mark.parametrize(
    ("name", "flags"),
    [
        ("unified/code.U0.patch", []),
        ("unified/only-encoding.patch", []),
        ("unified/utf16-to-cp1252.patch", []),
        ("json-patch/cr.line.json", []),
        ("json-patch/thai.word.json", ["-g", "word"]),
        ("json-patch/utf32-to-utf16.regex.json", unit_flags("regex")),
    ],
)
def test_the_command_patches_a_file_both_ways(work, name, flags):
    old, new = work.copy_texts(Path(name).name.partition(".")[0])
    work.run("ses-patch", *flags, RELEASE / name, "o/file")
    work.run("ses-patch -R", *flags, RELEASE / name, "n/file")
    assert (work.read("o/file"), work.read("n/file")) == (new, old)


def test_a_json_patch_without_guards_applies():
    old, new = texts("prose")
    assert ses_diff.apply_patch(stored("unguarded.json"), old, granularity="word") == new


def test_a_patch_of_a_json_document_applies_both_ways():
    patch, (old, new) = stored("document.json"), texts("document")
    assert json.loads(ses_diff.apply_patch(patch, old, granularity="json")) == json.loads(new)
    assert json.loads(ses_diff.apply_patch(patch, new, granularity="json", reverse=True)) == json.loads(old)


@pytest.mark.parametrize(
    ("name", "suffix", "flags"),
    [
        ("new-file.patch", "", []),
        ("renames.patch", "", []),
        ("plain.patch", "-files", ["-p1"]),
        ("line.json", "-files", []),
        ("word.json", "-files", ["-g", "word"]),
    ],
)
def test_a_tree_patch_applies_both_ways(work, name, suffix, flags):
    old, new = work.copy_tree(f"old{suffix}"), work.copy_tree(f"new{suffix}")
    work.run("ses-patch", *flags, RELEASE / "trees" / name, f"old{suffix}")
    work.run("ses-patch -R", *flags, RELEASE / "trees" / name, f"new{suffix}")
    assert (work.read_tree(f"old{suffix}"), work.read_tree(f"new{suffix}")) == (new, old)


@pytest.mark.parametrize("name", TOKENS)
def test_the_tokens_that_json_patches_count_are_the_same(work, name):
    text, unit, _ = name.split(".")
    today = work.run("ses-diff --tokens", *unit_flags(unit), RELEASE / f"texts/{text}.old")
    assert json.loads(today) == json.loads(stored(f"tokens/{name}"))
