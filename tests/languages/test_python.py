"""Python's layout rules, judged by `ast`."""

import sysconfig
from pathlib import Path

import pytest
from support.layout import JUDGES, disturb_pairs, is_layout_alone, is_same_to, run

JUDGE = JUDGES["python"]
SAME = [
    ("f(a,b)\n", "f(\n    a,\n    b,\n)"),
    ("if a:\n\tb\n\n\nc\n", "if (\n  a\n):\r\n  b\r\nc\r\n"),
    ("if a: b; c;\nelse: d\n", "if a:\n  b\n  c\nelse:\n  d\n"),
    ("x = a + \\\n  b\n", "x = (\n  a\n  + b\n)\n"),
    ("a, b = *c, d\nreturn a, b\n", "(a, b) = (*c, d,)\nreturn (a, b)\n"),
    ("for (a, b) in (c, d): pass\n", "for a, b in c, d: pass\n"),
    ("with (a as b, c,): pass\n", "with a as b, c: pass\n"),
    ("from a import (b as c,\n d,)\n", "from a import b as c, d\n"),
    ("assert (a), (b)\nraise (a) from b\n", "assert a, b\nraise a from b\n"),
    ("class A(): ...\n", "class A:\n  ...\n"),
    ("def f(a, /, b=(1), *c,) -> (T): pass\n", "def f(a, /, b=1, *c) -> T: pass\n"),
    ("f(a=(b if c else d), e=(lambda x, y=1: x))\n", "f(a=b if c else d, e=lambda x, y=1: x)\n"),
    ("x = {a: (b), **c,}[(d), e,]\n", "x = {a: b, **c}[d, e]\n"),
    ("x = [(a) for a, b in c if d]\n", "x = [a for a, b in c if d]\n"),
    ("match a, b:\n case [c, d,] | E(f=1,): g\n", "match a,b:\n\tcase [c,d]|E(f=1): g\n"),
    (r"""x = 'it\'s', B'\xFF', Rb'\d'""", r'''x = "it's", b"\xff", bR"""\d"""'''),
    ("x = ('a b'\n 'c ' f'{d}')\n", 'x = f"a bc {d}"\n'),
    ("""x = f'{a["b"]+1!r:>{w}} {{'""", '''x = f"{a['b'] + 1!r:>{w}} {{"'''),
    ("x = 0XFF, 1., .5, 1E+5J\n", "x = 0xff, 1.0, 0.5, 1e5j\n"),
    ('def f():\n  """A.\n\n    b\n  c\n  """\n', "def f():\n\t'''A.\n\n\t  b\n\tc\n\t'''\n"),
    ("# One, two,\n# three.\nx\n", "# One,\n#   two, three.\nx\n"),
]
DIFFERENT = [
    ("if a:\n  b\n  c\n", "if a:\n  b\nc\n"),
    ("if a:\n  b\n  c\n", "if a: b\n  c\n"),
    ("if a:\n\tb\n\tc\n", "if a:\n\tb\n        c\n"),
    ("if a:\n  if b: c\n", "if a: if b: c\n"),
    ("return a\n", "return\na\n"),
    ("x = (a,)\n", "x = (a)\n"),
    ("x[a,]\n", "x[a]\n"),
    ("x = (lambda a, b: a,)\n", "x = (lambda a, b: a)\n"),
    ("match (a,):\n case (b,): c\n", "match (a):\n case (b,): c\n"),
    ("f((a, b))\n", "f(a, b)\n"),
    ("f(a for a in b)\n", "f(a for a in b,)\n"),
    ("x = (a + b) * c\n", "x = a + b * c\n"),
    ("assert (a, b)\n", "assert a, b\n"),
    ("del (a, b)\n", "del a, b\n"),
    ("(a): int\n", "a: int\n"),
    ("with ((a, b)): c\n", "with (a, b): c\n"),
    ("for a in b in c: d\n", "for (a in b) in c: d\n"),
    ("[a for a, b in c]\n", "[a for a, (b in c)]\n"),
    ("def f(a, b): c\n", "def f(a, (b)): c\n"),
    ("x = (a := 1)\n", "x = a := 1\n"),
    ("x = 1 .real\n", "x = 1.real\n"),
    ("x = a ** b\n", "x = a * * b\n"),
    ("x = 'a  b'\n", "x = 'a b'\n"),
    ("x = 'a', 'b'\n", "x = 'a' 'b'\n"),
    ("x = '''a\n  b'''\n", "x = '''a\n b'''\n"),
    (r"x = r'\''", '''x = r"'"'''),
    (r"x = '\1' '2'", r"x = '\12'"),
    ("x = f'{a}' '{b}'\n", "x = f'{a}{b}'\n"),
    ("x = f'{a=}'\n", "x = f'{a = }'\n"),
    ("x = f'{a: >3}'\n", "x = f'{a:>3}'\n"),
    ('"""A. \nb\n"""\n', '"""A.\nb\n"""\n'),
    ('"""A. """\n', '"""A."""\n'),
    ("x = u'a'\n", "x = 'a'\n"),
    ("a # b\nc\n", "a # b c\n"),
    ("# a\rb\n", "# a b\n"),
    ("a = b\n", "a =\u00a0b\n"),
    ("# coding: latin-1\nx = 'é'\n", "\n\n# coding: latin-1\nx = 'é'\n"),
]
READ_BY_TOOLS = [
    ("#!/bin/python\n", "\n#!/bin/python\n"),
    ("f(a,  # noqa\n  b)\n", "f(\n  a,  # noqa\n  b)\n"),
    ("a  # type: ignore\n", "a\n# type: ignore\n"),
    ("# /// script\n# a = 1\n# b = 2\n# ///\n", "# /// script\n# a = 1 b = 2\n# ///\n"),
    ('"""\n>>> if a:\n...   b\n  c\n"""\n', '"""\n>>> if a:\n...   b\nc\n"""\n'),
]


@pytest.mark.parametrize(("old", "new"), SAME)
def test_layout_is_ignored(old, new):
    assert is_same_to(JUDGE, old, new) and is_layout_alone(old, new, "python")


@pytest.mark.parametrize(("old", "new"), DIFFERENT)
def test_a_change_of_meaning_is_kept(old, new):
    assert not is_same_to(JUDGE, old, new) and not is_layout_alone(old, new, "python")


@pytest.mark.parametrize(("old", "new"), READ_BY_TOOLS)
def test_what_tools_read_is_kept(old, new):
    assert not is_layout_alone(old, new, "python")


def test_broken_code_is_exact_only_in_the_broken_statement():
    assert is_layout_alone("a=1\nf(b,\nc\n", "a = 1\nf(b,\nc\n", "python")
    assert not is_layout_alone("a=1\nf(b,\nc\n", "a=1\nf(b,\n c\n", "python")


def test_deep_nesting_needs_no_recursion():
    assert is_layout_alone("[" * 5000 + "]" * 5000, "[ " * 5000 + "]" * 5000, "python")


def test_no_disturbance_of_the_tricky_cases_is_missed():
    outcome = disturb_pairs(JUDGE, SAME + DIFFERENT, 3000)
    assert outcome.misses == [] and outcome.called_equal > 300


def test_no_disturbance_of_the_standard_library_is_missed():
    files = sorted(Path(sysconfig.get_path("stdlib"), "email").glob("*.py"))
    outcome = run(JUDGE, map(Path.read_bytes, files), 1000, seed=0)
    assert outcome.misses == [] and outcome.called_equal > 200


def test_the_benchmark_catches_a_rule_that_ignores_all_white_space(monkeypatch):
    monkeypatch.setattr("layout_soundness.has_equal_keys", lambda old, new, _: old.split() == new.split())
    assert disturb_pairs(JUDGE, SAME, 300).misses
