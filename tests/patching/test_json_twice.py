"""A JSON patch that ses-diff wrote does not fit its own result."""

import json
import random
from itertools import pairwise

import jsonpatch
import pytest

import ses_diff
from ses_diff.errors import PatchError
from ses_diff.tokenizers import tokenize

PIECES = {"line": ["a\n", "a\n", "b\n"], "word": ["a ", "a ", "b ", "a\n"], "char": ["a", "a", "b"]}


def patch_of(old, new, granularity):
    return ses_diff.diff(old, new, granularity).render("json-patch")


def assert_applies_once(patch, old, granularity):
    result = ses_diff.apply_patch(patch, old, granularity=granularity)
    with pytest.raises(PatchError, match="applied already"):
        ses_diff.apply_patch(patch, result, granularity=granularity)
    with pytest.raises(PatchError, match="does not fit"):
        ses_diff.apply_patch(patch, old, granularity=granularity, reverse=True)
    return result


def random_value(rng, depth=3):
    kind = rng.randrange(3) if depth else 0
    if kind == 1:
        return [random_value(rng, rng.randrange(depth)) for _ in range(rng.randrange(5))]
    if kind == 2:
        return {key: random_value(rng, depth - 1) for key in rng.sample(["a", "0", "~/"], rng.randrange(3))}
    return rng.choice(["x", "x", "y", None])


def changed(rng, value):
    """Mostly by additions and moves, which have the least to test."""
    if isinstance(value, dict):
        return {key: changed(rng, child) for key, child in value.items()} | rng.choice([{}, {}, {"b": "x"}])
    if not isinstance(value, list):
        return value
    items = [changed(rng, item) for item in value]
    if items and rng.random() < 0.4:
        taken = items.pop(rng.randrange(len(items)))
    else:
        taken = rng.choice([*items, "x"])
    if rng.random() < 0.7:
        items.insert(rng.randint(0, len(items)), taken)
    return items


@pytest.mark.parametrize("granularity", PIECES)
def test_a_patch_of_repeated_tokens_applies_once(granularity):
    rng = random.Random(granularity)
    for _ in range(300):
        old, new = ("".join(rng.choices(PIECES[granularity], k=rng.randrange(6))) for _ in range(2))
        if old != new:
            patch = patch_of(old, new, granularity)
            assert assert_applies_once(patch, old, granularity) == new
            assert "".join(jsonpatch.apply_patch(list(tokenize(old.encode(), granularity)), patch)) == new
            assert ses_diff.apply_patch(patch, new, granularity=granularity, reverse=True) == old


def test_a_patch_made_under_an_ignore_option_applies_once(ses_diff_of):
    rng = random.Random(3)
    for _ in range(100):
        old, new = ("".join(rng.choices(["a\n", "A\n", "b\n"], k=rng.randrange(6))) for _ in range(2))
        if old.lower() != new.lower():
            patch = ses_diff_of("--strings", "-i", "-g", "line", "-f", "json-patch", old, new)
            assert assert_applies_once(patch, old, "line").lower() == new.lower()


@pytest.mark.parametrize(
    ("flag", "pieces"),
    [("-w", ["a\n", " a\n", "a \n", "b\n"]), ("--mask=Q.", ["Q1\n", "Q2\n", "a\n", "a\n"])],
)
def test_a_patch_applies_once_without_quoting_a_masked_token(ses_diff_of, flag, pieces):
    rng = random.Random(5)
    for _ in range(100):
        old, new = ("".join(rng.choices(pieces, k=rng.randrange(6))) for _ in range(2))
        patch = ses_diff_of("--strings", flag, "-g", "line", "-f", "json-patch", old, new)
        operations = json.loads(patch or "[]")
        if operations and ses_diff.apply_patch(patch, old, granularity="line") != old:
            assert_applies_once(patch, old, "line")
            for operation, following in pairwise([*operations, {"op": None}]):
                if operation["op"] == "test" and "Q" in operation["value"]:
                    assert following["op"] in ("remove", "replace")


def test_a_patch_of_a_document_applies_once():
    rng = random.Random(4)
    for _ in range(1000):
        old = random_value(rng)
        if (new := changed(rng, old)) != old:
            patch = patch_of(json.dumps(old), json.dumps(new), "json")
            assert json.loads(assert_applies_once(patch, json.dumps(old), "json")) == new
            assert jsonpatch.apply_patch(old, patch) == new
            undone = ses_diff.apply_patch(patch, json.dumps(new), granularity="json", reverse=True)
            assert json.loads(undone) == old


def test_other_appliers_refuse_an_insertion_twice_where_a_test_can_show_it():
    patch = patch_of('["a", "b"]', '["a", "a", "b"]', "json")
    with pytest.raises(jsonpatch.JsonPatchTestFailed):
        jsonpatch.apply_patch(["a", "a", "b"], patch)


def test_an_addition_at_the_end_does_not_fit_a_file_that_has_grown():
    with pytest.raises(PatchError, match="exists already"):
        ses_diff.apply_patch(patch_of("a\n", "a\nb\n", "line"), "a\nmore\n")


def test_a_new_member_does_not_overwrite_one_that_came_meanwhile():
    patch = patch_of("{}", '{"a": 1}', "json")
    assert ses_diff.apply_patch(patch, '{"b": 2}', granularity="json") == '{"b": 2, "a": 1}'
    with pytest.raises(PatchError, match="exists already"):
        ses_diff.apply_patch(patch, '{"a": 2}', granularity="json")


def test_a_patch_without_guards_is_bare_and_applies_again(ses_diff_of):
    patch = ses_diff_of("--strings", "-g", "json", "--no-guards", "[1]", "[1, 2]")
    assert json.loads(patch) == [{"op": "add", "path": "/1", "value": 2}]
    assert ses_diff.apply_patch(patch, "[1, 2]", granularity="json") == "[1, 2, 2]"


@pytest.mark.parametrize("ignoring", [{"ignore_case": True}, {"mask": ["Q."]}], ids=str)
@pytest.mark.parametrize("wrap", [lambda items: items, lambda items: {"k": "Q1", "items": items}])
def test_a_patch_by_value_applies_once_though_values_are_ignored(ignoring, wrap):
    rng = random.Random(6)
    for _ in range(150):
        items = (rng.choices(["a", "A", "b", "Q1", "Q2"], k=rng.randint(1, 5)) for _ in range(2))
        old, new = (json.dumps(wrap(each)) for each in items)
        patch = ses_diff.diff(old, new, "json", **ignoring).render("json-patch")
        if (expected := jsonpatch.apply_patch(json.loads(old), patch)) != json.loads(old):
            assert json.loads(assert_applies_once(patch, old, "json")) == expected
