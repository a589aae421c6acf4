"""What the soak asks of each format's output: that it parses, is safe to show, and tells the truth."""

import json
import re
from collections import Counter
from functools import cache
from importlib.resources import files
from typing import NamedTuple
from xml.etree import ElementTree

import html5lib
import jsonschema

_COLOR = re.compile(r"\x1b\[[0-9;]*m")
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_FOLDED = re.compile(r' data-(?:head|tail)="[^"]*"')
_LINE = re.compile(r"[^\n]*\n|[^\n]+")
_PATCHES = ("unified", "normal", "context")
_VIEWS = (*_PATCHES, "inline", "side-by-side", "script", "script-short", "matrix", "stat")
_SAME_TEXT = "have the same text"

passed = Counter()  # By check, to show that none has fallen idle.


class Failure(Exception):
    pass


class Truth(NamedTuple):
    differs: bool
    fails: bool
    binary: bool
    gated: bool
    distance: int | None  # None unless texts differ.
    texts: tuple[str, str] | None  # None unless they are known, and hunks must turn one into the other.


def expect(check, holds, detail=""):
    if not holds:
        raise Failure(f"not so: {check}" + (f" ({detail})" if detail != "" else ""))
    passed[check] += 1


def check_output(name, output, truth, view, samples):
    is_patch = name in _PATCHES and not view.for_reading
    text = output.decode("utf-8", "surrogateescape" if is_patch else "strict")
    if view.colors and name in _VIEWS:
        text = _COLOR.sub("", text)
    if not is_patch and name not in ("json", "json-patch"):
        expect("no raw control character", not _CONTROL.search(_shown(name, text)), name)
    expect(f"{name} is true", _CHECKS.get(name, _speaks)(text, truth, view), text[:2000])
    if name == "json" and "schema" in samples:
        expect("json fits its schema", _validator().is_valid(json.loads(text)))
    if name == "html" and "html5" in samples:
        parser = html5lib.HTMLParser()
        parser.parse(text)
        expect("html parses", not parser.errors, parser.errors[:1])


def _shown(name, text):
    """In the attributes that hold a page's folded lines, a form feed parts old from new."""
    return _FOLDED.sub(lambda lines: lines[0].replace("\f", ""), text) if name == "html" else text


@cache
def _validator():
    schema = json.loads(files("ses_diff").joinpath("report.schema.json").read_bytes())
    return jsonschema.Draft202012Validator(schema)


def _speaks(text, truth, view):
    said_identical = text.startswith("Files ") and text.endswith(" are identical\n")
    if truth.differs:
        return bool(text) and not said_identical
    return said_identical if view.report_identical else not text


def _side_by_side(text, truth, view):
    rows = [row for row in text.split("\n") if "│" in row and row.replace("│", "").replace("↪", "").isascii()]
    return _speaks(text, truth, view) and all(len(row) <= view.width for row in rows)


def _script(text, truth, view):
    edits = re.findall(r"^(?:At position|[-+~]) \d+ ", text, re.MULTILINE)
    return _speaks(text, truth, view) and (len(edits) == (truth.distance or 0) or _SAME_TEXT in text)


def _matrix(text, truth, view):
    if truth.binary or _SAME_TEXT in text:
        return _speaks(text, truth, view)
    return not truth.differs or re.findall(r"\[(\d+)\]$", text, re.MULTILINE)[-1] == str(truth.distance)


def _stat(text, truth, view):
    if truth.distance is None or not truth.gated:
        return ("|" in text) == truth.differs and "distance" not in text
    return re.search(rf"distance (≤ )?{truth.distance}\b", text)


def _json_patch(text, truth, view):
    if truth.binary and truth.differs:
        return text.startswith("Binary files ")
    steps = json.loads(text)
    if not view.guards and any(step["op"] == "test" and "encodings" not in step for step in steps):
        return False
    return (truth.differs or not steps) and (bool(steps) or not truth.distance)


def _json(text, truth, view):
    report = json.loads(text)
    [file], summary = report["files"], report["summary"]
    distance = truth.distance if truth.differs else 0
    said = (
        file["status"] == "modified",
        summary["changed"],
        file["fails"],
        summary["failed"],
        file["distance"],
    )
    if truth.texts:
        lines = _LINE.findall(truth.texts[0])
        for hunk in reversed(file["hunks"]):
            place = slice(hunk["old_start"] - 1, hunk["old_start"] - 1 + hunk["old_count"])
            old, new = (
                [x["text"] for x in hunk["lines"] if x["kind"] != kind] for kind in ("added", "removed")
            )
            expect("json's hunks hold the old text", lines[place] == old)
            lines[place] = new
        expect("json's hunks make the new text", "".join(lines) == truth.texts[1])
    return said == (truth.differs, truth.differs, truth.fails, truth.fails, distance)


def _html(text, truth, view):
    return (
        text.rstrip().endswith("</html>")
        and (not re.search("(No|Only ignored) differences", text)) == truth.differs
    )


def _markdown(text, truth, view):
    expect("markdown is within its limit", len(text.encode()) <= view.max_size, view.max_size)
    return view.max_size < 300 or (not re.search("(No|Only ignored) differences", text)) == truth.differs


def _github(text, truth, view):
    return set(re.findall(r"^\s*::(error|notice)(?! title=Ignored)", text, re.MULTILINE)) == _level(
        truth, "error", "notice"
    )


def _gitlab(text, truth, view):
    issues = [issue for issue in json.loads(text) if issue["check_name"] != "ses-diff/ignored"]
    distinct = len({issue["fingerprint"] for issue in issues}) == len(issues)
    return distinct and {issue["severity"] for issue in issues} == _level(truth, "major", "info")


def _junit(text, truth, view):
    suites = ElementTree.fromstring(text)
    tags = {part.tag for part in suites.iterfind("testsuite/testcase/*")}
    return int(suites.get("failures")) == truth.fails and tags == _level(truth, "failure", "system-out")


def _level(truth, failing, allowed):
    return {failing if truth.fails else allowed} if truth.differs else set()


_CHECKS = {
    "side-by-side": _side_by_side,
    "script": _script,
    "script-short": _script,
    "matrix": _matrix,
    "stat": _stat,
    "json-patch": _json_patch,
    "json": _json,
    "html": _html,
    "markdown": _markdown,
    "github": _github,
    "gitlab": _gitlab,
    "junit": _junit,
}
