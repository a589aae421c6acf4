import random
import re

import pytest
from support.reports import text_diff

import ses_diff


def inline(old, new, granularity="word"):
    shown = ses_diff.diff(old, new, granularity=granularity).render("inline")
    return re.sub(r"(?m)^(---|\+\+\+|@@) .*\n", "", shown)


@pytest.mark.parametrize("granularity", ["word", "char", "code"])
@pytest.mark.parametrize(
    "old, new, expected",
    [
        ("x = a\na = 1\n", "x = b\nb = 1\n", "x = [-a-]{+b+}\n[-a-]{+b+} = 1\n"),
        ("x = a\n  a = 1\n", "x = b\n  b = 1\n", "x = [-a-]{+b+}\n  [-a-]{+b+} = 1\n"),
        ("x = a\nb = 1\n", "x = b\nc = 1\n", "x = [-a-]{+b+}\n[-b-]{+c+} = 1\n"),
    ],
)
def test_a_change_stays_on_its_line(old, new, expected, granularity):
    assert inline(old, new, granularity) == expected


def test_lines_that_do_not_pair_off_are_shown_whole():
    assert inline("x = a\na = 1\n", "x = b\nq\nb = 1\n") == "x = [-a-]{+b+}\n{+q+}\n[-a-]{+b+} = 1\n"
    assert inline("k\na\nb\nk\n", "k\nc\nd\ne\nk\n") == "k\n[-a-]\n[-b-]\n{+c+}\n{+d+}\n{+e+}\nk\n"


def test_both_texts_can_be_read_back_from_the_pieces():
    rng = random.Random(5)
    for _ in range(2000):
        old, new = ["".join(rng.choices([*"abcde", " ", " ", "\n", "\n  ", "\r\n"], k=12)) for _ in "ab"]
        [(_, pieces)] = text_diff(
            old.encode(), new.encode(), granularity="word", context=99
        ).marking.passages()
        before, after = [
            b"".join(text for role, text in pieces if role != out) for out in ("added", "removed")
        ]
        assert after.decode() == new
        assert before.decode().split() == old.split()
