"""Programs written against 1.0's library keep working."""

import inspect
import json

import pytest

import ses_diff
from ses_diff.testing import assert_same

NAMES = ["Diff", "Edit", "Script", "apply_patch", "diff", "distance", "edit_script"]

# Each lambda has the parameters that 1.0 had.
SIGNATURES = {
    ses_diff.edit_script: lambda old, new, key=None, minimal=False: None,
    ses_diff.distance: lambda old, new: None,
    ses_diff.diff: (
        lambda old_text, new_text, granularity="line", *,
        context=3, word_regex=None, minimal=False, old_name=None, new_name=None: None
    ),
    ses_diff.apply_patch: lambda patch, target, *, granularity=None, word_regex=None, reverse=False: None,
    ses_diff.Diff.render: lambda self, format=None, *, color=False, width=130, guards=True: None,
    ses_diff.Edit: lambda op, old_index, new_index: None,
    ses_diff.Script.apply: lambda self, old: None,
    ses_diff.Script.inverse: lambda self: None,
    ses_diff.Script.opcodes: lambda self: None,
    assert_same: lambda expected, actual, *, granularity="line": None,
}  # fmt: skip


def test_every_name_is_exported():
    assert set(NAMES) <= set(ses_diff.__all__) and all(callable(getattr(ses_diff, name)) for name in NAMES)
    assert isinstance(ses_diff.__version__, str)


@pytest.mark.parametrize("function", SIGNATURES, ids=lambda function: function.__qualname__)
def test_a_signature_has_gained_only_optional_parameters(function):
    then, now = inspect.signature(SIGNATURES[function]).parameters, inspect.signature(function).parameters
    for position, (name, parameter) in enumerate(then.items()):
        assert now[name].kind in (parameter.kind, parameter.POSITIONAL_OR_KEYWORD)
        assert parameter.default is parameter.empty or now[name].default == parameter.default
        assert parameter.kind == parameter.KEYWORD_ONLY or list(now)[position] == name
    inspect.signature(function).bind(**dict.fromkeys(then))


def test_a_script_has_its_members():
    script = ses_diff.edit_script("kitten", "sitting")
    assert isinstance(script, ses_diff.Script) and ses_diff.Script[str]
    assert (script.distance, len(script), script.minimal) == (3, 3, True)
    assert script.similarity == pytest.approx(4 / 7)
    assert list(script) == [("substitute", 0, 0), ("substitute", 4, 4), ("insert", 6, 6)]
    assert [edit.op for edit in ses_diff.edit_script("abca", "aaa")] == ["substitute", "delete"]
    assert (script.apply("kitten"), script.inverse().apply("sitting")) == ("sitting", "kitten")
    assert script.opcodes()[-2:] == [("equal", 5, 6, 5, 6), ("insert", 6, 6, 6, 7)]
    assert ses_diff.edit_script(["A", "b"], ["a", "B"], key=str.lower).distance == 0
    assert ses_diff.distance([1, 2, 3], [1, 3]) == 1


def test_a_diff_has_its_members():
    changed = ses_diff.diff("I am very happy", "I am so much happy", granularity="word")
    assert isinstance(changed, ses_diff.Diff) and changed and not ses_diff.diff("a", "a")
    assert (changed.script.distance, changed.render()) == (2, "I am [-very-]{+so much+} happy\n")
    assert "\x1b[" in changed.render(color=True)
    operations = json.loads(changed.render("json-patch", guards=False))
    assert {operation["op"] for operation in operations} == {"add", "replace"}
    patch = ses_diff.diff("k\ntea\n", "k\ncoffee\n", context=0, old_name="a/x", new_name="b/x").render()
    assert patch == "--- a/x\n+++ b/x\n@@ -2 +2 @@\n-tea\n+coffee\n"
    assert ses_diff.apply_patch(patch, "k\ntea\n") == "k\ncoffee\n"


def test_bad_input_and_a_patch_that_does_not_fit_raise_different_errors():
    with pytest.raises(ses_diff.DiffError) as bad_input:
        ses_diff.diff("a", "b", "no such unit")
    with pytest.raises(ses_diff.PatchError) as no_fit:
        ses_diff.apply_patch("--- a\n+++ b\n@@ -1 +1 @@\n-tea\n+coffee\n", "milk\n")
    assert isinstance(bad_input.value, ValueError) and not isinstance(bad_input.value, ses_diff.PatchError)
    assert isinstance(no_fit.value, ValueError) and not isinstance(no_fit.value, ses_diff.DiffError)


def test_assert_same_takes_texts_and_paths(tmp_path):
    (tmp_path / "file").write_text('{"a": 1}')
    assert_same('{"a":1.0}', tmp_path / "file", granularity="json")
    with pytest.raises(AssertionError, match=r"(?s)tea.*coffee"):
        assert_same("tea\n", "coffee\n")
