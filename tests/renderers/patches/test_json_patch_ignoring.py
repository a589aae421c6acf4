"""Under an ignore flag, a JSON patch still fits old, and leaves no difference but the ignored ones."""

import json
import re

import jsonpatch
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from ses_diff.comparison import compare
from ses_diff.model.file_diff import ChangeSet
from ses_diff.model.options import DiffOptions
from ses_diff.model.source import Source
from ses_diff.renderers import reading_for, render
from ses_diff.renderers.view import View
from ses_diff.tokenizers import TOKENIZERS, tokenize
from ses_diff.tokenizers.ignore import Ignore

texts = st.lists(st.sampled_from(["a", "A", "b", "7", "8", ". ", " ", "\t", "\n"])).map(
    lambda parts: "".join(parts) + "\n"
)
FLAGS = {
    "-i": (Ignore(case=True), str.lower),
    "-w": (Ignore(all_space=True), lambda text: re.sub(r"[ \t]", "", text)),
    "-b": (Ignore(space_change=True), lambda text: re.sub(r"[ \t]+", " ", text).replace(" \n", "\n")),
    "-Z": (Ignore(trailing_space=True), lambda text: re.sub(r"[ \t]+\n", "\n", text)),
    "--mask": (Ignore(masks=(r"\d",)), lambda text: re.sub(r"\d", "", text)),
}


@pytest.mark.parametrize("granularity", TOKENIZERS)
@pytest.mark.parametrize("flag", FLAGS)
@given(old=texts, new=texts)
@example(old="a\n", new="A b\n")
@example(old="a\n", new="A\nb\n")
@example(old="  aa\n", new="7 aa\n")
def test_the_patched_text_equals_new_but_for_what_is_ignored(flag, granularity, old, new):
    ignore, normal = FLAGS[flag]
    sources = Source("old", old.encode()), Source("new", new.encode())
    comparison = compare(*sources, DiffOptions(granularity, ignore=ignore), reading_for("json-patch", View()))
    patch = json.loads(b"".join(render("json-patch", ChangeSet([comparison]), View())))
    patched = "".join(jsonpatch.apply_patch(list(tokenize(old.encode(), granularity)), patch))
    assert normal(patched) == normal(new)
    assert bool(patch) == (normal(old) != normal(new))


def patched(old, new, granularity, **ignored):
    sources = Source("old", old.encode()), Source("new", new.encode())
    comparison = compare(
        *sources, DiffOptions(granularity, ignore=Ignore(**ignored)), reading_for("json-patch", View())
    )
    patch = json.loads(b"".join(render("json-patch", ChangeSet([comparison]), View())))
    return "".join(jsonpatch.apply_patch(list(tokenize(old.encode(), granularity)), patch))


@pytest.mark.parametrize("flag", ["all_space", "space_change", "trailing_space"])
def test_an_added_line_does_not_join_a_last_line_that_had_no_newline(flag):
    assert patched("x \na", "x\na\nb\n", "line", **{flag: True}) == "x \na\nb\n"


def test_a_kept_token_that_an_edit_would_unmask_is_replaced():
    new = "}\n# load\n# self\n"
    assert patched("}\n    pass", new, "word", masks=(r"^\s*\w",)) == new
    assert patched("id=1 a\n", "id=2 b\n", "word", masks=(r"\d",)) == "id=1 b\n"


def test_a_last_line_of_spaces_is_removed_though_a_paragraph_holds_it():
    assert patched("a\n ", "a\n", "paragraph", all_space=True) == "a\n"
