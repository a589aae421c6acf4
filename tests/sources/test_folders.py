import inspect
import os
import random
import subprocess
import sys

from support.trees import Link, build

from ses_diff.model.source import FILE, SYMLINK, Notice
from ses_diff.sources.folders import FolderOptions, walk

ALL = FolderOptions(one_sided=True)


def paths(old, new, options=ALL):
    return [pair[1].path for pair in walk(old, new, options)]


def test_files_are_read_only_when_their_turn_comes(tmp_path):
    found = walk(None, build(tmp_path / "new", {"a": b"1", "b": b"1"}), ALL)
    next(found)
    (tmp_path / "new/b").write_bytes(b"later")
    assert next(found)[1].data == b"later"


def test_link_loops_and_pipes_are_never_opened(tmp_path):
    new = build(tmp_path / "new", {"self": Link("self"), "up": Link("..")})
    os.mkfifo(tmp_path / "new/pipe")
    pipe, *links = walk(None, new, ALL)
    assert pipe == Notice(f"Only in {new}: pipe", "different", path=f"{new}/pipe", cause="it is a fifo")
    assert [(link.data, link.mode) for _, link in links] == [(b"self", SYMLINK), (b"..", SYMLINK)]


def test_a_tree_may_be_deeper_than_the_recursion_limit(tmp_path):
    path = "d/" * 200 + "a"
    new, limit = build(tmp_path / "new", {path: b"1"}), sys.getrecursionlimit()
    sys.setrecursionlimit(len(inspect.stack(0)) + 50)
    try:
        assert paths(None, new) == [path]
    finally:
        sys.setrecursionlimit(limit)


def test_absolute_links_to_files_are_followed_on_request(tmp_path):
    work = build(tmp_path / "work", {"a": b"2\n"})
    old = build(tmp_path / "left", {"a": b"1\n"})
    new = build(tmp_path / "right", {"a": Link(f"{work}/a"), "b": Link("a"), "c": Link(work)})
    found = walk(old, new, ALL._replace(follow="absolute", prefixes=("a", "b")))
    expected = [("b/a", b"2\n", FILE), ("b/b", b"a", SYMLINK), ("b/c", os.fsencode(work), SYMLINK)]
    assert [(source.name, source.data, source.mode) for _, source in found] == expected


def test_a_pattern_with_a_slash_names_a_path_or_a_folder(tmp_path):
    new = build(tmp_path / "new", dict.fromkeys(["a/b", "b", "c/out", "out/d", "*", "e"], b""))
    assert paths(None, new, ALL._replace(exclude=("a/b", "out/", r"\*"))) == ["b", "c/out", "e"]


def test_what_one_tree_ignores_is_left_out_of_both(tmp_path):
    old = build(tmp_path / "old", {"a.o": b"1", ".git/HEAD": b""})
    new = build(tmp_path / "new", {"a.o": b"2", ".gitignore": b"*.o\n"})
    assert paths(old, new, ALL._replace(gitignore=True)) == [".gitignore"]


def test_gitignore_keeps_the_files_that_git_keeps(tmp_path):
    lines = ["*.o", "a", "a/", "/a", "b/*", "b/**", "**/x", "a/**/x", "*", "*/", "x ", "[a-b]", "a/b", "?.o"]
    lines += [f"!{line}" for line in lines] + ["# x", "", "!", "/", "\\", "[", "x\r", "**", "b/**/"]
    folders = ["", "a/", "b/", "a/a/", "a/b/", "b/a/"]
    chance = random.Random(1)
    for number in range(60):
        entries = {folder + name: b"" for folder in folders for name in ("x", "y.o")}
        for folder in folders[:3]:
            entries[folder + ".gitignore"] = "\n".join(chance.sample(lines, 3)).encode() + b"\n"
        root = build(tmp_path / str(number), entries)
        subprocess.run(["git", "init", "-q", "--template="], cwd=root, check=True)
        kept = subprocess.check_output(["git", "ls-files", "-o", "--exclude-standard"], cwd=root, text=True)
        rules = {name: data for name, data in entries.items() if data}
        assert sorted(paths(None, root, ALL._replace(gitignore=True))) == sorted(kept.split()), rules
