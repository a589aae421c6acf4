"""TOML is read with its own types, and each value is placed on its line."""

import pytest

from ses_diff.documents.formats.toml import read_toml
from ses_diff.documents.values import Unparsable
from ses_diff.errors import DiffError


def read(text):
    return read_toml(text.encode(), "a.toml")


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("a = [0x10, 0o7, 0b11, +1_000]", "a = [16, 7, 3, 1000]"),
        ("a = [1e3, +1_0.50, +inf, nan]", "a = [1000.0, 10.5, inf, +nan]"),
        ("a = 2001-02-03 04:05:06.50z", "a = 2001-02-03T04:05:06.5+00:00"),
        ("a = 04:05:06.123456700", "a = 04:05:06.1234567"),
        ("a.b = 'x'", '\ufeff["a"]\r\nb = """\r\nx"""\r\n'),
        ("a = [{b = 1}, {}]", "[[a]]\nb = 1\n[[a]]"),
        ("a = {\n  b = 1,\n}", "a.b = 1"),
    ],
)
def test_another_spelling_is_the_same_value(old, new):
    assert read(old).value == read(new).value


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("1", "1.0"),
        ("1", "true"),
        ("0.0", "-0.0"),
        ("inf", "-inf"),
        ("nan", "'nan'"),
        ("2001-02-03", "'2001-02-03'"),
        ("2001-02-03", "2001-02-03T00:00:00"),
        ("2001-02-03T04:05:06", "2001-02-03T04:05:06Z"),
        ("2001-02-03T04:05:06Z", "2001-02-03T05:05:06+01:00"),
        ("04:05:06.1234567", "04:05:06.1234568"),
        ("2001-02-03 04:05:06.0000001", "2001-02-03 04:05:06"),
    ],
)
def test_these_are_two_values(old, new):
    one, other = read(f"a = {old}").value, read(f"a = {new}").value
    assert one != other
    assert other != one


_PLACED = '''\
text = """
[not] # a table
"""  # one
[[a]]
[[a]]
"b.c" . d = [  # two ]
  1,
  {e = 2001-02-03 04:05:06, f = ['#']},
]
[[a.g]]
[a.g.h]
i = 1
'''


@pytest.mark.parametrize(
    ("pointer", "place"),
    [
        ("a", (4, 1)),
        ("a/1", (5, 1)),
        ("a/1/b.c/d/0", (7, 3)),
        ("a/1/b.c/d/1/f/0", (8, 34)),
        ("a/1/g/0/h/i", (12, 5)),
    ],
)
def test_a_value_is_placed_where_it_is_written(pointer, place):
    assert read(_PLACED).position(tuple(pointer.split("/"))) == place


def test_comments_are_found_outside_strings_only():
    assert read(_PLACED).comments == ["# one", "# two ]"]


def test_bad_syntax_has_a_line_and_a_cause():
    with pytest.raises(Unparsable, match=r"a.toml:2:.*cannot overwrite"):
        read("a = 1\na = 2")


@pytest.mark.parametrize("text", ["a = " + "[" * 9999, "a." * 9999 + "a = 1", "a." * 400 + "a = 1"], ids=len)
def test_deep_nesting_is_refused(text):
    with pytest.raises(DiffError, match="limit of 300 levels"):
        read(text)
