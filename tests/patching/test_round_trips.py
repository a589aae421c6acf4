"""Diff and then patch gives the new file, and -R the old one, byte for byte."""

import subprocess

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.examples import examples
from support.trees import Link, Program, build, snapshot

import ses_diff
from ses_diff.errors import DiffError, PatchError
from ses_diff.patching.apply import apply_patch

GRANULARITIES = ["line", "word", "char", "sentence", "paragraph"]
PIECES = [
    "a\n",
    "a\n",
    "b\n",
    "\n",
    "c\r\n",
    "\r",
    "é. ",
    "山",
    "\ufeff",
    "-- \n",
    "--- a\n",
    "++ b\n",
    "- \n",
]
PIECES += ["@@ -1 +1 @@\n", "\\ No newline at end of file", "Binary files a and b differ\n"]
texts = st.lists(st.sampled_from(PIECES), max_size=6).map("".join)
noise = texts.map(str.encode) | st.binary(max_size=6)
contexts = st.sampled_from(["0", "1", "2", "3", "all"])


def is_clean(status, said):
    """A patch without context that doubles a line draws a note."""
    return status == 0 and all("now stand twice" in line for line in said.splitlines())


def pairs(stretches):
    def sides(parts):
        return [parts[0][0][:0].join(part[0] + part[side] for part in parts) + parts[0][3] for side in (1, 2)]

    return st.lists(st.tuples(*[stretches] * 4), min_size=1, max_size=4).map(sides)


@pytest.fixture(scope="module")
def round_trip(tmp_path_factory, ses_diff_of, ses_patch):
    folder = tmp_path_factory.mktemp("pair")

    def check(old, new, *flags, patch_flags=(), differ=ses_diff_of):
        for name, data in ("old", old), ("new", new), ("target", old):
            (folder / name).write_bytes(data)
        patch = differ(*flags, folder / "old", folder / "new")
        assert is_clean(*ses_patch(patch, folder / "target", *patch_flags))
        assert (folder / "target").read_bytes() == new
        assert is_clean(*ses_patch(patch, folder / "target", "-R", *patch_flags))
        assert (folder / "target").read_bytes() == old

    return check


@settings(max_examples=examples(300))
@given(pairs(noise), contexts)
def test_our_patch_of_any_bytes(round_trip, pair, context):
    round_trip(*pair, "-a", "-U", context)


@given(pairs(noise), st.sampled_from("013"))
def test_gnu_diffs_patch_of_any_bytes(round_trip, pair, context):
    def gnu_diff(*args):
        return subprocess.run(["diff", *args], capture_output=True).stdout

    round_trip(*pair, "-a", "-U", context, differ=gnu_diff)


@settings(max_examples=examples(200))
@given(pairs(texts), contexts, st.booleans(), st.data())
def test_a_change_of_encoding(round_trip, pair, context, same_text, data):
    codecs = st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "utf-32-be"])
    old, new = ("A first line, by which the encoding is known\n" + text for text in pair)
    new = old if same_text else new
    round_trip(old.encode(data.draw(codecs)), new.encode(data.draw(codecs)), "-U", context)


@pytest.mark.parametrize("granularity", GRANULARITIES)
@settings(max_examples=examples(30))
@given(pairs(texts), st.sampled_from(["unified", "json-patch"]))
def test_each_granularity(round_trip, granularity, pair, format):
    flags = "-g", granularity
    round_trip(*map(str.encode, pair), *flags, "-f", format, patch_flags=flags)


entries = st.one_of(
    texts.map(str.encode),
    texts.map(lambda text: Program(text.encode())),
    st.sampled_from([Link("a"), Link("d"), Link("../away"), b"one\ntwo\nthree\n", b"one\ntwo\nthree\n4\n"]),
)
trees = st.dictionaries(
    st.sampled_from(["a", "b", "d", "d/a", "d/e", "d/e/f", 'ü "x"', "s p/ q"]), entries
).map(
    lambda tree: {
        name: entry for name, entry in tree.items() if not any(n.startswith(f"{name}/") for n in tree)
    }
)


@settings(max_examples=examples(150))
@given(trees, trees, st.sampled_from(["-rN", "-rM"]), contexts)
def test_our_patch_of_any_trees(tmp_path_factory, ses_diff_of, ses_patch, old, new, flags, context):
    folder = tmp_path_factory.mktemp("trees")
    patch = ses_diff_of(flags, "-U", context, build(folder / "old", old), build(folder / "new", new))
    assert is_clean(*ses_patch(patch, folder / "old"))
    assert snapshot(folder / "old") == new
    assert is_clean(*ses_patch(patch, folder / "old", "-R"))
    assert snapshot(folder / "old") == old


@pytest.mark.parametrize("format", ["unified", "json-patch"])
@given(st.text(), st.text())
def test_the_library_gives_back_the_type_that_it_got(format, old, new):
    patch = ses_diff.diff(old, new).render(format)
    assert apply_patch(patch, old) == new
    assert apply_patch(patch.encode(), new.encode(), reverse=True) == old.encode()


def test_the_library_tells_a_misfit_from_a_bad_patch():
    patch = ses_diff.diff("tea\n", "coffee\n").render()
    with pytest.raises(PatchError, match="hunk 1"):
        apply_patch(patch, "water\n")
    with pytest.raises(DiffError, match="line 4"):
        apply_patch(patch.removesuffix("+coffee\n"), "tea\n")
    with pytest.raises(DiffError, match="several files"):
        apply_patch(patch + "--- x\n+++ y\n@@ -1 +1 @@\n-1\n+2\n", "tea\n")
