"""A JSON patch edits the item that it was made for, or is refused, by jsonpatch as by ses-patch."""

import json
import random

import jsonpatch
import pytest

import ses_diff
from ses_diff.errors import PatchError
from ses_diff.tokenizers import tokenize


def patch_of(old, new, granularity="json"):
    if granularity == "json":
        old, new = json.dumps(old), json.dumps(new)
    return ses_diff.diff(old, new, granularity).render("json-patch")


def results(patch, target, granularity="json", reverse=False):
    """What each applier that takes the patch makes of the target. Only ses-patch can reverse."""
    by_value, found = granularity == "json", []
    try:
        text = json.dumps(target) if by_value else target
        result = ses_diff.apply_patch(patch, text, granularity=granularity, reverse=reverse)
        found.append(json.loads(result) if by_value else result)
    except PatchError:
        pass
    try:
        if not reverse:
            value = target if by_value else list(tokenize(target.encode(), granularity))
            result = jsonpatch.apply_patch(value, patch)
            found.append(result if by_value else "".join(result))
    except (jsonpatch.JsonPatchException, jsonpatch.JsonPointerException):
        pass
    return found


def test_a_user_added_at_the_front_is_not_promoted():
    ann, bob, eve = ({"name": name, "role": "user"} for name in ("ann", "bob", "eve"))
    admin = bob | {"role": "admin"}
    patch = patch_of([ann, bob], [ann, admin])
    assert results(patch, [eve, ann, bob]) == []
    assert results(patch, [eve, bob, ann]) == [[eve, admin, ann]] * 2


def test_a_record_with_an_id_may_have_changed_otherwise():
    patch = patch_of([{"id": 7, "a": 1, "b": 1}], [{"id": 7, "a": 2, "b": 1}])
    assert results(patch, [{"id": 7, "a": 1, "b": 5}]) == [[{"id": 7, "a": 2, "b": 5}]] * 2


# Each makes the items of one record from its name and its state. Only the name tells two records apart.
SHAPES = {
    "id": lambda name, state: [{"role": state, "id": name}],
    "no id": lambda name, state: [{"role": state, "about": {"host": name}}],
    "shared id": lambda name, state: [{"id": 1, "role": state, "host": name}],
    "large": lambda name, state: [{"host": name, "data": [0] * 99, "role": state}],
    "nested": lambda name, state: [{"host": name, "ports": [{"id": 1, "flags": ["x", *state]}]}],
    "rows": lambda name, state: [[name, *state]],
    "scalars": lambda name, state: [name, 0, 0, 0, *state, 0, 0, 0],
    "equal records": lambda name, state: [name, *({"on": letter} for letter in f"xxx{state}xxx")],
    "line": lambda name, state: [f"{token}\n" for token in (name, *"xxxxx", *state, *"xxxxx")],
    "word": lambda name, state: [f"{name} x x x x x {' '.join(state)} x x x x x\n"],
    "char": lambda name, state: [f"{name} {'x' * 12}{state}{'x' * 12}\n"],
}


@pytest.mark.parametrize("shape", SHAPES)
def test_with_look_alikes_added_or_removed_the_right_item_is_edited_or_none(shape):
    rng, applied = random.Random(shape), 0
    granularity = shape if shape in ("line", "word", "char") else "json"

    def build(names, states):
        items = [item for name in names for item in SHAPES[shape](name, states.get(name, "abc"))]
        return items if granularity == "json" else "".join(items)

    for _ in range(120):
        names = rng.sample("ABCDEFGHIJKLMNOP", 12)
        names, spare = names[: rng.randint(2, 8)], names[8:]
        edited = {rng.choice(names): rng.choice(["aXc", "ac", "abXc", "abbc", "bca"])}
        patch = patch_of(build(names, {}), build(names, edited), granularity)
        assert results(patch, build(names, {}), granularity) == [build(names, edited)] * 2
        for _ in range(rng.randint(1, 3)):
            if rng.random() < 0.6 or not names:
                names.insert(rng.randint(0, len(names)), spare.pop())
            else:
                names.pop(rng.randrange(len(names)))
        found = results(patch, build(names, {}), granularity)
        assert all(result == build(names, edited) for result in found)
        applied += len(found)
        # For the reverse patch, the look-alikes are records that are all in the new state.
        alike = dict.fromkeys(names, *edited.values())
        for result in results(patch, build(names, alike), granularity, reverse=True):
            assert result == build(names, alike | dict.fromkeys(edited, "abc"))
    assert applied > 10


@pytest.mark.parametrize("new", ["abXcd", "acd", "acdb"], ids=["add", "remove", "move"])
def test_a_record_is_added_removed_or_moved_only_between_its_neighbours(new):
    def records(names):
        return [{"name": name} for name in names]

    patch = patch_of(records("abcd"), records(new))
    for drifted in "Zabcd", "bcd", "abZcd":
        assert results(patch, records(drifted)) == []


@pytest.mark.parametrize("granularity", ["json", "line"])
def test_a_long_run_of_equal_items_makes_a_small_patch_that_notices_a_shift(granularity):
    def build(before, middle):
        items = ["start\n", *["0\n"] * before, middle, *["0\n"] * 5000, "end\n"]
        return items if granularity == "json" else "".join(items)

    patch = patch_of(build(5000, "0\n"), build(5000, "1\n"), granularity)
    assert len(json.loads(patch)) < 100
    assert results(patch, build(4999, "0\n"), granularity) == []
    assert results(patch, build(5001, "0\n"), granularity) == []


@pytest.mark.parametrize(
    "member",
    [
        {"absent": True},
        {"absent": ""},
        {"absent": "no"},
        {"modes": "x"},
        {"encodings": 1},
        {"incomplete": "no"},
    ],
    ids=str,
)
def test_the_members_of_another_tool_are_ignored(member):
    patch = json.dumps([{"op": "add", "path": "/a", "value": 1} | member])
    assert results(patch, {}) == [{"a": 1}] * 2
