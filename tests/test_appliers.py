"""GNU patch, git apply and the jsonpatch package rebuild the new file from our output."""

import json
import subprocess

import jsonpatch
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.appliers import Rejected, git_apply, gnu_patch
from support.command import run
from support.examples import examples

import ses_diff

GRANULARITIES = ["line", "word", "char", "sentence", "paragraph"]
CASES = {
    "not UTF-8": (b"ol\xe9\n", b"ol\xe8\n"),
    "not ASCII": ("snø 1\n".encode(), "snø 2\n".encode()),
    "final newline added": (b"end", b"end\n"),
    "final newline removed": (b"end\n", b"end"),
    "unended context": (b"x\ntail", b"y\ntail"),
    "from empty": (b"", b"seed"),
    "to empty": (b"seed\n", b""),
    "CRLF on one line": (b"p\nq\n", b"p\r\nq\n"),
    "CRLF throughout": (b"p\r\nq\r\nr\r\n", b"p\r\nQ\r\nr\r\n"),
    "lone CR": (b"10%\r90%\nx\n", b"10%\r90%\ny\n"),
    "not line ends": ("a\fb\vc\u2028d\n".encode(), "a\fb\vc\u2028e\n".encode()),
    "tabs": (b"k\t1\nkey\t1\n", b"k\t2\nkey\t2\n"),
    "terminal codes": (b"ok\n", b"ok\x1b]0;x\x07\x1b[2J\n"),
    "header look-alike": (b"-- note\nk\n", b"++ note\nk\n"),
    "byte order mark": (b"\xef\xbb\xbfa\nb\n", b"a\nc\n"),
}
PIECES = [
    *(b"a", b"b", b"Two words", b". ", b" ", b"  ", b"\t", b"\r", b"\f", b"\n", b"\n\n", b"\r\n"),
    *(b"\xff", b"\xc3", b"\xef\xbb\xbf", b"--- a", b"+++ b", b"@@ -1 +1 @@", b"\\ No newline at end of file"),
    *(text.encode() for text in ("é", "\u0301", "\u2028", "\xa0", "山", "🇫", "\u200d")),
]
# A NUL makes a file binary, which gets no patch.
noise = st.binary(max_size=8).map(lambda data: data.replace(b"\0", b"\n"))
stretches = st.lists(st.sampled_from(PIECES) | noise, max_size=5).map(b"".join)
shared_lines = st.lists(st.sampled_from([b"a\n", b"b\n", b"\n", b"c\r\n"]), max_size=9).map(b"".join)


@st.composite
def pairs(draw):
    """Two files that differ here and there, with enough in common to make several hunks."""
    parts = draw(st.lists(st.tuples(shared_lines, stretches, stretches), min_size=1, max_size=4))
    tail = draw(shared_lines | stretches)
    old = b"".join(shared + removed for shared, removed, _ in parts)
    new = b"".join(shared + added for shared, _, added in parts)
    return old + tail, new + tail


def encode(text):
    return text.encode("utf-8", "surrogateescape")


def write_pair(folder, old, new):
    (folder / "old").write_bytes(old)
    (folder / "new").write_bytes(new)


def misleads_git(old, patch):
    """Whether a patch with no context ends by removing an unended line that repeats the line above.

    git apply then removes the line above instead, from git diff's own patch too.
    """
    *_, above, last = [b"", *old.split(b"\n")]
    ending = b",0 @@\n-%b\n\\ No newline at end of file\n" % last
    return patch.endswith(ending) and above.rstrip() == last.rstrip()


def json_patched(tokens, patch):
    return encode("".join(jsonpatch.apply_patch(tokens, json.loads(patch))))


@pytest.mark.parametrize("apply", [gnu_patch, git_apply])
def test_the_judges_reject_a_hunk_that_is_wrong_or_misplaced(apply):
    patch = b"--- f\n+++ f\n@@ -2,3 +2,3 @@\n a\n-b\n+B\n c\n"
    assert apply(b"0\na\nb\nc\n", patch) == b"0\na\nB\nc\n"
    for old in (b"0\na\nx\nc\n", b"0\n1\na\nb\nc\n"):
        with pytest.raises(Rejected):
            apply(old, patch)


@pytest.mark.parametrize("context", [0, 1, 3])
@settings(max_examples=examples(150))
@given(pair=pairs(), granularity=st.sampled_from(GRANULARITIES))
def test_a_patch_between_any_bytes_applies(context, pair, granularity):
    old, new = pair
    diff = ses_diff.diff(old, new, granularity, context=context, old_name="a/file", new_name="b/file")
    patch = encode(diff.render("unified"))
    assert gnu_patch(old, patch) == new
    assert git_apply(old, patch) == new or (context == 0 and misleads_git(old, patch))


@pytest.mark.parametrize("context", ["0", "1", "3"])
@pytest.mark.parametrize("case", CASES)
def test_the_commands_patch_applies(case, context, tmp_path):
    old, new = CASES[case]
    write_pair(tmp_path, old, new)
    result = run("-U", context, "old", "new", cwd=tmp_path)
    assert (result.returncode, result.stderr) == (1, b"")
    assert gnu_patch(old, result.stdout) == new
    assert git_apply(old, result.stdout) == new


@pytest.mark.parametrize("env", [{"PYTHONIOENCODING": "ascii"}, {"LC_ALL": "C", "PYTHONUTF8": "0"}], ids=str)
def test_a_patch_written_to_an_ascii_stdout_applies(env, tmp_path):
    old, new = CASES["not ASCII"]
    write_pair(tmp_path, old, new)
    result = run("old", "new", cwd=tmp_path, env=env)
    assert (result.returncode, result.stderr) == (1, b"")
    assert gnu_patch(old, result.stdout) == git_apply(old, result.stdout) == new


@pytest.mark.parametrize("applier", [["patch", "--force", "-p1"], ["git", "apply"]], ids=["patch", "git"])
@pytest.mark.parametrize("name", ["ü.txt", "my b/old notes.txt", "-x", 'a"b', "a\\b", "a\tb", "a\nb", "end "])
def test_the_appliers_find_a_file_with_an_awkward_name(name, applier, tmp_path):
    for side, content in (("a", b"one\n"), ("b", b"two\n")):
        (tmp_path / side / name).parent.mkdir(parents=True)
        (tmp_path / side / name).write_bytes(content)
    patch = run(f"a/{name}", f"b/{name}", cwd=tmp_path).stdout
    subprocess.run(["git", "init", "--quiet"], cwd=tmp_path / "a", check=True)
    subprocess.run(applier, input=patch, cwd=tmp_path / "a", check=True)
    assert (tmp_path / "a" / name).read_bytes() == b"two\n"


@pytest.mark.parametrize("granularity", GRANULARITIES)
@settings(max_examples=examples(150))
@given(pair=pairs())
def test_a_json_patch_between_any_bytes_applies(granularity, pair):
    old, new = pair
    tokens = json_patch_tokens(old, granularity)
    assert json_patched(tokens, ses_diff.diff(old, new, granularity).render("json-patch")) == new


def json_patch_tokens(text, granularity):
    """The text's token array, as the patch from an empty file builds it."""
    patch = ses_diff.diff(b"", text, granularity).render("json-patch")
    return jsonpatch.apply_patch([], json.loads(patch))


@pytest.mark.parametrize("granularity", GRANULARITIES)
@pytest.mark.parametrize(
    ("old", "new"),
    [
        tuple(b"".join(side) for side in zip(*CASES.values(), strict=True)),
        (b" One  two.\n\nThree. ", b"One two.\r\n\r\n\r\nThree."),
        CASES["from empty"],
        CASES["to empty"],
    ],
    ids=["every case joined", "spacing alone", "from empty", "to empty"],
)
def test_the_commands_json_patch_applies_to_its_tokens(old, new, granularity, tmp_path):
    write_pair(tmp_path, old, new)
    tokens = json.loads(run("--tokens", "-g", granularity, "old", cwd=tmp_path).stdout)
    result = run("-f", "json-patch", "-g", granularity, "old", "new", cwd=tmp_path)
    assert (result.returncode, result.stderr) == (1, b"")
    assert encode("".join(tokens)) == old
    assert json_patched(tokens, result.stdout) == new
