"""Passing over equal files must not change what the walk finds."""

import os
import random

import pytest
from support.trees import Link, Program, build

from ses_diff.sources import folders
from ses_diff.sources.folders import FolderOptions, walk

CHUNK = 1 << 16
CONTENTS = [b"", b"a\n", b"b\n", b"a\nb\n", Program(b"a\n"), Link("f"), Link("nowhere"), Link("..")]
OPTIONS = [
    FolderOptions(),
    FolderOptions(one_sided=True, reverse=True),
    FolderOptions(recursive=False),
    FolderOptions(content=False),
    FolderOptions(identical=True),
    FolderOptions(exclude=("g", "d/f", "e/")),
    FolderOptions(rename_threshold=50),
    FolderOptions(follow="all", text_only=True),
    FolderOptions(any_case=True, start="e"),
    FolderOptions(size_limit=1),
]


def similar_trees(rng):
    def path():
        return "/".join([*rng.choices("deé", k=rng.randrange(4)), rng.choice(["f", "F", "g", "\udcff"])])

    old = {path(): rng.choice(CONTENTS[:5] * 3 + CONTENTS) for _ in range(25)}
    new = old | {path(): rng.choice(CONTENTS) for _ in range(rng.randrange(4))}
    return old, {name: entry for name, entry in new.items() if rng.random() > 0.05}


@pytest.mark.parametrize("seed", range(30))
def test_the_walk_finds_the_same_when_it_looks_closely_at_every_file(tmp_path, monkeypatch, seed):
    rng = random.Random(seed)
    roots = [build(tmp_path / side, tree) for side, tree in zip("ab", similar_trees(rng), strict=True)]
    descriptors = len(os.listdir("/dev/fd"))
    found = [list(walk(*roots, options)) for options in OPTIONS]
    assert len(os.listdir("/dev/fd")) == descriptors
    monkeypatch.setattr(folders, "is_plainly_equal", lambda old, new: False)
    assert found == [list(walk(*roots, options)) for options in OPTIONS]


@pytest.mark.parametrize("size", [1, CHUNK - 1, CHUNK, CHUNK + 1, 2 * CHUNK, (1 << 22) + 1])
def test_the_last_byte_counts(tmp_path, size):
    data = bytes(size)
    old = build(tmp_path / "old", {"d/changed": data, "d/same": data})
    new = build(tmp_path / "new", {"d/changed": data[1:] + b"x", "d/same": data})
    assert [pair[1].path for pair in walk(old, new, FolderOptions())] == ["d/changed"]


def test_an_empty_folder_or_a_fifo_makes_its_folder_differ(tmp_path):
    old, new = (build(tmp_path / side, {"d/f": b"1", "e/f": b"1"}) for side in "ab")
    os.mkdir(f"{new}/d/empty")
    for root in old, new:
        os.mkfifo(f"{root}/e/pipe")
    only, fifos = walk(old, new, FolderOptions())
    assert (only.text, fifos.text.count("is a fifo")) == (f"Only in {new}/d: empty", 2)


def test_the_walk_visits_only_what_differs(tmp_path, monkeypatch):
    tree = {"d/changed": b"1", "d/same": b"1", "e/deep/same": b"1"}
    old, new = build(tmp_path / "old", tree), build(tmp_path / "new", tree | {"d/changed": b"2"})
    visited, child_entry = set(), folders.child_entry
    monkeypatch.setattr(folders, "child_entry", lambda *args: visited.add(args[1]) or child_entry(*args))
    assert len(list(walk(old, new, FolderOptions()))) == 1
    assert visited == {"d", "changed", "e", "deep"}
