"""The JSON report keeps every member of 1.0's, with its meaning."""

import json
from importlib.resources import files

import jsonschema
import pytest

REPORTS = [
    ("code", "code", "o/file n/file"),
    ("utf16", "utf16", "o/file n/file"),
    ("gate", "invalid-bytes", "-g word --max-distance=1 o/file n/file"),
    ("tree", None, "-rM old new"),
]
# Their values may improve. The blocks of the stored texts can each lie in only one place.
FREE_VALUES = {"spans", "heading", "notes", "breach"}


def assert_keeps(then, now, place):
    if place[-1] in FREE_VALUES:
        assert type(now) is type(then), place
    elif isinstance(then, dict):
        for name, value in then.items():
            assert name in now, (*place, name)
            assert_keeps(value, now[name], (*place, name))
    elif isinstance(then, list):
        assert len(now) == len(then), place
        for index, pair in enumerate(zip(then, now, strict=True)):
            assert_keeps(*pair, (*place, index))
    else:
        assert now == (pytest.approx(then, abs=1e-4) if isinstance(then, float) else then), place


@pytest.mark.parametrize("name", [name for name, _, _ in REPORTS])
def test_a_stored_report_fits_todays_schema(release, name):
    schema = json.loads(files("ses_diff").joinpath("report.schema.json").read_bytes())
    report = json.loads((release / f"reports/{name}.json").read_bytes())
    jsonschema.Draft202012Validator(schema).validate(report)


@pytest.mark.parametrize(("name", "texts", "arguments"), REPORTS)
def test_todays_report_says_what_the_stored_one_says(work, release, name, texts, arguments):
    if texts:
        work.copy_texts(texts)
    else:
        work.copy_tree("old")
        work.copy_tree("new")
    today = json.loads(work.run(f"ses-diff -f json {arguments}", status=1))
    assert_keeps(json.loads((release / f"reports/{name}.json").read_bytes()), today, ("report",))
    jsonschema.Draft202012Validator(json.loads((release / "report.schema.json").read_bytes())).validate(today)


def test_spans_count_code_points_from_zero(work):
    work.write({"a": "😀 é the same old words\n".encode(), "b": "😀 é the same new words\n".encode()})
    (file,) = json.loads(work.run("ses-diff -f json a b", status=1))["files"]
    assert [line["spans"] for line in file["hunks"][0]["lines"]] == [[[13, 16]], [[13, 16]]]
