"""Encodings, BOMs and line ends come through a merge."""

import pytest
from support.merges import BOTH_KINDS, CLASH, FILLER, WORDS, WORDS_MERGED, git_merge_file

from ses_diff.merging.options import MergeOptions
from ses_diff.merging.three_way import merge_bytes

COMBINE = MergeOptions(combine=True)
FRENCH = "# Le café était déjà très tiède à côté\n"
MARKED = "<<<<<<< ours\nrate = 2\n=======\nrate = 3\n>>>>>>> theirs\n"
FORMS = [
    ("utf-8", "", FRENCH),
    ("utf-8", "\ufeff", FRENCH),
    ("utf-16-le", "\ufeff", FRENCH),
    ("utf-16-be", "\ufeff", FRENCH),
    ("utf-16-le", "", FRENCH),
    ("utf-32-le", "\ufeff", FRENCH),
    ("cp1252", "", FRENCH),
    ("cp1251", "", "# Здесь считается общая сумма заказа\n"),
    ("cp932", "", "# 表示する合計の金額をここで計算します\n"),
]


@pytest.mark.parametrize("end", ["\n", "\r\n"])
@pytest.mark.parametrize(("codec", "bom", "comment"), FORMS)
def test_the_result_and_its_markers_are_stored_as_the_inputs_were(codec, bom, comment, end):
    def stored(text):
        return (bom + text + comment).replace("\n", end).encode(codec)

    result = merge_bytes(*(stored(side.decode()) for side in BOTH_KINDS), COMBINE)
    assert result.text == stored((WORDS_MERGED + FILLER).decode() + MARKED)
    assert (len(result.conflicts), result.resolved, result.notes) == (1, (range(1),), ())
    assert merge_bytes(*(stored(side.decode()) for side in CLASH)).text == stored(MARKED)


@pytest.mark.parametrize(
    ("old", "new"),
    [("cp1252", "utf-8"), ("utf-8", "cp1252"), ("utf-8", "utf-8-sig"), ("utf-8-sig", "utf-8"),
     ("utf-16", "utf-8"), ("cp1252", "utf-16")],
)  # fmt: skip
def test_one_sides_change_of_encoding_is_kept(old, new):
    edited = FRENCH + "naïve = 1\n"
    texts = [(FRENCH + "a = 1\n").encode(new), (FRENCH + "a = 1\n").encode(old), edited.encode(old)]
    for sides in texts, texts[::-1]:
        result = merge_bytes(*sides)
        assert (result.text, result.conflicts) == (edited.encode(new), ())
        assert "change of encoding" in result.notes[0]


@pytest.mark.parametrize(("old", "new"), [(b"\n", b"\r\n"), (b"\r\n", b"\n")])
def test_one_sides_change_of_line_ends_is_kept(old, new):
    result = merge_bytes(
        b"a,b,c,".replace(b",", new), *(t.replace(b",", old) for t in (b"a,b,c,", b"a,x,y,c,"))
    )
    assert (result.text, result.conflicts) == (b"a,x,y,c,".replace(b",", new), ())
    assert "change of line ends" in result.notes[0]


@pytest.mark.parametrize(
    "texts",
    [
        ["é = 1\n".encode("cp1252"), b"e = 1\n", "è = 1\n".encode()],  # Nothing confirms the code page.
        [FRENCH.encode("cp1252"), FRENCH.encode(), FRENCH.replace("café", "茶").encode()],
        [b"a\r\n" + CLASH[0], b"a\r\n" + CLASH[1], b"a\r\n" + CLASH[2]],
        [side.rstrip() for side in CLASH],
    ],
)
def test_what_cannot_be_converted_is_left_as_git_leaves_it(texts, tmp_path):
    result = merge_bytes(*texts)
    assert (result.text, len(result.conflicts)) == git_merge_file(tmp_path, texts)
    assert result.conflicts


def test_a_clean_merge_that_mixes_encodings_is_gits_with_a_warning(tmp_path):
    texts = ["é\n".encode() + FILLER, FILLER, FILLER + "é\n".encode("cp1252")]
    result = merge_bytes(*texts)
    assert (result.text, 0) == git_merge_file(tmp_path, texts)
    assert result.notes == ("the result mixes UTF-8 with another encoding",)


def test_mixed_line_ends_invalid_bytes_and_a_missing_final_newline_survive():
    above = b"a\r\nb\n\xc3\xa9\xc3\xa9\xc3\xa9 \xff\n"
    assert (
        merge_bytes(*(above + side.rstrip() for side in WORDS), COMBINE).text == above + WORDS_MERGED.rstrip()
    )


def test_a_label_that_the_code_page_lacks_does_not_stop_the_merge():
    texts = (FRENCH.encode("cp1252") + side for side in CLASH)
    assert b"<<<<<<< ?\n" in merge_bytes(*texts, MergeOptions(labels=("茶", "b", "c"))).text


@pytest.mark.parametrize(
    "texts",
    [
        [
            b"\0\1\2\nA\n" + FILLER + b"z\n",
            b"\0\1\2\na\n" + FILLER + b"z\n",
            b"\0\1\2\na\n" + FILLER + b"Z\n",
        ],
        [b"text\n", b"base\n", b"\0\1\2"],
        [FRENCH.encode("utf-16"), FRENCH.encode(), FRENCH.encode("utf-32")],
    ],
)
def test_binary_files_stay_a_conflict_with_ours_kept(texts):
    result = merge_bytes(*texts)
    assert (result.text, len(result.conflicts), result.is_binary) == (texts[0], 1, True)
