"""A tree's JSON patch carries modes, symlinks and binary files, or else is refused."""

import json
import os
import shutil
from pathlib import Path

import jsonpatch
import pytest
from support.command import run
from support.repository import Repository, eventful
from support.trees import Link, Program, build, snapshot

CHANGES = {
    "renamed executable": ({"a": Program(b"[1]\n")}, {"b": Program(b"[1]\n")}),
    "renamed and made executable": ({"a": b"[1]\n"}, {"d/b": Program(b"[1]\n")}),
    "added executable": ({}, {"a": Program(b"1\n")}),
    "mode alone": ({"a": b"1\n"}, {"a": Program(b"1\n")}),
    "mode and text": ({"a": Program(b"1\n")}, {"a": b"2\n"}),
    "added link": ({}, {"a": Link("some where")}),
    "changed link": ({"a": Link("x")}, {"a": Link("xx")}),
    "renamed link": ({"a": Link("x")}, {"b": Link("x")}),
    "file to link": ({"a": b"1\n"}, {"a": Link("x")}),
    "link to folder": ({"a": Link("x")}, {"a/b": b"1\n"}),
}


def trees(tmp_path, old, new):
    return build(tmp_path / "old", old), build(tmp_path / "new", new)


@pytest.mark.parametrize("granularity", ["line", "char", "json"])
@pytest.mark.parametrize("backwards", [False, True])
@pytest.mark.parametrize("change", CHANGES)
def test_every_kind_of_change_applies_once_and_is_undone(
    tmp_path, ses_diff_of, ses_patch, change, backwards, granularity
):
    before, after = CHANGES[change][:: -1 if backwards else 1]
    old, new = trees(tmp_path, before, after)
    patch = ses_diff_of("-M", "-g", granularity, "-f", "json-patch", old, new)

    def by_value(entries):
        """Under -g json a new file gets a layout of its own."""
        return {name: repr(entry).replace("\\n", "").replace("  ", "") for name, entry in entries.items()}

    same = by_value if granularity == "json" else dict
    assert ses_patch(patch, "-g", granularity, old) == (0, "")
    assert same(snapshot(old)) == same(after)
    status, message = ses_patch(patch, "-g", granularity, old)
    assert status == 1 and "applied already" in message
    assert ses_patch(patch, "-R", "-g", granularity, old) == (0, "")
    assert same(snapshot(old)) == same(before)


@pytest.mark.parametrize("change", CHANGES)
def test_modes_need_no_guards_and_other_appliers_pass_over_them(tmp_path, ses_diff_of, ses_patch, change):
    def arrays(entries):
        texts = {name: entry if isinstance(entry, bytes) else entry[0] for name, entry in entries.items()}
        return {name: [os.fsdecode(text)] for name, text in texts.items()}

    before, after = CHANGES[change]
    old, new = trees(tmp_path, before, after)
    patch = ses_diff_of("-M", "--no-guards", "-f", "json-patch", old, new)
    assert jsonpatch.apply_patch(arrays(before), json.loads(patch)) == arrays(after)
    assert ses_patch(patch, old) == (0, "")
    assert snapshot(old) == after


@pytest.mark.parametrize("mode", [0o600, 0o700, 0o755])
def test_a_renamed_file_keeps_its_permissions(tmp_path, ses_diff_of, ses_patch, mode):
    old, new = trees(tmp_path, {"a": Program(b"1\n2\n3\n", mode)}, {"b": Program(b"1\n2\n3\n4\n", mode)})
    assert ses_patch(ses_diff_of("-M", "-f", "json-patch", old, new), old) == (0, "")
    assert Path(old, "b").stat().st_mode & 0o777 == mode


@pytest.mark.parametrize("flags", [[], ["-w"], ["--strip-trailing-cr"], ["-g", "word"]])
def test_binary_and_wide_files_keep_their_bytes(tmp_path, ses_diff_of, ses_patch, flags):
    before = {"bin": b"\0\xff a\r\n", "wide": "a\n".encode("utf-16")}
    after = {"bin": b"\0\xff  a\n", "wide": "b\n".encode("utf-16"), "new": "c\r\n".encode("utf-16")}
    old, new = trees(tmp_path, before, after | {"dos": b"d\r\n"})
    patch = ses_diff_of("-f", "json-patch", *flags, old, new)
    assert ses_patch(patch, *(flags if "-g" in flags else []), old) == (0, "")
    assert snapshot(old) == snapshot(new)


def test_a_patch_of_two_revisions_rebuilds_the_second(tmp_path, ses_patch):
    repository = Repository(tmp_path / "repository")
    eventful(repository)
    repository.submodule("added module", "3" * 40)
    repository.commit()
    patch = repository.git("ses-diff", "-f", "json-patch", "HEAD~2", "HEAD").stdout

    def checked_out(revision, name):
        repository.git("checkout", "-q", revision, check=True)
        skip = shutil.ignore_patterns(".git")
        return shutil.copytree(repository.path, tmp_path / name, symlinks=True, ignore=skip)

    new, old = checked_out("HEAD", "new"), checked_out("HEAD~2", "old")
    before = snapshot(old)
    status, notes = ses_patch(patch, old)
    assert status == 0 and notes.count("a submodule's commit is not patched") == 2
    assert snapshot(old) == snapshot(new) and (old / "added module").is_dir()
    assert ses_patch(patch, "-R", old)[0] == 0
    assert snapshot(old) == before and not (old / "added module").exists()


def test_a_patch_for_a_link_does_not_fit_a_file_with_the_same_text(tmp_path, ses_diff_of, ses_patch):
    patch = ses_diff_of("-f", "json-patch", *trees(tmp_path, {"a": Link("x")}, {"a": Link("y")}))
    status, message = ses_patch(patch, build(tmp_path / "other", {"a": b"x"}))
    assert status == 1 and "is for a symlink, but it is a file" in message


def test_nothing_is_written_through_a_link_that_the_patch_makes(tmp_path, ses_patch):
    outside, target = trees(tmp_path, {}, {})
    link = {"op": "add", "path": "/a", "value": [outside], "modes": [None, "120000"]}
    patch = json.dumps([link, {"op": "add", "path": "/a~1b", "value": ["x"]}]).encode()
    assert ses_patch(patch, target)[0] == 2
    assert snapshot(outside) == snapshot(target) == {}


@pytest.mark.parametrize("lacking", ["a fifo", "invalid JSON"])
def test_a_patch_that_lacks_a_change_is_refused_by_every_applier(tmp_path, ses_diff_of, ses_patch, lacking):
    old, new = trees(tmp_path, {"a": b"1"}, {"a": b"2"})
    if lacking == "a fifo":
        os.mkfifo(Path(new, "odd"))
    else:
        Path(new, "odd").write_text("{")
    patch = ses_diff_of("-g", "json", "--no-guards", old, new)
    status, message = ses_patch(patch, "-g", "json", old)
    assert status == 2 and "odd" in message and snapshot(old) == {"a": b"1"}
    with pytest.raises(jsonpatch.JsonPatchTestFailed):
        jsonpatch.apply_patch({"a": 1}, json.loads(patch))


def test_what_two_binary_files_give_is_refused_as_a_patch(tmp_path, ses_patch):
    root = Path(build(tmp_path / "files", {"a": b"\0a", "b": b"\0b"}))
    patch = run("-f", "json-patch", "a", "b", cwd=root).stdout
    assert ses_patch(patch, root / "a")[0] == ses_patch(patch, root)[0] == 2


@pytest.mark.parametrize(("op", "status"), [("remove", 0), ("move", 2)])
def test_nothing_is_written_through_a_link_that_was_there(tmp_path, ses_patch, op, status):
    outside, target = trees(tmp_path, {"kept": b""}, {"a": Link("../old")})
    link = {"op": op, "from": "/a", "path": "/a", "modes": ["120000", "120000" if op == "move" else None]}
    patch = json.dumps([link, {"op": "add", "path": "/a~1b", "value": ["x"]}]).encode()
    assert ses_patch(patch, target)[0] == status
    assert snapshot(outside) == {"kept": b""}
