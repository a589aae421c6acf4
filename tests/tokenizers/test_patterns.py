import pytest

from ses_diff.errors import DiffError
from ses_diff.tokenizers import tokenize


@pytest.mark.parametrize(
    ("pattern", "text", "words"),
    [
        ("[^[:space:]]+", "f(a) é\n", ["f(a)", "é"]),
        ("[[:digit:]]+", "a1b22", ["", "1", "22"]),
        ("[^,]+", "a,b\nc,d\n\n", ["a", "b", "c", "d"]),
        ("x*", "axxb", ["", "xx"]),
        (r"^\w|\w$", "abc\ndef", ["a", "c", "d", "f"]),
        (r"(a)(b)?", "aab", ["a", "ab"]),
        ("z", "abc", [""]),
    ],
)
def test_the_matches_are_the_words(pattern, text, words):
    assert [word.decode() for word in tokenize(text.encode(), "word", pattern).compared()] == words


@pytest.mark.parametrize("pattern", ["(", "[a\n", r"\p{Nothing}", "(?au)x", "(?V0)(?V1)", "(" * 5000])
def test_a_bad_pattern_is_one_line_of_trouble(pattern):
    with pytest.raises(DiffError, match=r"\Abad word regex .*\Z"):
        tokenize(b"", "word", pattern)


def test_the_pattern_leaves_other_granularities_alone():
    assert list(tokenize(b"a b\n", "line", r"\w")) == ["a b\n"]
