import subprocess
import sys
from datetime import date

import pytest

import ses_diff
from ses_diff.cli.options.comparison import Ignoring
from ses_diff.model.options import VALUE_FLAGS
from ses_diff.testing import assert_same


def failure(expected, actual, **options):
    with pytest.raises(AssertionError) as raised:
        assert_same(expected, actual, **options)
    return str(raised.value)


def test_a_failure_holds_the_diff_as_safe_text():
    message = failure("kept\nold\n", "kept\nnew\x1b[2J\n")
    assert message.splitlines()[-3:] == [" kept", "-old", "+new␛[2J"]


def test_a_finer_granularity_marks_the_words():
    assert "one [-two-]{+2+} three" in failure("one two three", "one 2 three", granularity="word")


@pytest.mark.parametrize(
    ("expected", "actual", "said"),
    [("a\n", "a", "No newline"), ("a\n", "a\r\n", "line ends"), (b"\0a", b"\0b", "Binary files")],
)
def test_differences_that_hide_are_named(expected, actual, said):
    assert said in failure(expected, actual)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_is_compared_with_a_str_by_its_text(tmp_path, encoding):
    (tmp_path / "golden").write_bytes("né\n".encode(encoding))
    assert_same(tmp_path / "golden", "né\n")
    assert "+nè" in failure(tmp_path / "golden", "nè\n")


def test_folders_are_compared_whole(tmp_path):
    for side in "ab":
        (tmp_path / side / "deep").mkdir(parents=True)
        (tmp_path / side / "deep" / "same").write_text("x\n")
    assert_same(tmp_path / "a", tmp_path / "b")
    (tmp_path / "b" / "deep" / "extra").write_text("surprise\n")
    assert "+surprise" in failure(tmp_path / "a", tmp_path / "b")


def test_other_values_are_refused():
    with pytest.raises(TypeError, match="expected must be a str"):
        assert_same(1, "1")


def test_pytest_points_at_the_caller(tmp_path):
    source = "from ses_diff.testing import assert_same\ndef test_it():\n    assert_same('a\\n', 'b\\n')\n"
    (tmp_path / "test_user.py").write_text(source)
    said = subprocess.run(
        [sys.executable, "-m", "pytest"], cwd=tmp_path, capture_output=True, text=True
    ).stdout
    assert "test_user.py:3: AssertionError" in said and "+b" in said
    assert "testing.py" not in said


IGNORED = {
    "ignore_case": (True, "É\n", "é\n"),
    "ignore_all_space": (True, "a b\n", "ab\n"),
    "ignore_space_change": (True, "a b\n", "a  b\n"),
    "ignore_trailing_space": (True, "a\n", "a \n"),
    "ignore_tab_expansion": (True, "\ta\n", "        a\n"),
    "ignore_blank_lines": (True, "a\n", "a\n\n"),
    "ignore_matching_lines": (["^#"], "# 1\n", "# 2\n"),
    "mask": (r"\d+", "at 1\n", "at 22\n"),
    "ignore_layout": (True, "f(a,b)\n", "f(\n    a, b\n)\n"),
    "strip_trailing_cr": (True, "a\n", "a\r\n"),
}


KEYWORDS = [option.opts[-1][2:].replace("-", "_") for option in Ignoring.options()]


# comparison/test_data.py has those that need data files.
@pytest.mark.parametrize("name", [name for name in KEYWORDS if name not in VALUE_FLAGS])
def test_each_ignore_flag_is_a_keyword(name, tmp_path):
    value, old, new = IGNORED[name]
    options = {name: value, "language": "python"}
    (tmp_path / "golden").write_bytes(old.encode())
    assert ses_diff.diff(old, new) and not ses_diff.diff(old, new, **options)
    for expected in old, tmp_path / "golden":
        assert_same(expected, new, **options)
        assert "real" in failure(expected, new + "real\n", **options)


@pytest.mark.parametrize("function", [ses_diff.diff, assert_same])
def test_bad_options_are_refused_even_for_equal_texts(function):
    with pytest.raises(TypeError, match="unexpected keyword argument 'masks'"):
        function("a", "a", masks=["a"])
    with pytest.raises(TypeError, match="list of str"):
        function("a", "a", mask=[b"a"])
    with pytest.raises(ses_diff.DiffError, match="bad mask"):
        function("a", "a", mask=["("])
    with pytest.raises(ses_diff.DiffError, match="cannot take ignore_case"):
        function("a", "a", ignore_layout=True, ignore_case=True)


def test_dicts_and_lists_are_compared_by_value(tmp_path):
    (tmp_path / "a.json").write_text('{"b": [1.0], "a": null}', "utf-16")
    assert_same(tmp_path / "a.json", {"a": None, "b": (1,)})
    assert "+    2," in failure(tmp_path / "a.json", {"a": None, "b": [2]})
    assert "+  2," in failure([1], [1, 2])
    with pytest.raises(TypeError, match="holds a date"):
        assert_same(tmp_path / "a.json", [date.min])


def test_values_that_json_would_confuse_differ():
    assert_same({1: date.min}, {1: date.min})
    assert "+{'1': 'a'}" in failure({1: "a"}, {"1": "a"})
    assert "not equal" in failure([float("nan")], [float("nan")])


def test_a_huge_diff_is_cut_with_a_count_and_shows_both_sides():
    message = failure(*("".join(f"{word} {n}\n" for n in range(43_000)) for word in ("old", "new")))
    assert len(message) < 9000 and "-old 0" in message and "+new 0" in message
    assert message.endswith("lines removed and 43000 added")


def test_a_huge_line_is_cut_around_its_change():
    message = failure(*("x" * 50_000 + word + "y" * 50_000 for word in ("old", "new")))
    assert len(message) < 2000 and "xoldy" in message and "xnewy" in message
