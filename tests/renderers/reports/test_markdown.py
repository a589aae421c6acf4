import re

import html5lib
import pytest
from hypothesis import given
from hypothesis import strategies as st
from markdown_it import MarkdownIt
from support.reports import AWKWARD, numbered, pair, report, scattered, trees

from ses_diff.comparison.gate import Gate
from ses_diff.renderers.visible import visible

OUR_TAGS = {"h3", "p", "em", "strong", "table", "thead", "tbody", "tr", "th", "td"}
OUR_TAGS |= {"code", "pre", "details", "summary"}


def page(found, **view):
    html = (
        MarkdownIt("commonmark").enable(["table", "strikethrough"]).render(report("markdown", found, **view))
    )
    return html5lib.parse(html, namespaceHTMLElements=False).find("body")


def diffs(body):
    return [code.text for code in body.findall("details/pre/code")]


@given(trees, st.integers(1, 1500) | st.just(65536))
def test_no_content_adds_markup_or_passes_the_limit(found, limit):
    assert 0 < len(report("markdown", found, max_size=limit).encode()) <= limit
    body = page(found, max_size=limit)
    assert {element.tag for element in body.iterfind(".//*")} <= OUR_TAGS
    assert len(diffs(body)) == len(body.findall(".//details")) == len(body.findall(".//pre"))
    if limit == 65536:
        changed = [diff for files in found if (diff := files.diff()).differs]
        names = [visible(diff.name).replace("\t", "␉") for diff in changed]
        assert [code.text for code in body.findall("table/tbody/tr/td/code")] == names
        assert [code.text for code in body.findall("details/summary/code")] == names


@pytest.mark.parametrize("text", [text for text in AWKWARD if text.isprintable()])
def test_names_and_lines_stay_text(text):
    name = f"{text}a{text}"
    body = page([pair(f"{text}\na\n".encode(), f"{text}\nb\n".encode(), name)])
    assert body.find("table/tbody/tr/td/code").text == body.find("details/summary/code").text == name
    assert diffs(body)[0].split("\n")[1:] == [f" {text}", "-a", "+b", ""]


def test_every_limit_is_kept_and_every_cut_is_told():
    found = [scattered(3, "山.txt"), pair(None, "é".encode() * 300 + b"```\n", "long"), pair(b"\0", b"\0\1")]
    whole = report("markdown", found)
    for limit in range(1, len(whole.encode())):
        text = report("markdown", found, max_size=limit)
        assert 0 < len(text.encode()) <= limit
        assert limit < 30 or "left out" in text or "cut short" in text
    assert report("markdown", found, max_size=len(whole.encode())) == whole


def test_cuts_fall_between_hunks():
    body = page([scattered(100)], max_size=2000)
    shown = re.split(r"^@@.*\n", diffs(body)[0], flags=re.MULTILINE)[1:]
    assert len(shown) > 10 and all(hunk.count("\n") == 8 for hunk in shown)
    assert body.find("details/p/em").text == f"{100 - len(shown)} of 100 hunks left out."


def test_large_files_share_what_small_ones_leave():
    found = [scattered(500, "first"), scattered(1, "small"), scattered(200, "last")]
    first, small, last = diffs(page(found, max_size=10000))
    assert small.count("\n") == 9
    assert abs(len(first) - len(last)) < 300 and len(first) + len(last) > 8500


def test_room_that_a_huge_hunk_cannot_use_goes_to_other_files():
    lopsided = pair(numbered(9000), numbered(9000, {5, *range(100, 9000)}), "lopsided")
    first, second, _ = diffs(page([scattered(60, "a"), scattered(60, "b"), lopsided], max_size=10000))
    assert min(len(first), len(second)) > 4000


def test_a_rewrite_that_cannot_fit_shows_both_sides():
    [diff] = diffs(page([pair(numbered(5000), numbered(5000, range(5001)))], max_size=2000))
    assert diff.count("\n-line") > 50 and diff.count("\n+other") > 50 and diff.count("⋮") == 2


def test_a_huge_line_is_shortened_around_its_change():
    filler = b"f(x);" * 40000
    [diff] = diffs(page([pair(filler + b"OLD" + filler, filler + b"NEW" + filler)]))
    assert "OLD" in diff and "NEW" in diff


def test_the_count_of_files_left_out_is_right():
    body = page([scattered(2, f"folder/{number}.txt") for number in range(2000)])
    rows, sections = len(body.findall("table/tbody/tr")), len(diffs(body))
    assert rows > 500 and sections > 30
    assert body.find("h3").text == "2000 files changed, 4000 insertions(+), 4000 deletions(-)"
    assert f"{2000 - rows} files left out of the table, {2000 - sections} diffs left" in body[-1][0].text


def test_files_past_a_gate_come_first():
    gate = Gate(max_distance=1)
    found = [scattered(1, f"{number}.txt", gate=gate) for number in range(200)]
    body = page([*found, scattered(2, "drifted", gate=gate)], max_size=2000)
    assert body.find("table/tbody/tr/td/code").text == "drifted"
    assert "distance 2 is over the maximum of 1" in diffs(body)[0]


def test_nothing_differs():
    assert report("markdown", []) == report("markdown", [pair(b"a", b"a")]) == "### No differences\n"
