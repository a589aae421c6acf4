"""script, script-short and matrix."""

import pytest
from support.command import run

import ses_diff
from ses_diff.renderers import FORMATS
from ses_diff.tokenizers import TOKENIZERS


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("abac", "aabc", ["1 substitute b with a", "2 substitute a with b"]),
        ("abca", "aaa", ["1 substitute b with a", "2 delete c"]),
        ("aba", "aabc", ["0 add a", "3 substitute a with c"]),
        ("aba", "bab", ["0 delete a", "2 add b"]),
        (
            "Abcd",
            "efgh",
            [f"{at} substitute {a} with {b}" for at, (a, b) in enumerate(["Ae", "bf", "cg", "dh"])],
        ),
        ("aa", "a", ["0 delete a"]),
        ("a b", "a\tb", ['1 substitute " " with "\\t"']),
    ],
)
def test_the_script_is_in_the_papers_sentences(old, new, expected):
    printed = run("--strings", "-f", "script", old, new).stdout.decode()
    assert printed.splitlines() == [f"At position {line}" for line in expected]


def test_words_are_named_without_their_spacing():
    words = ses_diff.diff("I am very happy", "I am so much happy", "word")
    assert words.render("script") == "At position 2 substitute very with so\nAt position 3 add much\n"
    assert words.render("script-short") == "~ 2 very so\n+ 3 much\n"


def test_the_matrix_has_old_across_and_the_path_marked():
    assert ses_diff.diff("abca", "aaa", "char").render("matrix").splitlines() == [
        "       a   b   c   a",
        "  [0]  1   2   3   4",
        "a  1  [0]  1   2   3",
        "a  2   1  [1] [2]  2",
        "a  3   2   2   2  [2]",
    ]


def test_a_large_matrix_is_refused():
    result = run("--strings", "-f", "matrix", "a" * 5001, "b")
    assert (result.returncode, result.stdout) == (2, b"")
    assert b"5,001 tokens is over the matrix limit" in result.stderr


@pytest.mark.parametrize("granularity", TOKENIZERS)
@pytest.mark.parametrize("name", FORMATS)
def test_a_final_newline_shows_in_every_format_at_every_granularity(name, granularity):
    def rendered(old, new):
        return ses_diff.diff(old, new, granularity).render(name)

    assert rendered("end", "end\n") not in (rendered("end", "end"), rendered("end\n", "end\n"), "")
