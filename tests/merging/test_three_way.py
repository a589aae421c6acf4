"""What holds of a merge whatever the rule inside a conflict."""

import pytest
from support.merges import BOTH_KINDS, CLASH, WORDS, WORDS_MERGED, git_merge_file, repetitive_texts

import ses_diff
from ses_diff.merging.options import MergeOptions
from ses_diff.merging.three_way import merge_bytes

COMBINE = MergeOptions(combine=True)


@pytest.mark.parametrize("style", ["merge", "diff3", "zdiff3"])
def test_the_result_is_gits_unless_a_conflict_was_resolved(style, tmp_path):
    flags = [] if style == "merge" else [f"--{style}"]
    clean = conflicted = 0
    for seed in range(150):
        texts = repetitive_texts(f"{style} {seed}")
        expected = git_merge_file(tmp_path, texts, *flags)
        by_line = merge_bytes(*texts, MergeOptions(style=style, by_line=True))
        assert (by_line.text, len(by_line.conflicts)) == expected, seed
        result = merge_bytes(*texts, MergeOptions(style=style))
        if not expected[1] or not (result.resolved or result.notes):
            assert (result.text, len(result.conflicts), result.resolved) == (*expected, ()), seed
            clean, conflicted = clean + (not expected[1]), conflicted + bool(expected[1])
    assert clean > 20 and conflicted > 20


def test_swapping_the_sides_gives_the_same_clean_result():
    clean = 0
    for seed in range(500):
        texts = repetitive_texts(seed)
        result, swapped = merge_bytes(*texts), merge_bytes(*texts[::-1])
        assert bool(result.conflicts) == bool(swapped.conflicts), seed
        if not result.conflicts:
            assert result.text == swapped.text, seed
            clean += 1
    assert clean > 100


@pytest.mark.parametrize("texts", [*map(repetitive_texts, range(5)), (b"\0a", b"\0b", b""), (b"", b"a", b"")])
def test_an_unchanged_side_gives_the_other(texts):
    changed, base, _ = texts
    for sides in (changed, base, base), (base, base, changed), (changed, base, changed):
        assert merge_bytes(*sides)[:3] == (changed, (), ())


def test_the_ranges_hold_the_lines_that_they_name():
    result = merge_bytes(*BOTH_KINDS, COMBINE)
    lines = result.text.splitlines(keepends=True)
    assert [lines[span.start : span.stop] for span in result.resolved] == [[WORDS_MERGED]]
    assert [lines[span.start : span.stop] for span in result.conflicts] == [
        [b"<<<<<<< ours\n", CLASH[0], b"=======\n", CLASH[2], b">>>>>>> theirs\n"]
    ]
    assert result.unresolved == tuple(result.text.replace(WORDS_MERGED, side) for side in WORDS)


def test_lines_like_markers_are_text(tmp_path):
    example = b"<<<<<<< a\none\n=======\ntwo\n>>>>>>> b\n"
    assert merge_bytes(*(example + side for side in WORDS), COMBINE)[:2] == (example + WORDS_MERGED, ())
    texts = [example + side for side in CLASH]
    result = merge_bytes(*texts)
    assert (result.text, len(result.conflicts)) == git_merge_file(tmp_path, texts)
    assert result.notes[0].endswith("the real conflicts start at line 6")
    assert merge_bytes(*texts, MergeOptions(marker_size=9)).notes == ()


def test_an_amount_and_its_unit_are_combined_only_when_asked(tmp_path):
    texts = b"amount: 300\nunit: minutes\n", b"amount: 5\nunit: minutes\n", b"amount: 5\nunit: hours\n"
    left = ses_diff.merge(*texts)
    assert left[:2] == git_merge_file(tmp_path, texts) and "combine=True" in left.notes[0]
    assert ses_diff.merge(*texts, combine=True)[:2] == (b"amount: 300\nunit: hours\n", 0)
    assert ses_diff.merge(*CLASH).notes == ()


@pytest.mark.parametrize(
    ("ours", "theirs", "expected"),
    [("f(x, b)\n", "f(x, y)\n", "f(x, y)\n"), ("f(a,\n  b)\n", "g(a, b)\n", "g(a,\n  b)\n")],
)
def test_one_sides_words_need_no_asking(ours, theirs, expected):
    assert ses_diff.merge(ours, "f(a, b)\n", theirs)[:2] == (expected, 0)


def test_joining_two_words_is_no_change_of_layout():
    assert ses_diff.merge("a nice day\nat 5\n", "a n ice day\nat 5\n", "a n ice day\nat 6\n").conflicts


def test_the_library_gives_the_type_of_ours():
    ours, base, theirs = WORDS
    assert ses_diff.merge(ours, base.decode(), theirs, name="a.py", combine=True)[:3] == (
        WORDS_MERGED,
        0,
        (range(1),),
    )
    assert ses_diff.merge(ours.decode(), base, theirs, combine=True).text == WORDS_MERGED.decode()


@pytest.mark.parametrize("odd", ["\ud800", "\udce9", "\ufeff", "é"])
def test_the_library_keeps_any_character(odd):
    assert (
        ses_diff.merge(*(f"{odd}\n{side.decode()}" for side in WORDS), combine=True).text
        == f"{odd}\n{WORDS_MERGED.decode()}"
    )


@pytest.mark.parametrize("bad", [{"style": "x"}, {"marker_size": 0}, {"labels": "abc"}, {"labels": ["a"]}])
def test_the_library_refuses_a_bad_option(bad):
    with pytest.raises(ses_diff.DiffError, match=next(iter(bad))):
        ses_diff.merge("a", "b", "c", **bad)
