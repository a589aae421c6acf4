"""Without colour, a `?` line points out a change that is easy to miss."""

import pytest
from rich.cells import cell_len
from support.reports import pair, report

from ses_diff.testing import assert_same

QUERY = "SELECT name FROM users WHERE org_id = {} AND active\n"


def message(old, new):
    with pytest.raises(AssertionError) as failure:
        assert_same(old, new)
    return str(failure.value)


def shown(how, old, new, **view):
    return (
        message(old, new) if how == "assertion" else report(how, [pair(old.encode(), new.encode())], **view)
    )


def pointed_at(text):
    """The character above each `^`, by the cells of a terminal."""
    lines = text.expandtabs().split("\n")
    return [
        next(above[i] for i in range(len(above)) if cell_len(above[: i + 1]) > column)
        for above, line in zip(lines, lines[1:], strict=False)  # noqa: RUF007
        if line.startswith("?")
        for column, sign in enumerate(line)
        if sign == "^"
    ]


@pytest.mark.parametrize("how", ["assertion", "markdown", "junit"])
@pytest.mark.parametrize("start", ["", "\ta\t", "\t山田 ", "e\u0301 ", "\x1b "])
def test_the_character_is_pointed_out(how, start):
    assert pointed_at(shown(how, start + QUERY.format("11"), start + QUERY.format("1l"))) == ["1", "l"]


@pytest.mark.parametrize("how", ["assertion", "markdown", "junit"])
@pytest.mark.parametrize("start", ["a\xa0b ", "a\xadb ", "a\u200db "])
def test_an_invisible_character_that_stayed_misleads_no_pointer(how, start):
    text = shown(how, start + QUERY.format("11"), start + QUERY.format("1l"))
    assert "org_id = 1l" in text and pointed_at(text) in ([], ["1", "l"])


def test_a_line_that_is_cut_keeps_its_pointer():
    old, new = ("word " * 300 + QUERY.format(value).strip() + " word" * 300 + "\n" for value in ("12", "1z"))
    text = shown("markdown", old, new, max_size=1500)
    assert "…" in text and pointed_at(text) == ["2", "z"]


@pytest.mark.parametrize("how", ["assertion", "markdown"])
@pytest.mark.parametrize(
    ("old", "new"),
    [("a = red\n", "a = green\n"), (QUERY, "DROP TABLE logs\n"), (QUERY, QUERY.replace("\n", " \n"))],
)
def test_a_change_that_is_plain_to_see_gets_none(how, old, new):
    assert "\n?" not in shown(how, old, new)


@pytest.mark.parametrize("view", [{}, {"for_reading": True, "colors": 256}])
def test_a_patch_and_a_coloured_view_get_none(view):
    assert "^" not in shown("unified", QUERY.format("11"), QUERY.format("1l"), **view)


def test_a_word_that_went_is_not_taken_for_a_like_one_that_came_elsewhere():
    line = "f({}, the quick brown fox jumps over the lazy dog again and again, g({}))\n"
    assert "".join(pointed_at(message(line.format("items", ""), line.format("", "item")))) == "itemsitem"
