"""Make's layout rules, judged by GNU make."""

import pytest
from support.layout import JUDGES, disturb_pairs, is_layout_alone, is_same_to

JUDGE = JUDGES["make"]
SAME = [
    ("A=b c\nA+=$(D)\n", "A  =  b \\\n\tc\n\nA += $(D)\n"),
    ("a:b c\n\td\n", "a : b \\\n  c\n\n\td\n"),
    ("# A, b.\nifdef A\nB:=c\nendif\n", "# A,\n# b.\nifdef A\n  B := c\nendif\n"),
]
DIFFERENT = [
    ("A = b\n", "A = b \n"),
    ("A = b c\n", "A = b  c\n"),
    ("A = b# c\n", "A = b # c\n"),
    ("A += b\n", "A + = b\n"),
    ("a:\n\tb\n", "a:\n        b\n"),
    ("a:\n\tB=c\n", "a:\n\tB = c\n"),
    ("a:: b\n", "a: : b\n"),
    ("define A\nB=c\nendef\n", "define A\nB = c\nendef\n"),
    ("define A\nb\n\nc\nendef\n", "define A\nb\nc\nendef\n"),
    ("# a \\\nB = c\n", "# a \\ \nB = c\n"),
    (".RECIPEPREFIX = x\na:\nxB=c\n", ".RECIPEPREFIX = x\na:\nxB = c\n"),
]


@pytest.mark.parametrize(("old", "new"), SAME)
def test_layout_is_ignored(old, new):
    assert is_same_to(JUDGE, old, new) and is_layout_alone(old, new, "make")


@pytest.mark.parametrize(("old", "new"), DIFFERENT)
def test_a_change_of_meaning_is_kept(old, new):
    assert not is_same_to(JUDGE, old, new) and not is_layout_alone(old, new, "make")


def test_no_disturbance_of_the_tricky_cases_is_missed():
    outcome = disturb_pairs(JUDGE, SAME + DIFFERENT, 1000)
    assert outcome.misses == [] and outcome.called_equal > 50
