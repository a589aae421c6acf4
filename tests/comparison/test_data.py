"""-g data, wherever a diff goes."""

import json
import re
from pathlib import Path

import jsonpatch
import pytest
from support.command import run
from support.repository import Repository

import ses_diff
from ses_diff.testing import assert_same

OLD = '{"on": 1,\n "apps": [\n  {"name": "web", "image": "nginx:1.2"},\n  {"name": "db", "at": 1}\n ]}\n'
NEW = '{"apps": [\n\n\n  {"name": "web",\n   "image": "nginx:1.3"},\n  {"name": "db", "at": 1}], "on": 1.0}\n'
RESPELLED = json.dumps(json.loads(OLD), indent=4, sort_keys=True) + "\n"
ROW = 'apps[name=web].image: "nginx:1.2" -> "nginx:1.3"'


@pytest.fixture
def diff(tmp_path):
    def compared(old, new, *flags, names=("a.json", "b.json")):
        for name, text in zip(names, (old, new), strict=True):
            (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        result = run(*flags, *names, cwd=tmp_path)
        return result.returncode, result.stdout.decode(), result.stderr.decode()

    return compared


@pytest.fixture
def repository(tmp_path):
    made = Repository(tmp_path / "project")
    made.write("apps.json", OLD)
    made.write("notes.txt", "one\n")
    made.commit()
    made.write("apps.json", NEW)
    made.write("notes.txt", "two\n")
    return made


def output(repository, *args):
    return re.sub(r"\x1b\[[0-9;]*m", "", repository.git(*args, text=True).stdout)


def test_a_change_is_one_line(diff):
    assert diff(OLD, NEW, "-g", "data") == (1, f"--- a.json\n+++ b.json\n~ {ROW}\n", "")


@pytest.mark.parametrize("copy", [RESPELLED, OLD.replace("\n", "\r\n").encode("utf-16"), "\ufeff" + OLD])
def test_a_respelled_copy_is_equal(diff, copy):
    assert diff(OLD, copy, "-g", "data") == (0, "", "")


@pytest.mark.parametrize(
    ("old", "new", "status"),
    [
        ("[NaN]", "[ NaN ]", 0),
        ("[NaN]", '["NaN"]', 1),
        ("[Infinity]", "[-Infinity]", 1),
        ("[1]", '["1"]', 1),
        ("[1]", "[true]", 1),
        ("[]", "{}", 1),
        ("[0.10000000000000001]", "[0.1]", 1),
        ('["//a"]', '["//b"]', 1),
        ('["\\ud800"]', '["\\ud801"]', 1),
        ('{"a": 1, "a": 2}', '{"a": 2}', 1),
    ],
)
def test_equal_means_equal(diff, old, new, status):
    found, shown, _ = diff(old, new, "-g", "data")
    assert (found, bool(shown)) == (status, bool(status))


def test_comments_are_no_value_but_are_told_of(diff):
    status, _, message = diff("[1] // a", "[1,] // b", "-g", "data")
    assert (status, "the comments differ" in message) == (0, True)


def test_a_file_that_does_not_parse_is_compared_by_line(diff):
    status, shown, message = diff("[1]\n", "[1,\n<<<<<<< ours\n", "-g", "data")
    assert (status, shown) == diff("[1]\n", "[1,\n<<<<<<< ours\n")[:2]
    assert "compared by line, since line 2 of the new file is not JSON" in message


def test_an_empty_file_has_no_members_but_equals_no_document(diff):
    assert diff("", '{"a": 1}', "-g", "data") == (1, "--- a.json\n+++ b.json\n+ a: 1\n", "")
    assert diff("", "{}", "-g", "data") == diff("", "{}")


def test_the_note_names_the_side_though_both_have_one_name():
    assert "of the new file" in ses_diff.diff("[]", "[", "data", old_name="a.json", new_name="a.json").render(
        "json"
    )


def test_deep_nesting_is_refused(diff):
    status, _, message = diff("[]", "[" * 100_000, "-g", "data")
    assert (status, "limit of 500 levels" in message) == (2, True)


def test_the_language_names_the_format(diff):
    assert diff(OLD, RESPELLED, "-g", "data", names="ab")[0] == 1
    assert diff(OLD, RESPELLED, "-g", "data", "--language", "json", names="ab")[0] == 0


def test_a_long_string_shows_a_diff_inside_it(diff):
    lines = [f"line {number}" for number in range(50)]
    old, new = (json.dumps({"run": "\n".join([*lines, word, *lines])}) for word in ("one", "two"))
    assert diff(old, new, "-g", "data", "-U1")[1].splitlines()[2:] == [
        "  run: |",
        "    line 49",
        "-   one",
        "+   two",
        "    line 0",
    ]


@pytest.mark.parametrize("format", ["inline", "side-by-side", "html", "markdown", "github", "json", "junit"])
def test_every_view_and_report_says_what_was_ignored(diff, format):
    new = NEW.replace('"at": 1', '"at": 77')
    status, shown, _ = diff(OLD, new, "--ignore-path", "**.at", "-f", format)
    assert (status, "apps[name=web].image" in shown, "apps[name=db]" in shown) == (1, True, False)
    assert "Ignored the path **.at" in shown


def test_what_was_ignored_is_told_when_nothing_else_differs(diff):
    assert diff("[1, 2]", "[2, 1]", "--ignore-order") == (
        0,
        "",
        "ses-diff: a.json => b.json: ignored the order of items\n",
    )


def test_masks_act_on_values(diff):
    assert diff('{"t": "at 10:00"}', '{"t": "at 11:30"}', "-g", "data", "--mask", r"\d+:\d+")[0] == 0
    assert diff('{"t": "1"}', '{"t": 1}', "-g", "data", "-w")[0] == 1


def test_annotations_and_numbers_are_the_files_own(diff):
    assert "file=b.json,line=5,endLine=5" in diff(OLD, NEW, "-g", "data", "-f", "github")[1]
    (hunk,) = json.loads(diff(OLD, NEW, "-g", "data", "-f", "json")[1])["files"][0]["hunks"]
    assert [(line["old"], line["new"]) for line in hunk["lines"]] == [(3, None), (None, 5)]
    assert re.search(r"3 +5 .*~", diff(OLD, NEW, "-g", "data", "--line-numbers")[1])


def test_gates_count_changes_and_weigh_them(diff):
    assert diff(OLD, NEW, "-g", "data", "--max-distance", "1")[0] == 0
    assert diff(OLD, NEW, "-g", "data", "--max-distance", "0")[0] == 1
    assert diff(OLD, NEW, "-g", "data", "-u", "--max-distance", "1")[0] == 0
    assert diff(OLD, '{"on": 1}', "-g", "data", "--min-similarity", "0.5")[0] == 1


def test_jsonpatch_applies_the_operations_and_ignored_values_stay(diff):
    new = NEW.replace('"at": 1', '"at": 77')
    for flags, result in ([], new), (["--ignore-path", "**.at"], NEW):
        patch = diff(OLD, new, "-g", "data", "-f", "json-patch", *flags)[1]
        assert jsonpatch.apply_patch(json.loads(OLD), patch) == json.loads(result)
    patch = diff("[NaN]", "[1]", "-g", "data", "-f", "json-patch")[1]
    assert jsonpatch.apply_patch([float("nan")], patch) == [1]


@pytest.mark.parametrize("flag", ["-u", "--normal", "-e"])
def test_a_patch_stays_by_line(diff, flag):
    assert diff(OLD, RESPELLED, "-g", "data", flag)[:2] == diff(OLD, RESPELLED, flag)[:2]
    assert '"image"' in diff(OLD, RESPELLED, "-g", "data", flag)[1]


def test_a_patch_beside_the_view_stays_by_line(diff, tmp_path):
    reports = "--report", "unified=lines", "--report", "json-patch=values"
    assert ROW in diff(OLD, NEW, "-g", "data", *reports)[1]
    assert (tmp_path / "lines").read_text() == diff(OLD, NEW)[1]
    assert jsonpatch.apply_patch(json.loads(OLD), (tmp_path / "values").read_text()) == json.loads(NEW)


def test_value_options_go_with_no_other_unit(diff):
    assert diff(OLD, NEW, "-g", "json", "--ignore-order")[0] == 2
    assert diff(OLD, NEW, "--tolerance", "-1")[0] == 2
    assert "a.json:3: the key nme is missing" in diff(OLD, NEW, "--key", "nme")[2]


def test_one_command_serves_a_branch(repository):
    repository.write("added.json", '{"a": [1]}')
    repository.git("add", "-A")
    shown = output(repository, "ses-diff", "-g", "data", "HEAD")
    assert all(text in shown for text in (ROW, "+ a: [1]", "-one\n+two\n"))


def test_the_pager_and_the_difftool(repository):
    piped = run("--from-diff", "-g", "data", stdin=repository.git("diff").stdout, cwd=repository.path)
    tool = output(repository, "difftool", "-y", "-x", "ses-diff -g data")
    for shown in piped.stdout.decode(), tool:
        assert ROW in shown
        assert "-one\n+two\n" in shown


@pytest.mark.parametrize("setting", ['by-value = ["*.json"]', 'granularity = "data"'])
def test_config_turns_it_on_in_views_but_for_no_verdict(diff, setting):
    config = Path.home() / ".config/ses-diff/config.toml"
    config.parent.mkdir(parents=True)
    config.write_text(setting)
    assert "apps[name=web].image" in diff(OLD, NEW, "-y")[1]
    status, shown, _ = diff(OLD, RESPELLED, "-y")
    assert (status, "The values are the same" in shown) == (1, True)
    for flags in [], ["-f", "json"], ["-y", "--max-distance", "1"], ["-y", "-g", "line"]:
        assert diff(OLD, NEW, *flags) == diff(OLD, NEW, "--no-config", *flags)


def test_only_the_old_sides_attribute_counts(repository):
    repository.write(".gitattributes", "*.json ses-diff=data\n")
    assert ROW not in output(repository, "ses-diff", "--color=always")
    repository.git("add", ".gitattributes")
    repository.git("commit", "-m", "Attributes")
    assert ROW in output(repository, "ses-diff", "--color=always")
    for flags in [], ["-f", "markdown"]:
        assert "apps[name" not in output(repository, "ses-diff", *flags)


def test_the_library():
    assert ROW in ses_diff.diff(OLD, NEW, "data", language="json").render()
    assert not ses_diff.diff("[1, 2]", "[2, 1.01]", new_name="a.json", ignore_order=True, tolerance=0.01)
    assert_same([{"id": 1, "at": 1}], [{"id": 1, "at": 2}], key="id", ignore_path=["at"])
    with pytest.raises(AssertionError, match=r"\[id=1\].at: 1 -> 2"):
        assert_same([{"id": 1, "at": 1}], [{"id": 1, "at": 2}], key="id")


def test_a_golden_file(tmp_path):
    golden = tmp_path / "golden.json"
    golden.write_text(OLD)
    assert_same(golden, RESPELLED, granularity="data")
    assert_same(golden, json.loads(NEW), ignore_path=["**.image"])
    with pytest.raises(AssertionError, match=re.escape(ROW)):
        assert_same(golden, NEW, granularity="data")


@pytest.mark.parametrize(
    ("ending", "old", "new", "spelling"),
    [
        ("json", '{"a": 1, "b": 1}', '{"a": 2, "b": NaN}', "NaN"),
        ("yaml", "a: 1", "a: 2\nb: [{c: -.inf}]", "-.inf"),
        ("toml", "b = nan", "b = inf", "inf"),
    ],
)
def test_a_json_patch_refuses_a_number_that_json_lacks(diff, ending, old, new, spelling):
    names = f"a.{ending}", f"b.{ending}"
    status, patch, said = diff(old, new, "-g", "data", "-f", "json-patch", names=names)
    assert (status, patch) == (2, "")
    assert f'"/b" would hold {spelling}, which JSON cannot write' in said
    assert diff(old, new, "--ignore-path", "b", "-f", "json-patch", names=names)[0] < 2


def test_two_long_names_share_a_row(diff):
    old, new = (json.dumps(f"registry.example.org/{'team/' * 14}web:1.{n}") for n in (2, 3))
    shown = diff(f'{{"image": {old}}}', f'{{"image": {new}}}', "-g", "data")[1]
    assert shown.splitlines()[2:] == [f"~ image: {old} -> {new}"]


def test_swapped_columns_count_in_a_table_with_no_header(diff):
    names = "a.csv", "b.csv"
    assert diff("1,2\n3,4\n", "2,1\n4,3\n", "-g", "data", names=names)[0] == 1
    assert diff("x,2\n3,4\n", "2,x\n4,3\n", "-g", "data", names=names)[0] == 0


def test_an_edited_row_fits_80_columns(diff):
    old = f"id,note,price\n1,{'word ' * 9}end,{'9' * 25}\n"
    shown = diff(old, old.replace("9\n", "8\n"), "-g", "data", names=("a.csv", "b.csv"))[1]
    assert "9" * 24 + "8" in shown
    assert max(map(len, shown.splitlines())) < 80


@pytest.mark.parametrize(
    ("name", "text"),
    [("b.yaml", "a: [1.50, -2.5, .nan, -.inf, 3]"), ("b.toml", "a = [1.5, -25e-1, nan, -inf, 3]")],
)
def test_a_float_is_the_same_in_two_formats(diff, name, text):
    as_json, names = '{"a": [1.5, -2.5, NaN, -Infinity, 3]}', ("a.json", name)
    assert diff(as_json, text, "-g", "data", names=names)[0] == 0
    assert diff(text, as_json, "-g", "data", names=names[::-1])[0] == 0
    assert diff(as_json.replace("-2.5", "2.5"), text, "-g", "data", names=names)[0] == 1
    assert diff(as_json, text.replace("3", "3.0"), "-g", "data", names=names)[0] == 1


def test_two_strings_that_look_alike_are_spelled_out(diff):
    assert r'"\u00e9" -> "e\u0301"' in diff('["\u00e9"]', '["e\u0301"]', "-g", "data")[1]


@pytest.mark.parametrize(
    ("name", "text", "value"),
    [
        ("g.toml", "a = 1.5", {"a": 1.5}),
        ("g.yaml", "a: 1.5", {"a": 1.5}),
        ("g.csv", "a\n1.5\n", [{"a": "1.5"}]),
        ("g.jsonl", '{"a": 1.5}', [{"a": 1.5}]),
        ("g.ipynb", '{"cells": [{"source": ["1.", "5"]}]}', {"cells": [{"source": "1.5"}]}),
    ],
)
def test_a_python_value_is_compared_with_any_data_file(tmp_path, name, text, value):
    (tmp_path / name).write_text(text)
    assert_same(tmp_path / name, value, granularity="data")
    with pytest.raises(AssertionError, match=r"1\.5(.|\n)*2\.5") as failure:
        assert_same(tmp_path / name, json.loads(json.dumps(value).replace("1", "2")), granularity="data")
    assert "by line" not in str(failure.value)


def test_an_option_that_finds_no_format_says_so(diff):
    status, _, said = diff("[1]", "[2]", "--tolerance", "5", names=("a", "b"))
    assert (status, "give one with --language" in said) == (1, True)


def test_the_pager_tells_what_it_ignored_or_could_not_do(repository, tmp_path):
    def paged(*flags, cwd=repository.path):
        result = run("--from-diff", *flags, stdin=repository.git("diff").stdout, cwd=cwd)
        return result.returncode, result.stderr.decode()

    assert "ignored the path **.image" in paged("--ignore-path", "**.image")[1]
    assert "needs both whole files" in paged("-g", "data", cwd=tmp_path)[1]
    status, said = paged("--key", "at")
    assert (status, "the key at is missing" in said) == (2, True)


def test_a_diff_that_is_read_loses_nothing(repository, tmp_path):
    """A patch keeps a file whose values are the same, and without the files the hunks are passed on."""
    repository.write("apps.json", OLD.replace('"at": 1', '"at": 1.0'))
    patch = repository.git("diff", "-U0").stdout
    assert b'"at": 1.0' in run("--from-diff", "-u", "-g", "data", stdin=patch, cwd=repository.path).stdout
    assert run("--from-diff", "-g", "data", stdin=patch, cwd=tmp_path).stdout == patch


@pytest.mark.parametrize("flags", ["--numstat", "--shortstat", "--numstat --stat"])
def test_a_diff_that_is_read_is_counted_by_line(repository, flags):
    repository.write("apps.json", OLD.replace('"at": 1', '"at": 1.0'))
    patch = repository.git("diff").stdout
    counted = run("--from-diff", *flags.split(), "-g", "data", stdin=patch, cwd=repository.path).stdout
    assert counted.startswith(repository.git("diff", flags.split()[0]).stdout)
    assert b"apps.json |" not in counted


def test_a_conflict_that_is_read_shows_both_sides(repository):
    repository.commit()
    repository.git("checkout", "-b", "side", "HEAD~")
    repository.write("notes.txt", "three\n")
    repository.commit()
    repository.git("merge", "-", check=False)
    result = run("--from-diff", "-g", "data", stdin=repository.git("diff").stdout, cwd=repository.path)
    assert (result.returncode, b"two" in result.stdout, b"three" in result.stdout) == (0, True, True)
