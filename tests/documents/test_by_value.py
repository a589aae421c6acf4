import json
import random

import jsonpatch
import pytest
from hypothesis import given
from hypothesis import strategies as st
from rapidfuzz.distance import Levenshtein
from support.command import run

import ses_diff

keys = st.sampled_from(["a", "b", "id", "", "a/b", "~1", "0", "é"])
documents = st.recursive(
    st.none() | st.booleans() | st.integers(2, 6) | keys,
    lambda inner: st.lists(inner, max_size=6) | st.dictionaries(keys, inner, max_size=4),
    max_leaves=25,
)


def patch(old, new, guards=False):
    texts = (side if isinstance(side, str | bytes) else json.dumps(side) for side in (old, new))
    return json.loads(ses_diff.diff(*texts, granularity="json").render(guards=guards))


def view(old, new, name="unified"):
    return ses_diff.diff(old, new, granularity="json", context=1).render(name)


@given(documents, documents, st.booleans())
def test_jsonpatch_rebuilds_the_new_document(old, new, guards):
    # The package cannot replace the root with every kind of value, so the patch is moved one level down.
    operations = [
        step | {key: f"/doc{step[key]}" for key in ("path", "from") if key in step}
        for step in patch(json.dumps(old), json.dumps(new), guards)
    ]
    assert jsonpatch.apply_patch({"doc": old}, operations) == {"doc": new}


@pytest.mark.parametrize("wrap", [lambda n: n, lambda n: {"id": n % 7, "tags": [n]}])
def test_shuffled_arrays_are_rebuilt(wrap):
    rng = random.Random(5)
    for _ in range(600):
        old, new = ([wrap(rng.randrange(2, 14)) for _ in range(rng.randrange(14))] for _ in range(2))
        assert jsonpatch.apply_patch(old, patch(old, new, guards=True)) == new


def test_an_array_of_scalars_never_takes_more_operations_than_its_distance():
    rng = random.Random(6)
    for _ in range(600):
        old, new = ([rng.randrange(8) for _ in range(rng.randrange(14))] for _ in range(2))
        assert len(patch(old, new)) <= Levenshtein.distance(old, new)


def users(count):
    return [{"id": n, "name": f"user {n}", "active": True} for n in range(count)]


def test_one_insertion_into_a_long_array_is_one_add():
    new = users(5000)
    new.insert(3, {"id": -1})
    assert patch({"users": users(5000)}, {"users": new}) == [
        {"op": "add", "path": "/users/3", "value": {"id": -1}}
    ]


def test_a_substituted_element_is_descended_into():
    new = users(9)
    new[3]["name"] = "Ada"
    assert patch({"users": users(9)}, {"users": new}, guards=True) == [
        {"op": "test", "path": "/users/3/id", "value": 3},
        {"op": "test", "path": "/users/3/name", "value": "user 3"},
        {"op": "replace", "path": "/users/3/name", "value": "Ada"},
    ]


def test_edited_elements_find_their_own_versions_past_an_insertion():
    new = [{"id": -1, "name": "first", "active": False}] + [user | {"active": False} for user in users(300)]
    operations = patch(users(300), new)
    assert [step["path"] for step in operations] == ["/0", *(f"/{n}/active" for n in range(1, 301))]


@pytest.mark.parametrize(("source", "target"), [(0, 7), (7, 0), (2, 3)])
@pytest.mark.parametrize("old", [users(8), list(range(8))])
def test_a_moved_element_is_one_move(old, source, target):
    new = list(old)
    new.insert(target, new.pop(source))
    [operation] = patch(old, new)
    assert operation["op"] == "move"
    assert jsonpatch.apply_patch(old, [operation]) == new


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ('{"a": 1, "b": [2]}', '{ "b":[2.0],\r\n"a":10e-1}', []),
        ('{"on":[0]}', '{"on":[false]}', [{"op": "replace", "path": "/on/0", "value": False}]),
        ('{"a/b": {"~": 1}}', '{"a/b": {}}', [{"op": "remove", "path": "/a~1b/~0"}]),
        ('{"was": [1]}', '{"now": [1]}', [{"op": "move", "from": "/was", "path": "/now"}]),
        ("[]", "{}", [{"op": "replace", "path": "", "value": {}}]),
        ('["é"]'.encode("utf-16"), '["\\u00e9"]'.encode("utf-8-sig"), []),
    ],
)
def test_documents_are_compared_by_value(old, new, expected):
    assert patch(old, new) == expected


def test_operations_apply_in_order():
    assert jsonpatch.apply_patch([7, 8, [5, 6], 9], patch([7, 8, [5, 6], 9], [7, 5, [6, 4]])) == [
        7,
        5,
        [6, 4],
    ]


def test_long_numbers_keep_every_digit():
    number = "0.1000000000000000000000000000001"
    assert f'"value": {number}}}' in ses_diff.diff("[0.1]", f"[{number}]", granularity="json").render()


def test_the_deepest_documents_are_compared():
    old, new = (f"{'[' * 500}{n}{']' * 500}" for n in (1, 2))
    assert patch(old, new) == [{"op": "replace", "path": "/0" * 500, "value": 2}]
    assert view(old, new).count("\n-") == 1


def test_views_ignore_layout_key_order_and_number_spelling():
    shown = view('{"z": 1.0, "a": {"list": [1, 2]}}', '{"a":{"list":[1,2,3]},"z":1}')
    assert shown.splitlines()[3:] == ["       2,", "+      3,", "     ],"]


def test_a_hunk_is_headed_by_its_pointer():
    old, new = (json.dumps({"users": [{"name": name}]}) for name in ("Ada", "Eve"))
    assert '@@ /users/0\n    {\n      "name": "[-Ada-]{+Eve+}",\n' in view(old, new, "inline")


def test_the_command_reports_invalid_json_with_its_place(tmp_path):
    (tmp_path / "bad.json").write_text('{\n  "a": 1,\n  "a": 2}')
    result = run("-g", "json", "bad.json", "bad.json", cwd=tmp_path)
    assert (result.returncode, result.stdout) == (2, b"")
    assert result.stderr.startswith(b"ses-diff: bad.json:3:3: ")


@pytest.mark.parametrize(("flags", "output"), [([], b"[]\n"), (["-q"], b""), (["-y"], b"")])
def test_equal_documents_exit_0(tmp_path, flags, output):
    (tmp_path / "a").write_text('{"a": 1, "b": 2}')
    result = run("-g", "json", *flags, "a", "-", cwd=tmp_path, stdin=b'{"b":2,"a":1}')
    assert (result.returncode, result.stdout, result.stderr) == (0, output, b"")


def test_a_tree_goes_on_past_an_invalid_document(tmp_path):
    for side, texts in {"a": {"x": "{", "y": "[1,2,3]"}, "b": {"x": "{}", "y": "[2,3,1]", "z": "7"}}.items():
        (tmp_path / side).mkdir()
        for name, text in texts.items():
            (tmp_path / side / name).write_text(text)
    result = run("-r", "-g", "json", "a", "b", cwd=tmp_path)
    assert result.returncode == 2 and result.stderr.startswith(b"ses-diff: a/x:1:2: ")
    refusal, *operations = json.loads(result.stdout)
    assert refusal["op"] == "test" and refusal["incomplete"].startswith("a/x:1:2: ")
    assert jsonpatch.apply_patch({"y": [1, 2, 3]}, operations) == {"y": [2, 3, 1], "z": 7}


def test_no_guards_leaves_the_tests_out_of_a_text_patch():
    result = run("--strings", "-f", "json-patch", "--no-guards", "cat", "cut")
    assert json.loads(result.stdout) == [{"op": "replace", "path": "/1", "value": "u"}]
