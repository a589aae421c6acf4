"""Patches with a right body under wrong numbers, with and without --recount."""

from hashlib import sha1

import pytest

NAMES = "--- a/f\n+++ b/f\n"
OLD, NEW = "a\nb\nc\n\nd\ne\nf\n", "a\nB\nc\n\nD\ne\nf\n"
BODY = " a\n-b\n+B\n c\n\n-d\n+D\n e\n"
HEADERS = ["@@ -1,3 +1,3 @@", "@@ -40,9 +2,30 @@", "@@ -0,0 +0,0 @@", "@@ ... @@", "@@", "@@ def main():"]


@pytest.fixture
def run(tmp_path, ses_patch):
    def run(patch, *flags, target=OLD):
        (tmp_path / "f").write_text(target)
        status, said = ses_patch(patch.encode(), *flags, tmp_path)
        return status, (tmp_path / "f").read_text(), said

    return run


@pytest.mark.parametrize("header", HEADERS)
@pytest.mark.parametrize("wrapper", ["{}", "{}\n\n", "Here:\n\n```diff\n{}```\n\nIt does:\n- this\n- that\n"])
def test_wrong_numbers_need_the_flag(run, header, wrapper):
    patch = wrapper.format(f"{NAMES}{header}\n{BODY}")
    status, text, said = run(patch)
    assert (status, text) == (2, OLD) and "--recount" in said
    assert run(patch, "--recount")[:2] == run(patch, "--recount", "--merge")[:2] == (0, NEW)
    assert run(patch, "--recount", "--dry-run")[:2] == (0, OLD)
    assert run(patch, "--recount", "-R", target=NEW)[:2] == (0, OLD)


@pytest.mark.parametrize(
    "rest", ["\n-d\n", "\n\n\n+x\n", "\n d\n-e\n", "d\n-e\n", "...\n- e\n", "```\n+x\n", "\n@@\n-d\n"]
)
def test_an_edit_after_the_counted_lines_is_never_dropped(run, rest):
    status, text, said = run(f"{NAMES}@@ -1,3 +1,3 @@\n a\n-b\n+B\n c\n{rest}")
    assert (status, text) == (2, OLD) and "--recount" in said


def test_a_kept_line_without_its_space_does_not_hide_the_edits_below(run):
    assert run(f"{NAMES}@@\n-b\n+B\nc\n\n-d\n+D\n", "--recount")[:2] == (2, OLD)


@pytest.mark.parametrize("body", ["-x\n+y\n", " x\n+y\n", "+y\n"])
@pytest.mark.parametrize("flags", [[], ["--merge"]])
def test_a_hunk_with_several_places_is_refused_even_at_its_line(run, body, flags):
    assert run(f"{NAMES}@@ -1 +1 @@\n{body}", "--recount", *flags, target="x\nz\nx\n")[:2] == (1, "x\nz\nx\n")


@pytest.mark.parametrize("body", [" a\n+x\n", "+x\n c\n"])
def test_lines_are_not_added_twice(run, body):
    status, once, _ = run(f"{NAMES}@@\n{body}", "--recount")
    assert status == 0 and run(f"{NAMES}@@\n{body}", "--recount", target=once)[:2] == (1, once)


def test_hunks_come_in_any_order(run):
    assert run(f"{NAMES}@@\n-d\n+D\n e\n\n@@\n-b\n+B", "--recount")[:2] == (0, NEW)


def test_several_files_are_edited_made_and_deleted(run, tmp_path):
    (tmp_path / "gone").write_text("x\n")
    others = "--- /dev/null\n+++ b/sub/new\n@@ -3,1 +1,9 @@\n+n\n\n--- a/gone\n+++ /dev/null\n@@\n-x\n"
    assert run(f"{NAMES}@@\n{BODY}\n{others}", "--recount")[:2] == (0, NEW)
    assert (tmp_path / "sub/new").read_text() == "n\n" and not (tmp_path / "gone").exists()


def test_what_does_not_fit_is_rejected(run, tmp_path):
    assert run(f"{NAMES}@@\n{BODY}@@\n-q\n+Q\n", "--recount", "--reject")[:2] == (1, NEW)
    assert (tmp_path / "f.rej").read_text().endswith("@@\n-q\n+Q\n")


def test_a_recounted_hunk_is_merged_where_its_context_has_changed(run):
    old = "first line\nsecond line here\nvalue = 1\nthird one\nthe last\n"
    patch = f"{NAMES}@@\n first line\n second line here\n-value = 1\n+value = 2\n third one\n gone\n"
    assert run(patch, "--recount", "--merge", target=old)[:2] == (0, old.replace("1", "2"))


def test_a_mail_loses_no_hunk_to_its_message(run):
    head = f"From {'0' * 40} Mon Sep 17 00:00:00 2001\nFrom: a\nSubject: b\n\n- why\n\ndiff --git a/f b/f\n"
    patch = f"{head}{NAMES}@@ -1 +1 @@\n a\n-b\n+B\n c\n@@\n-d\n+D\n-- \n2.39.0\n\n"
    assert run(patch, "--recount")[:2] == (0, NEW)


@pytest.mark.parametrize("rest", ["", "more\nlines\n"])
@pytest.mark.parametrize("body", ["-1,4 +1,4 @@\n a\n-b\n+B\n c\n", "-1,3 +1,3 @@\n a\n-b\n+B\n"])
def test_counts_that_are_one_too_high_make_no_conflict(run, body, rest):
    patch, old = f"{NAMES}@@ {body}", "a\nb\n" + "c\n" * (" c" in body) + rest
    status, text, said = run(patch, target=old)
    assert (status, text) == (1, old) and "--recount" in said
    assert run(patch, "--merge", target=old)[:2] == (0, old.replace("b", "B"))


@pytest.mark.parametrize(
    "notice",
    [
        "Binärdateien a/x y und b/x y sind verschieden.",
        "Les fichiers binaires a/x et b/x sont différents",
        "バイナリーファイル a/x とb/x は異なります",
        "Двоичные файлы a/x и b/x различаются",
    ],
)
@pytest.mark.parametrize("command", ["", "diff -ru a/f b/f\n"])
def test_a_translated_binary_notice_is_refused(run, notice, command):
    diff = f"{command}{NAMES}@@ -1,3 +1,3 @@\n a\n-b\n+B\n c\n"
    assert run(f"{diff}{notice}\n")[:2] == run(f"{notice}\n{diff}")[:2] == (2, OLD)


@pytest.mark.parametrize("flags", [[], ["--merge"]])
@pytest.mark.parametrize("hunks", ["@@\n-mid\n+MID\n@@\n-x=1\n+x=2\n", "@@\n-x=1\n+x=2\n@@\n-mid\n+MID\n"])
def test_the_order_of_hunks_settles_no_place(run, hunks, flags):
    old = "top\nx=1\nmid\nx=1\nend\n"
    assert run(NAMES + hunks, "--recount", *flags, target=old)[:2] == (1, old)


def test_the_order_of_hunks_settles_no_merge(run):
    block = "first line\nsecond line here\nvalue = 1\nthird one\nthe last\n"
    old = f"{block}above it\nmid\nbelow it\n{block}"
    drifted = " first line\n second line here\n-value = 1\n+value = 2\n third one\n gone\n"
    patch = f"{NAMES}@@\n above it\n-mid\n+MID\n below it\n@@\n{drifted}"
    assert run(patch, "--recount", "--merge", target=old)[:2] == (1, old)


@pytest.mark.parametrize("new", ["x=2\nMID\nx=1\n", "x=1\nMID\nx=2\n"])
def test_the_new_blobs_id_settles_a_place(run, new):
    old = "x=1\nmid\nx=1\n"
    ids = "..".join(sha1(f"blob {len(text)}\0{text}".encode()).hexdigest() for text in (old, new))
    patch = f"diff --git a/f b/f\nindex {ids} 100644\n{NAMES}@@\n-mid\n+MID\n@@\n-x=1\n+x=2\n"
    assert run(patch, "--recount", target=old)[:2] == (0, new)
