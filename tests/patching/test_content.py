"""Where hunks go in one file, and the form that the file keeps."""

import random
import subprocess

import pytest
from support.appliers import gnu_patch

import ses_diff
from ses_diff.errors import PatchError
from ses_diff.patching.apply import apply_patch

OLD = "".join(f"línea {number}\n" for number in range(1, 31))
NEW = OLD.replace("línea 1\n", "first\n").replace("línea 15\n", "") + "last\n"
FORMS = {
    "LF": str.encode,
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "BOM": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 CRLF": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "UTF-32 BE": lambda text: text.encode("utf-32-be"),
}


def unified(old, new, context=3):
    return ses_diff.diff(old, new, context=context).render().encode()


@pytest.mark.parametrize("made_from", FORMS)
@pytest.mark.parametrize("target", FORMS)
def test_the_target_keeps_its_form(made_from, target):
    patch = unified(FORMS[made_from](OLD), FORMS[made_from](NEW))
    assert apply_patch(patch, FORMS[target](OLD)) == FORMS[target](NEW)
    assert apply_patch(patch, FORMS[target](NEW), reverse=True) == FORMS[target](OLD)


@pytest.mark.parametrize("saved", FORMS)
@pytest.mark.parametrize("target", ["LF", "CRLF"])
def test_a_patch_may_be_saved_in_any_form(saved, target):
    patch = FORMS[saved](unified(OLD, NEW + "unended").decode())
    assert apply_patch(patch, FORMS[target](OLD)) == FORMS[target](NEW + "unended")


def test_lines_added_without_context_do_not_garble_utf16():
    patch = unified(OLD, OLD + "last\n", 0)
    assert apply_patch(patch, OLD.encode("utf-16")) == (OLD + "last\n").encode("utf-16")


@pytest.mark.parametrize(
    "new",
    [
        *(text.encode() for text in (NEW, OLD + "last\n", "first\n" + OLD, OLD[:-1], OLD[9:], OLD[:-10], "")),
        *(FORMS[form](OLD) for form in ("CRLF", "BOM", "UTF-16")),
    ],
    ids=range(10),
)
def test_a_second_application_is_refused(new):
    with pytest.raises(PatchError, match="looks applied already"):
        apply_patch(unified(OLD.encode(), new), new)


def test_a_like_passage_does_not_take_the_patch_again():
    block = "a\nb\nc\nold\nd\ne\nf\n"
    new = block.replace("old", "new") + block
    with pytest.raises(PatchError, match="looks applied already"):
        apply_patch(unified(block * 2, new), new)


def test_a_misfit_shows_the_line_that_differs():
    expected = r"hunk 2 \(line 9 of patch\) does not fit: line 13 is 'other', not 'línea 13'; nothing was"
    with pytest.raises(PatchError, match=expected):
        apply_patch(unified(OLD, NEW), OLD.replace("línea 13", "other"))


@pytest.mark.parametrize(
    ("old", "new", "context", "target"),
    [
        ("a\nb\n", "a\nb", 3, "a\nb\nc\n"),
        ("a\n", "a\nb\n", 0, "a"),
        ("a\nb\n", "a\nb\nc\n", 0, "a\n"),
        ("b\n", "c\n", 3, "ab\n"),
        ("a", "b", 3, "ab"),
    ],
)
def test_lines_are_never_joined_or_split(old, new, context, target):
    with pytest.raises(PatchError):
        apply_patch(unified(old, new, context), target)


def test_hunks_at_the_edges_of_a_file_move_with_them():
    def padded(text):
        return text.replace("línea 8\n", "línea 8\nmore\n")

    assert apply_patch(unified(OLD, NEW), padded(OLD)) == padded(NEW)


def test_shifted_hunks_that_have_one_place_go_where_gnu_patch_puts_them(tmp_path, ses_patch):
    dice = random.Random(1)
    for _ in range(40):
        blocks = [f"a\nb\nc\n{n}\nd\ne\nf\ngap\n" for n in range(12)]
        edited = [
            block.replace("c\n", "c\nnew\n") if n in (3, 8) else block for n, block in enumerate(blocks)
        ]
        patch = unified("".join(blocks), "".join(edited))
        shifted = "".join("pad\n" * dice.choice([0, 1, 30]) + block for block in blocks[1:])
        for name in "ours", "theirs":
            (tmp_path / name).write_text(shifted)
        gnu = subprocess.run(["patch", "-sfF0", tmp_path / "theirs"], input=patch, capture_output=True)
        assert ses_patch(patch, tmp_path / "ours")[0] == gnu.returncode
        assert (tmp_path / "ours").read_text() == (
            shifted if gnu.returncode else (tmp_path / "theirs").read_text()
        )


def test_thousands_of_hunks_that_each_shift_are_found():
    blocks = ["".join(f"{block}.{line}\n" for line in range(20)) for block in range(5000)]
    edited = [block.replace(".9\n", ".nine\n") for block in blocks]
    patch = unified("".join(blocks), "".join(edited))
    assert apply_patch(patch, "pad\n".join(blocks)) == "pad\n".join(edited)


def test_an_empty_kept_line_may_lack_its_space():
    patch = b"--- a\n+++ b\n@@ -1,3 +1,3 @@\n-x\n+y\n\n z\n"
    assert apply_patch(patch, b"x\n\nz\n") == gnu_patch(b"x\n\nz\n", patch) == b"y\n\nz\n"


def test_a_misfit_in_a_long_line_shows_the_part_that_differs():
    with pytest.raises(PatchError, match=r"is \.\.\.'x+B', not \.\.\.'x+A'"):
        apply_patch(unified("x" * 200 + "A\n", "new\n"), "x" * 200 + "B\n")
