"""YAML's layout rules, judged by ruamel.yaml."""

import pytest
from support.layout import JUDGES, disturb_pairs, is_layout_alone, is_same_to

JUDGE = JUDGES["yaml"]
SAME = [
    ("a:\n- b\n- c:   é\n", "---\na:\r\n    - b\r\n\r\n    - c: é"),
    ("a: [b, {c: d}]\n", "a:\n  [\n    b,\n    { c: d },\n  ]\n"),
    ("a: [b, c]\n", "a:\n  - b\n  - c\n"),
    ("a: 'it''s'\n", 'a: "it\'s"\n'),
    ("a: one two\n", "a:\n  one\n  two\n"),
    ("a: |\n  b\n    c\nd: >-\n  e f\n", "a: |\n    b\n      c\nd: >-\n e\n f\n"),
    ("a: &x !!str b\nc: *x\n", "a:  &x  !!str  b\nc:  *x\n"),
    ("# É one, two.\na: b\n", "# É one,\n# two.\na: b\n"),
    ("? a\n: - b\n---\n- - c\n  - 'd'\n", "a:\n - b\n---\n-\n  - c\n  - 'd'\n"),
]
DIFFERENT = [
    ("a:\n  b: 1\n  c: 2\n", "a:\n  b: 1\nc: 2\n"),
    ("- a\n- b\n", "- a\n - b\n"),
    ("a: 1\n", "a: '1'\n"),
    ("a: b\n", "a:b\n"),
    ("a: b #c\n", "a: b#c\n"),
    ("a: b c\n", "a: b  c\n"),
    ("a: b\n c\n", "a: b\n\n c\n"),
    ('a: "\\n"\n', "a: '\\n'\n"),
    ("a: |\n  b\n  c\n", "a: |\n  b\n   c\n"),
    ("a: |\n  b\n", "a: |\n  b \n"),
    ("a: |\n  b\n", "a: |\n  b"),
    ("a: |+\n  b\n", "a: |+\n  b\n\n"),
    ("a: |\n  # b  c\n", "a: |\n  # b c\n"),
    ("a: b\n", "a: b\n\t"),
    ("a: b\n", "a: b\n---\n"),
]


@pytest.mark.parametrize(("old", "new"), SAME)
def test_layout_is_ignored(old, new):
    assert is_same_to(JUDGE, old, new) and is_layout_alone(old, new, "yaml")


@pytest.mark.parametrize(("old", "new"), DIFFERENT)
def test_a_change_of_meaning_is_kept(old, new):
    assert not is_same_to(JUDGE, old, new) and not is_layout_alone(old, new, "yaml")


@pytest.mark.parametrize(
    ("old", "new"),
    [("a: {{b}}\n", "a: { { b } }\n"), ("a: b # one\n", "a: b # two\n"), ("a: [b,\n c]\n", "a: [b,\nc]\n")],
)
def test_templates_comments_and_what_strict_parsers_refuse_are_kept(old, new):
    assert not is_layout_alone(old, new, "yaml")


def test_deep_nesting_is_compared_by_line():
    assert not is_layout_alone("[" * 5000 + "]" * 5000, "[ " * 5000 + "]" * 5000, "yaml")


def test_no_disturbance_of_the_tricky_cases_is_missed():
    outcome = disturb_pairs(JUDGE, SAME + DIFFERENT, 2000)
    assert outcome.misses == [] and outcome.called_equal > 200
