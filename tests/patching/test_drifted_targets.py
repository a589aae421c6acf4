"""Targets that are no longer the file that a patch was made from, judged by GNU patch and git apply."""

import subprocess
from collections import Counter
from importlib import import_module
from pathlib import Path

import pytest
from support.appliers import Rejected, git_apply, gnu_patch
from support.trees import build

import ses_diff
from ses_diff import PatchError, apply_patch
from ses_diff.patching import hunks

CODE = b"import os\n\n\ndef old():\n    first()\n    second()\n"
APPENDED = CODE + b"\ndef new():\n    pass\n"
PREPENDED = b"#!/usr/bin/python\n" + CODE


def unified(old, new, context=3):
    return ses_diff.diff(old, new, context=context, old_name="a/f", new_name="b/f").render().encode()


@pytest.fixture
def differential(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "benchmarks/accuracy")
    return import_module("patch_differential")


def test_no_result_differs_from_both_gnu_patch_and_git_apply(differential):
    outcomes = list(differential.judged(range(1000)))
    assert [outcome for outcome in outcomes if outcome[0] in differential.WRONG] == []
    totals = Counter(outcome[0] for outcome in outcomes)
    assert min(totals["all refuse"], totals["all give the same result"]) > 150
    # Many of these files are made of two or four different lines, so that hunks have several places.
    assert sum(totals[name] for name in differential.REFUSALS) < 60


@pytest.mark.parametrize("form", ["context", "normal"])
def test_no_result_of_a_context_or_normal_diff_is_wrong(differential, form):
    totals = Counter(outcome[0] for outcome in differential.judged(range(400), form))
    assert totals.keys().isdisjoint(differential.WRONG) and totals["all give the same result"] > 60


def test_the_comparison_notices_hunks_that_leave_their_edge(differential, monkeypatch):
    monkeypatch.setattr(hunks._Target, "_anchor", lambda *_: None)
    assert "applied what both refuse" in {outcome[0] for outcome in differential.judged(range(200))}


@pytest.mark.parametrize("context", [1, 3])
@pytest.mark.parametrize(
    ("old", "new", "target", "edge"),
    [
        (CODE, APPENDED, CODE + b"    more()\n", "end"),
        (APPENDED, CODE, APPENDED + b"    more()\n", "end"),
        (CODE, PREPENDED, b"# Licence\n" + CODE, "start"),
        (PREPENDED, CODE, b"# Licence\n" + PREPENDED, "start"),
    ],
)
def test_a_hunk_stays_at_its_edge_of_the_file(old, new, target, edge, context):
    patch = unified(old, new, context)
    for peer in gnu_patch, git_apply:
        with pytest.raises(Rejected, match=r"FAILED|does not apply"):
            peer(target, patch)
    with pytest.raises(PatchError, match="end of the file" if edge == "end" else "line 1 is"):
        apply_patch(patch, target)
    with pytest.raises(PatchError):
        apply_patch(unified(new, old, context), target, reverse=True)


@pytest.mark.parametrize("context", [0, 1, 3])
@pytest.mark.parametrize(
    "new",
    [
        APPENDED,
        CODE.replace(b"os\n", b"os\nimport re\n"),
        CODE.replace(b"t()\n", b"t()\n    x()\n"),
    ],
)
def test_added_lines_are_not_added_again(new, context):
    with pytest.raises(PatchError, match="applied already"):
        apply_patch(unified(CODE, new, context), new)
    with pytest.raises(PatchError, match="reversed already"):
        apply_patch(unified(new, CODE, context), new, reverse=True)


def test_a_first_line_is_added_again_only_without_context_and_with_a_note(tmp_path, ses_patch):
    assert unified(CODE, PREPENDED, 0) == unified(PREPENDED, b"#!/usr/bin/python\n" + PREPENDED, 0)
    (tmp_path / "f").write_bytes(PREPENDED)
    status, said = ses_patch(unified(CODE, PREPENDED, 1), tmp_path)
    assert status == 1 and "applied already" in said
    status, said = ses_patch(unified(CODE, PREPENDED, 0), tmp_path)
    assert status == 0 and "now stand twice" in said


def test_a_block_that_ends_like_its_context_is_not_appended_again():
    patch = b"--- a/f\n+++ b/f\n@@ -1,3 +1,7 @@\n a\n b\n c\n+x\n+a\n+b\n+c\n"
    with pytest.raises(PatchError, match="applied already"):
        apply_patch(patch, b"a\nb\nc\nx\na\nb\nc\n")


@pytest.mark.parametrize("line", range(6))
def test_any_line_can_be_doubled_without_context(line):
    lines = CODE.splitlines(keepends=True)
    new = b"".join([*lines[: line + 1], *lines[line:]])
    assert apply_patch(unified(CODE, new, 0), CODE) == new


def test_gits_index_line_tells_a_doubled_line_from_a_second_application(tmp_path):
    new = b"a\nb\nb\nc\n"
    build(tmp_path / "pair", {"old": b"a\nb\nc\n", "new": new})
    command = ["git", "diff", "--no-index", "-U0", "old", "new"]
    lower = subprocess.run(command, cwd=tmp_path / "pair", capture_output=True).stdout
    upper = lower.replace(b"@@ -2,0 +3 @@", b"@@ -1,0 +2 @@")
    assert upper != lower
    for patch in lower, upper:
        assert apply_patch(patch, b"a\nb\nc\n") == new
        with pytest.raises(PatchError, match="applied already"):
            apply_patch(patch, new)


def test_uneven_context_written_by_hand_applies_as_with_git():
    patch = b"--- a/f\n+++ b/f\n@@ -2,4 +2,4 @@\n b\n c\n-d\n+D\n e\n"
    target = b"a\nb\nc\nd\ne\nf\nb\nc\nd\ne\n"
    assert apply_patch(patch, target) == git_apply(target, patch) == target.replace(b"d", b"D", 1)


@pytest.mark.parametrize("context", "0123")
@pytest.mark.parametrize("flags", [["-B"], ["-I", "^#"]])
def test_a_patch_that_leaves_changes_out_fits_its_own_file(tmp_path, ses_diff_of, flags, context):
    ignored, old = b"\n" if flags == ["-B"] else b"# note\n", [b"%d\n" % number for number in range(12)]
    for place in range(13):
        new = [line.replace(b"5", b"five") for line in old]
        new.insert(place, ignored)
        root = build(tmp_path / str(place), {"old": b"".join(old), "new": b"".join(new)})
        patch = ses_diff_of(*flags, "-U", context, f"{root}/old", f"{root}/new")
        assert apply_patch(patch, b"".join(old)).replace(ignored * (flags != ["-B"]), b"").split() == [
            line.strip() for line in new if line != ignored
        ]
