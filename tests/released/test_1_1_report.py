"""The JSON report keeps the members that 1.1 added, with their meaning."""

import json
from importlib.resources import files
from pathlib import Path

import jsonschema
import pytest

RELEASE = Path(__file__).parents[2] / "fixtures/released/1.1"


def stored(name):
    return json.loads((RELEASE / name).read_bytes())


def fitting_the_stored_schema(output):
    report = json.loads(output)
    jsonschema.Draft202012Validator(stored("report.schema.json")).validate(report)
    return report


def moves(report):
    """Each moved line, with the other end of its block. The marks inside the line may improve."""
    return [
        (line["text"], *(line["move"][key] for key in ("path", "start", "count", "reindented", "edited")))
        for file in report["files"]
        for hunk in file["hunks"]
        for line in hunk["lines"]
        if "move" in line
    ]


@pytest.mark.parametrize("name", ["moves", "log"])
def test_a_stored_report_fits_todays_schema(name):
    schema = json.loads(files("ses_diff").joinpath("report.schema.json").read_bytes())
    jsonschema.Draft202012Validator(schema).validate(stored(f"reports/{name}.json"))


def test_a_moved_line_still_names_its_other_end(work):
    for tree, entries in stored("trees/trees.json").items():
        work.write({f"{tree}/{name}": text.encode("latin-1") for name, (_, text) in entries.items()})
    today = fitting_the_stored_schema(work.run("ses-diff -r -f json old-moves new-moves", status=1))
    assert moves(today) == moves(stored("reports/moves.json")) != []


def test_the_report_of_a_log_still_has_its_commits(work):
    log, then = (RELEASE / "reports/log.txt").read_bytes(), stored("reports/log.json")
    today = fitting_the_stored_schema(work.run("ses-diff --from-diff -f json", stdin=log))
    for entry, earlier in zip(today["log"], then["log"], strict=True):
        assert earlier.items() <= entry.items()
    for file, earlier in zip(today["files"], then["files"], strict=True):
        assert (file["commit"], file["similarity"]) == (earlier["commit"], None)
