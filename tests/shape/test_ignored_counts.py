"""Distances, gates and scripts count the changes that the diff shows, and none that -B or -I drop."""

import json
import random
import subprocess

import pytest
from rapidfuzz.distance import Levenshtein
from support.command import run
from support.reports import Files, report

from ses_diff.engine import anchors
from ses_diff.engine.budget import Budget
from ses_diff.model.options import FOR_DISTANCE, DiffOptions, Gate
from ses_diff.model.source import Source
from ses_diff.shape import alignment
from ses_diff.tokenizers import GRANULARITIES
from ses_diff.tokenizers.ignore import Ignore

COMMENTS = Ignore(blank_lines=True, matching=("^#",))
MIDDLE = "".join(f"Line {i}.\n" for i in range(9))
OLD, NEW = f"# Made on Monday.\n\n{MIDDLE}\nA cat.\n", f"# Built Friday!\n\n\n{MIDDLE}\nA cot.\n"


def files(old, new, ignore=COMMENTS, granularity="line", **options):
    sources = Source("old", old.encode()), Source("new", new.encode())
    return Files(*sources, DiffOptions(ignore=ignore, **options).with_unit(granularity))


def compared(*given, **options):
    return files(*given, **options).diff(FOR_DISTANCE._replace(measure=True))


@pytest.mark.parametrize("granularity", GRANULARITIES)
def test_a_dropped_hunk_is_not_counted(granularity):
    comparison = compared(OLD, NEW, granularity=granularity, gate=Gate(max_distance=1))
    assert (comparison.measure.distance, comparison.fails) == (1, False)
    both = [files(OLD, NEW, granularity=granularity, gate=Gate(max_distance=1))]
    assert len(report("script", both).splitlines()) == 1
    steps = [step["op"] for step in json.loads(report("json-patch", both))]
    assert steps[0] == "test" and [step for step in steps if step != "test"] == ["replace"]
    assert compared(OLD, NEW, granularity=granularity, gate=Gate(max_distance=0)).fails


def test_a_dropped_hunk_of_a_json_document_is_not_counted():
    old, new = (json.dumps({"at": at, "list": [*range(9)], "z": z}) for at, z in [(1, 2), (3, 4)])
    assert compared(old, new, Ignore(matching=('"at"',)), granularity="json").measure.distance == 1


def test_added_comments_do_not_raise_the_similarity():
    comparison = compared("a\nb\nc\nd\n", "#\n" * 96 + "a\nb\nc\nx\n", context=0)
    assert comparison.measure[:3] == (1, 0.75, True)


def test_stat_and_the_gates_agree_on_the_command_line():
    result = run("--strings", "-gline", "-U3", "-B", "-I^#", "--stat", "--max-distance=1", OLD, NEW)
    assert result.returncode == 0 and b"| 2 +-  distance 1," in result.stdout


def test_a_last_line_without_a_newline_is_not_joined_to_a_dropped_line():
    comparison = compared("x\na\n# end\n", "y\na", COMMENTS._replace(all_space=True), context=0)
    assert comparison.measure.distance == 1


@pytest.mark.parametrize("context", [0, 1, 3])
def test_the_distance_is_to_what_gnu_diff_and_patch_make(tmp_path, context):
    rng = random.Random(context)
    old = "".join(f"line {i}\n" for i in range(30))
    (tmp_path / "old").write_text(old)
    for _ in range(15):
        lines = old.splitlines(keepends=True)
        for at in sorted(rng.sample(range(30), 5), reverse=True):
            lines.insert(at, rng.choice([f"# {at}\n", "\n", f"real {at}\n"]))
        new = "".join(lines) + "end\n"
        # GNU diff may repeat context between two hunks, hence a patch program that allows fuzz.
        script = f"diff -U{context} -B -I^# old - | patch --silent --fuzz=3 --output=- old"
        made = subprocess.check_output(script, shell=True, cwd=tmp_path, input=new, text=True)
        by_line, by_char = (compared(old, new, granularity=g, context=context) for g in ("line", "char"))
        assert by_line.measure.distance == made.count("\n") - 30 == sum(by_line.counts())
        assert by_char.measure.distance == Levenshtein.distance(old, made)


@pytest.fixture
def tiny_budget(monkeypatch):
    for name in "SMALL", "LARGE":
        monkeypatch.setattr(alignment, name, Budget(limit=1, cells=0))
    monkeypatch.setattr(anchors, "_EVEN_PIECE", 4)


def test_the_verdict_is_exact_past_the_work_budget(tiny_budget):
    old, new = "# old\n" * 7 + MIDDLE, MIDDLE + "# new\n" * 7
    assert not compared(old, new).differs
    rest = MIDDLE.upper()
    for bound, fails in (1, False), (0, True):
        assert compared(f"{old}{rest}x\n", f"{new}{rest}y\n", gate=Gate(bound)).fails == fails


def test_a_gate_corrects_a_distance_that_was_measured_past_the_budget(tiny_budget):
    given = f"x\n{MIDDLE}", f"{MIDDLE}x\n", Ignore()
    assert compared(*given).measure.distance > 2
    comparison = compared(*given, gate=Gate(2))
    assert (comparison.fails, comparison.measure.distance) == (False, 2)


@pytest.mark.parametrize("blank_lines", [False, True])
@pytest.mark.parametrize("context", [0, 3])
@pytest.mark.parametrize("new", ["a\nb\nc\n", "x\nb\nc"])
def test_a_patch_can_add_lines_after_an_ignored_missing_newline(tmp_path, new, context, blank_lines):
    ignore = Ignore(all_space=True, blank_lines=blank_lines)
    patch = report("unified", [files("a\nb", new, ignore, context=context)])
    (tmp_path / "old").write_text("a\nb")
    subprocess.run(["patch", "--fuzz=0", "old"], cwd=tmp_path, input=patch, text=True, check=True)
    assert (tmp_path / "old").read_text() == new
