"""The languages in which only margins and blank lines are layout."""

import pytest
from support.layout import is_layout_alone


@pytest.mark.parametrize(
    "language", ["dart", "graphql", "lua", "protobuf", "scss", "swift", "terraform", "zig"]
)
def test_margins_and_blank_lines_are_layout_and_nothing_else_is(language):
    assert is_layout_alone("a {\nb c\n}\n", "\na {  \r\n\n\tb c\n}", language)
    assert not is_layout_alone("a {\nb c\n}\n", "a {\nb  c\n}\n", language)
    assert not is_layout_alone("a {\nb c\n}\n", "a { b c\n}\n", language)


@pytest.mark.parametrize("gap", [" \n", "\n\n", "\n "])
@pytest.mark.parametrize(
    ("language", "text"),
    [
        ("dart", "a = '''\nb~c\n''';\n"),
        ("graphql", '"""\nb~c\n"""\n'),
        ("scss", "a {\n--b: c~d;\n}\n"),
        ("lua", "a = [=[\n]]\nb~c\n]=]\n"),
        ("lua", 'a = "b\\~c"\n'),
        ("scss", "a {\n--b: {c;\nd~e};\n}\n"),
        ("swift", 'let a = """\nb~c\n"""\n'),
        ("terraform", "a = <<E\nb~c\nE\n"),
        ("zig", "const a =\n\\\\b~\\\\c\n;\n"),
    ],
)
def test_a_literal_that_spans_lines_is_compared_whole(language, text, gap):
    assert not is_layout_alone(text.replace("~", "\n"), text.replace("~", gap), language)


def test_a_very_long_run_of_dashes_and_brackets_is_compared_whole():
    text = "(--" * 100_000
    assert not is_layout_alone(f"{text}\na\n", f"{text}\n a\n", "scss")
