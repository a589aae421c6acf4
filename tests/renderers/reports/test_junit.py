from xml.etree import ElementTree  # It parses with expat.

from hypothesis import given
from support.reports import pair, report, scattered, trees

from ses_diff.comparison.gate import Gate
from ses_diff.renderers.reports import junit


def suite(found):
    return ElementTree.fromstring(report("junit", found).encode()).find("testsuite")


@given(trees)
def test_any_content_makes_well_formed_xml_with_the_right_counts(found):
    parsed = suite(found)
    assert [case.find("failure") is not None for case in parsed] == (
        [each.diff().differs for each in found] or [False]
    )
    assert int(parsed.get("tests")) == max(len(found), 1)
    assert int(parsed.get("failures")) == len(parsed.findall("testcase/failure"))


def test_markup_reads_back_as_typed():
    text = '<i a="1">&amp;\t]]>'
    [case] = suite([pair(b"a\n", f"{text}\n".encode(), text)])
    assert case.get("name") == text
    assert case.findtext("failure") == f"--- old/{text}\n+++ new/{text}\n@@ -1 +1 @@\n-a\n+{text}\n"


def test_what_xml_bans_is_spelled_out():
    assert "+␛␌␍<U+FFFE>x\n" in suite([pair(b"a\n", "\x1b\f\r\ufffex\n".encode())])[0].findtext("failure")


def test_what_a_gate_allows_passes_and_keeps_its_diff():
    gate = Gate(max_distance=1)
    allowed, failed = parsed = suite([scattered(1, "a", gate=gate), scattered(2, "b", gate=gate)])
    assert parsed.get("failures") == "1"
    assert allowed.find("failure") is None and "+other 5" in allowed.findtext("system-out")
    assert "distance 2 is over the maximum of 1" in failed.find("failure").get("message")


def test_a_long_diff_is_cut_and_says_so():
    *diff, last = suite([scattered(2000)])[0].findtext("failure").splitlines()[2:]
    assert 65000 < len("\n".join(diff)) <= 65536
    assert last == f"To fit 65,536 bytes: {2000 - len(diff) // 9} of 2000 hunks left out"


def test_nothing_to_compare_is_one_passing_case():
    [case] = parsed = suite([])
    assert (parsed.get("tests"), list(case)) == ("1", [])


def test_names_are_unique():
    found = [pair(b"a", b"b", name) for name in ("f", "f (2)", "f", "f")]
    assert len({case.get("name") for case in suite(found)}) == 4


def test_a_large_report_is_cut_to_fit_and_still_fails(monkeypatch):
    monkeypatch.setattr(junit, "_REPORT_SIZE", 100_000)
    found = [pair(None, b"<&>\n" * 500, f"{number}") for number in range(600)]
    assert len(report("junit", found)) < 101_000
    *listed, rest = suite(found)
    assert len(listed) > 100 and rest.get("name") == f"{600 - len(listed)} more files"
    assert rest.find("failure") is not None
