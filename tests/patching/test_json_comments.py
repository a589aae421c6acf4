"""JSON with comments and trailing commas: compared by value, and patched with its comments kept."""

import json
import random
import re

import pytest
from support.command import run

import ses_diff
from ses_diff.errors import DiffError

CONFIG = """\
// Shared settings
{
  "options": {
    /* Language */
    "target": "es5", // for old browsers
    // "strict": true,
    "url": "http://a/*b*/",
    "lib": ["dom", /* and */ "es5",],
    "paths": {
      // none yet
    } // the last
  },
}
"""
VALUE = {"options": {"target": "es5", "url": "http://a/*b*/", "lib": ["dom", "es5"], "paths": {}}}


def patched(text, *operations):
    return ses_diff.apply_patch(json.dumps(operations), text, granularity="json")


def test_a_commented_document_equals_its_value():
    assert ses_diff.diff(CONFIG, json.dumps(VALUE), "json").render("json-patch") == "[]\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[1 /* open", "1:4: invalid JSON: a comment is not closed"),
        ("// one\n[,]", "2:2: invalid JSON"),
        ("[1,,]", "1:4: invalid JSON"),
        ('/* a\nb */ {"a": 1, "a": 2,}', "2:15: duplicate key"),
    ],
)
def test_a_fault_is_still_reported_at_its_place(text, message):
    with pytest.raises(DiffError, match=message):
        ses_diff.diff(text, "1", "json")


def test_a_change_of_comments_is_told_in_one_line():
    result = run("--strings", "-g", "json", CONFIG, CONFIG.replace("old browsers", "new browsers"))
    assert (result.returncode, result.stdout) == (0, b"[]\n")
    assert result.stderr.count(b"\n") == 1 and b"the comments differ" in result.stderr
    assert run("--strings", "-g", "json", CONFIG, CONFIG.replace("dom", "web")).stderr == b""


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
@pytest.mark.parametrize(
    ("op", "path", "before", "after"),
    [
        ("replace", "target", '"es5", //', "1, //"),
        ("add", "new", "} // the last\n", '}, // the last\n    "new": 1\n'),
        ("add", "paths/new", "yet\n", 'yet\n      "new": 1\n'),
        ("add", "lib/-", '"es5",]', '"es5", 1,]'),
        ("remove", "target", '"target": "es5", ', ""),
        ("remove", "url", '    "url": "http://a/*b*/",\n', ""),
    ],
)
def test_a_patch_keeps_the_comments_in_their_places(op, path, before, after, newline):
    text, expected = (each.replace("\n", newline) for each in (CONFIG, CONFIG.replace(before, after)))
    assert patched(text, {"op": op, "path": f"/options/{path}", "value": 1}) == expected


def test_a_comment_moves_with_its_item():
    move = {"op": "move", "from": "/1", "path": "/0"}
    assert patched("[\n 1, // one\n 2 // two\n]", move) == "[\n 2, // two\n 1 // one\n]"


def test_a_patch_that_would_lose_a_comment_is_refused():
    with pytest.raises(DiffError, match="target:10: this comment would be lost"):
        patched(CONFIG, {"op": "remove", "path": "/options/paths"})


def test_random_edits_keep_the_value_and_every_comment():
    rng = random.Random(5)

    def gap():
        return "".join(rng.choices(["", " ", "\n ", "/*c,]*/", "//c,\n", "/*c\n*/"], k=rng.randrange(3)))

    for _ in range(500):
        old, new = (
            {key: rng.randrange(3) for key in rng.sample("vwxyz", rng.randrange(5))} for _ in range(2)
        )
        entries, brackets = [f'"{key}": {value}' for key, value in old.items()], "{}"
        if rng.random() < 0.5:
            old, new, entries, brackets = list(old), list(new), [f'"{key}"' for key in old], "[]"
        inside = ",".join(gap() + entry + gap() for entry in entries) + rng.choice(["", "," * bool(old)])
        text = gap() + brackets[0] + inside + gap() + brackets[1] + gap()
        patch = ses_diff.diff(text, json.dumps(new), "json").render("json-patch")
        result = ses_diff.apply_patch(patch, text, granularity="json")
        assert result.count("c") == text.count("c")
        bare = re.sub(r"(?s)/\*.*?\*/|//[^\n]*", "", result)
        assert json.loads(re.sub(r",\s*([\]}])", r"\1", bare)) == new, (text, result)
