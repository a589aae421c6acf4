"""The files of a clone's merges that both sides changed, with what people committed."""

import pickle
import random
import subprocess
import tempfile
from functools import lru_cache
from itertools import islice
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
    return [ConflictedFile(*row) for row in _cached(_conflicted(clone), clone, cache, ".pickle")]


def clean_files(clone, count, cache=None):
    """A seeded sample of the files that git merges cleanly into just what was committed.

    Each is the commit, the name, ours, base and theirs. No merge gives more than five.
    """
    return _cached(islice(_clean(clone), count), clone, cache, f".{count}.clean.pickle")


def _cached(rows, clone, cache, ending):
    stored = cache and Path(cache, "+".join(Path(clone).resolve().parts[-2:]) + ending)
    if stored and stored.exists():
        return pickle.loads(stored.read_bytes())
    rows = list(rows)
    if stored:
        stored.parent.mkdir(parents=True, exist_ok=True)
        stored.write_bytes(pickle.dumps(rows))
    return rows


def _conflicted(clone):
    for commit, name, texts, paths in _replay(clone, _merges(clone)):
        if subprocess.run(["git", "merge-file", "-p", *paths], capture_output=True).returncode:
            wiggle = subprocess.run(["wiggle", "--merge", *paths], capture_output=True)
            yield commit, name, *texts, None if wiggle.returncode else wiggle.stdout


def _clean(clone):
    merges = list(_merges(clone))
    random.Random(1).shuffle(merges)
    for commit, name, texts, paths in _replay(clone, merges, most_of_a_merge=5):
        merged = subprocess.run(["git", "merge-file", "-p", *paths], capture_output=True)
        if not merged.returncode and merged.stdout == texts[3]:
            yield commit, name, *texts[:3]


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


def _replay(clone, merges, most_of_a_merge=None):
    """Each file that both sides changed: its four texts, and the paths of copies of the first three."""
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
        for commits in merges:
            changed = _changed_on_both_sides(entries, [f"{commit}^{{tree}}" for commit in commits])
            for name, blobs in islice(changed, most_of_a_merge):
                if tuple(blobs[:3]) in seen:
                    continue
                seen.add(tuple(blobs[:3]))
                texts = [read(blob) for blob in blobs]
                if any(text is None or b"\0" in text or len(text) > LARGEST_FILE for text in texts):
                    continue
                paths = [Path(folder, side) for side in ("ours", "base", "theirs")]
                for path, text in zip(paths, texts, strict=False):
                    path.write_bytes(text)
                yield commits[3], name, texts, paths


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
