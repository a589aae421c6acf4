"""The operations of RFC 6902, judged by the jsonpatch package, and their inverses."""

import copy
import json
import random

import jsonpatch
import pytest

from ses_diff.documents import editor as json_editor
from ses_diff.documents.editor import BLOCK, OperationFailed, apply_operations
from ses_diff.documents.formats.json import read_json
from ses_diff.documents.operations import inverse, read_patch
from ses_diff.documents.values import MAX_DEPTH, dumps, escape_key
from ses_diff.errors import DiffError

KEYS = ["a", "b", "", "0", "1", "~", "/", "~1", "é"]
# jsonpatch takes true for 1, and a string for an array of characters: so no 0 or 1, and no characters.
SCALARS = [None, True, False, 2, 2.0, -3.5, ""]


def patch_of(*operations):
    return read_patch(json.dumps(operations, indent=1).encode(), "p")


def result(document, patch):
    return json.loads(dumps(apply_operations(read_json(json.dumps(document).encode(), "f").value, patch)))


def op(name, path, other=None):
    return {"op": name, "path": path} | {"from" if name in ("move", "copy") else "value": other}


def any_value(rng, levels=3):
    kind, size = rng.randrange(3) if levels else 0, rng.randrange(4)
    if kind == 1:
        return [any_value(rng, levels - 1) for _ in range(size)]
    return (
        {rng.choice(KEYS): any_value(rng, levels - 1) for _ in range(size)} if kind else rng.choice(SCALARS)
    )


def any_place(rng, value):
    """A pointer and its value. Now and then it leads nowhere."""
    pointer = ""
    while value and isinstance(value, list | dict) and (not pointer or rng.random() < 0.5):
        key = rng.choice(list(value)) if isinstance(value, dict) else rng.randrange(len(value))
        pointer, value = f"{pointer}/{escape_key(str(key))}", value[key]
    if rng.random() < 0.25 or not pointer:
        pointer += "/" + rng.choice(["-", "0", "1", "4", "-1", "+1", "a", "new", "~2", ""])
    return pointer, value


def any_operation(rng, document):
    name = rng.choice(["add", "remove", "replace", "move", "copy", "test"])
    path, there = any_place(rng, document)
    if name in ("move", "copy"):
        return op(name, path, any_place(rng, document)[0])
    return op(name, path, there if name == "test" and rng.random() < 0.7 else any_value(rng, 2))


def judged(document, operation):
    """What jsonpatch makes of the operation, or ... if it refuses."""
    if operation["op"] == "move" and operation["path"].startswith(operation["from"] + "/"):
        return ...  # RFC 6902 forbids it, but jsonpatch checks objects only.
    try:
        return jsonpatch.apply_patch(document, [copy.deepcopy(operation)])
    except (jsonpatch.JsonPatchException, jsonpatch.JsonPointerException, TypeError):
        return ...


def test_generated_operations_give_what_jsonpatch_gives_errors_included():
    rng, refused = random.Random(1), 0
    for _ in range(600):
        start = document = {"a": any_value(rng), "b": [any_value(rng), any_value(rng)]}
        kept = []
        for _ in range(8):
            operation = any_operation(rng, document)
            expected = judged(document, operation)
            if expected is ...:
                refused += 1
                with pytest.raises((OperationFailed, DiffError)):
                    result(start, patch_of(*kept, operation))
            else:
                document = expected
                kept.append(operation)
        assert json.dumps(result(start, patch_of(*kept)), sort_keys=True) == json.dumps(
            document, sort_keys=True
        )
    assert 1000 < refused < 3500


def test_the_inverse_of_generated_guarded_operations_restores_the_document():
    rng, undone = random.Random(2), 0
    for _ in range(600):
        start = document = {"a": any_value(rng), "b": [any_value(rng), any_value(rng)]}
        kept = []
        for _ in range(8):
            operation = any_operation(rng, document)
            after = judged(document, operation)
            if after is ...:
                continue
            name, pointer = operation["op"], jsonpatch.JsonPointer(operation["path"])
            if name in ("remove", "replace"):
                kept.append(op("test", pointer.path, pointer.resolve(document)))
            elif name != "test":
                before = judged(document, op("remove", operation["from"])) if name == "move" else document
                parent, key = pointer.to_last(before) if before is not ... else ({}, "")
                if isinstance(parent, dict) and key in parent:
                    continue  # It overwrites a member.
            kept.append(operation)
            document = after
        assert result(document, inverse(patch_of(*kept))) == start
        undone += len(kept)
    assert undone > 2000


def test_edits_anywhere_in_a_long_array_give_what_jsonpatch_gives():
    rng, length = random.Random(3), 3 * BLOCK
    start = {"long": list(range(length))}
    operations = [op("remove", "/long/5")] * (BLOCK + 9) + [op("add", "/long/7", "x")] * (2 * BLOCK + 9)
    length += BLOCK
    for number in range(3000):
        here, there = (f"/long/{rng.randrange(length - 1)}" for _ in "ab")
        name = rng.choice(["add", "remove", "replace", "move", "copy"])
        operations.append(op(name, here, there if name in ("move", "copy") else number))
        length += (name in ("add", "copy")) - (name == "remove")
        if number % 1000 == 500:
            operations.append(op("copy", f"/{number}", "/long"))
    operations += [op("remove", "/long/0")] * length + [op("add", "/long/-", 5), op("test", "/long", [5])]
    assert result(start, patch_of(*operations)) == jsonpatch.apply_patch(start, operations)


@pytest.mark.parametrize(
    ("operation", "cause"),
    [
        (3, "3 is not an object"),
        ({"path": ""}, '"op" is missing'),
        ({"op": "Add", "path": ""}, 'unknown op "Add"'),
        ({"op": [], "path": ""}, "unknown op []"),
        ({"op": "remove"}, 'remove needs "path"'),
        ({"op": "test", "path": ""}, 'test needs "value"'),
        ({"op": "copy", "path": ""}, 'copy needs "from"'),
        (op("add", "a"), '"a" is not a JSON Pointer'),
        (op("move", "/a", None), "null is not a JSON Pointer"),
        (op("add", "/a~"), "bad escape"),
        (op("move", "/0/1", "/0"), '"/0" cannot move into its own child'),
        (op("remove", ""), "the whole document cannot be removed"),
    ],
)
def test_a_malformed_operation_is_named_with_its_line(operation, cause):
    with pytest.raises(DiffError) as caught:
        read_patch(f"[\n{json.dumps(op('remove', '/x'))},\n\n{json.dumps(operation)}]".encode(), "p")
    assert str(caught.value).startswith(f"p:4: operation 2: {cause}")


@pytest.mark.parametrize("step", ["01", "-1", "+1", "1e0", " 1", "1\n", "١", "²", "", "-", "2", "9" * 5000])
def test_only_a_plain_index_names_an_item(step):
    with pytest.raises(OperationFailed):
        result(["a", "b"], patch_of(op("remove", f"/{step}")))


def test_a_test_compares_by_json_value():
    assert result([1], patch_of(op("test", "/0", 1.0) | {"from": 7, "note": {}})) == [1]
    with pytest.raises(OperationFailed, match='"/0" is 1, not true'):
        result([1], patch_of(op("test", "/0", True)))


def test_the_whole_document_can_be_replaced_and_a_copy_is_deep():
    patch = patch_of(op("add", "", {"a": [[]]}), op("copy", "/b", ""), op("add", "/b/a/0/-", 2))
    assert result(None, patch) == result(None, patch) == {"a": [[]], "b": {"a": [[2]]}}
    assert result({"a": {"b": 2}}, patch_of(op("move", "", "/a"))) == {"b": 2}


@pytest.mark.parametrize("operation", [op("move", "/1/0", "/0"), op("copy", "/1/0", "/0")])
def test_a_result_past_the_depth_limit_is_refused(operation):
    deep = b"[" * (MAX_DEPTH - 1) + b"]" * (MAX_DEPTH - 1)
    with pytest.raises(DiffError, match="operation 1: the result would be nested deeper"):
        apply_operations(read_json(b"[%b, [], []]" % deep, "f").value, patch_of(operation))


def test_copies_cannot_double_a_document_without_end(monkeypatch):
    monkeypatch.setattr(json_editor, "MAX_COPIED", 10_000)
    with pytest.raises(DiffError, match="copies more than the limit"):
        result([], patch_of(*[op("copy", "/-", "")] * 60))


@pytest.mark.parametrize(
    "last", [op("remove", "/a"), op("replace", "/a"), op("add", ""), op("move", "", "/a")]
)
def test_an_operation_that_drops_an_unknown_value_has_no_inverse(last):
    with pytest.raises(DiffError, match=r"operation 2: cannot reverse .* guards"):
        inverse(patch_of(op("test", "/b"), last))


@pytest.mark.parametrize(
    "operations",
    [
        [op("add", "/a", 2)],
        [op("test", "/a", 1), op("replace", "/a", 2)],
        [op("test", "/a", 1), op("remove", "/a")],
        [op("copy", "/a", "/b")],
        [op("move", "/a", "/b")],
    ],
)
def test_an_inverse_never_drops_a_value_that_it_does_not_know(operations):
    with pytest.raises(OperationFailed):
        result({"a": "mine", "b": 2}, inverse(patch_of(*operations)))
