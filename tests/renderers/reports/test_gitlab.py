import json

from hypothesis import given
from support.command import run
from support.reports import numbered, pair, report, scattered, trees

from ses_diff.comparison.gate import Gate


def issues(found):
    return json.loads(report("gitlab", found))


def fingerprints(found):
    return [issue["fingerprint"] for issue in issues(found)]


@given(trees)
def test_every_issue_has_what_gitlab_requires(found):
    parsed = issues(found)
    json.dumps(parsed, ensure_ascii=False).encode()  # Fails on a lone surrogate.
    assert len({issue["fingerprint"] for issue in parsed}) == len(parsed)
    assert len(parsed) >= sum(files.diff().differs for files in found)
    for issue in parsed:
        assert issue["description"] and issue["check_name"] and issue["severity"] == "major"
        assert issue["location"]["path"].startswith(("new/", "old/"))
        assert 1 <= issue["location"]["lines"]["begin"] <= issue["location"]["lines"]["end"]


def test_an_issue_points_at_its_lines():
    [issue] = issues([pair(numbered(9), numbered(9, (4, 5)))])
    assert issue["location"] == {"path": "new/file.txt", "lines": {"begin": 4, "end": 5}}
    assert issue["description"] == "2 lines changed: -line 4 → +other 4"


def test_fingerprints_outlast_a_shift():
    old, new = numbered(30), numbered(30, (10, 20))
    assert fingerprints([pair(old, b"first\n" + new)])[1:] == fingerprints([pair(old, new)])


def test_equal_changes_keep_their_own_fingerprints():
    old, new = (b"x\n" + numbered(9)) * 3, (b"y\n" + numbered(9)) * 3
    assert len(set(fingerprints([pair(old, new, "a"), pair(old, new, "b")]))) == 6


def test_what_a_gate_allows_is_information():
    gate = Gate(max_distance=1)
    found = issues([scattered(1, "a", gate=gate), scattered(2, "b", gate=gate)])
    assert [issue["severity"] for issue in found] == ["info", "major", "major"]


def test_nothing_differs():
    assert issues([]) == issues([pair(b"a", b"a")]) == []


def test_folders_named_like_gits_prefixes_keep_their_names(tmp_path):
    for side in "ab":
        (tmp_path / side).mkdir()
        (tmp_path / side / "f").write_text(side)
    [issue] = json.loads(run("-r", "-f", "gitlab", "a", "b", cwd=tmp_path).stdout)
    assert issue["location"]["path"] == "b/f"
