"""The files of a clone's merges on which `git merge-file` conflicts, with what people committed."""

import pickle
import subprocess
import tempfile
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

LARGEST_FILE = 100_000  # wiggle takes ten seconds on a file of 300 KB.


class ConflictedFile(NamedTuple):
    commit: str
    name: str
    ours: bytes
    base: bytes
    theirs: bytes
    committed: bytes
    wiggled: bytes | None  # None where wiggle also leaves a conflict.


def conflicted_files(clone, cache=None):
    """Each file once, however many merges hold it. `cache` is a folder that keeps the answer."""
    stored = cache and Path(cache, "+".join(Path(clone).resolve().parts[-2:]) + ".pickle")
    if stored and stored.exists():
        return [ConflictedFile(*row) for row in pickle.loads(stored.read_bytes())]
    files = list(_replay(clone))
    if stored:
        stored.parent.mkdir(parents=True, exist_ok=True)
        stored.write_bytes(pickle.dumps([tuple(file) for file in files]))
    return files


def _merges(clone):
    """(ours, base, theirs, merge) for each merge of two parents that have one best common ancestor."""
    command = ["git", "-C", clone, "rev-list", "--parents", "--topo-order", "--reverse"]
    listed = subprocess.check_output([*command, "--exclude=refs/pull/*/merge", "--all"], text=True)
    commits, ancestors = [], {}  # A set of commits is an integer, with a bit for each.
    for commit, *parents in map(str.split, listed.splitlines()):
        ancestors[commit] = 1 << len(commits)
        commits.append(commit)
        for parent in parents:
            ancestors[commit] |= ancestors[parent]
        if len(parents) == 2 and (common := ancestors[parents[0]] & ancestors[parents[1]]):
            base = commits[common.bit_length() - 1]
            if ancestors[base] == common and base not in parents:
                yield parents[0], base, parents[1], commit


def _replay(clone):
    command = ["git", "-C", clone, "cat-file", "--batch"]
    with (
        subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as git,
        tempfile.TemporaryDirectory() as folder,
    ):

        def read(name):
            git.stdin.write(f"{name}\n".encode())
            git.stdin.flush()
            size = git.stdout.readline().split()[-1]
            return None if size == b"missing" else git.stdout.read(int(size) + 1)[:-1]

        entries = lru_cache(4096)(lambda tree: _tree_entries(read(tree) or b""))
        seen = set()
        for commits in _merges(clone):
            for name, blobs in _changed_on_both_sides(entries, [f"{commit}^{{tree}}" for commit in commits]):
                if tuple(blobs[:3]) in seen:
                    continue
                seen.add(tuple(blobs[:3]))
                texts = [read(blob) for blob in blobs]
                if any(text is None or b"\0" in text or len(text) > LARGEST_FILE for text in texts):
                    continue
                paths = [Path(folder, side) for side in ("ours", "base", "theirs")]
                for path, text in zip(paths, texts, strict=False):
                    path.write_bytes(text)
                if subprocess.run(["git", "merge-file", "-p", *paths], capture_output=True).returncode:
                    wiggle = subprocess.run(["wiggle", "--merge", *paths], capture_output=True)
                    yield ConflictedFile(
                        commits[3], name, *texts, None if wiggle.returncode else wiggle.stdout
                    )


def _tree_entries(data):
    entries, start = {}, 0
    while start < len(data):
        end = data.index(b"\0", start)
        mode, _, name = data[start:end].partition(b" ")
        if mode == b"40000" or mode.startswith(b"100"):
            entries[name.decode(errors="replace") + "/" * (mode == b"40000")] = data[end + 1 : end + 21].hex()
        start = end + 21
    return entries


def _changed_on_both_sides(entries, trees, folder=""):
    """Renames are not followed."""
    listings = [entries(tree) for tree in trees]
    for name in listings[0]:
        objects = [listing.get(name) for listing in listings]
        if all(objects) and len(set(objects[:3])) == 3:
            if name.endswith("/"):
                yield from _changed_on_both_sides(entries, objects, folder + name)
            else:
                yield folder + name, objects
