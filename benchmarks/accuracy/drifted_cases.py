"""Real patches that no longer fit: a commit's change to one file, and another version of that file.

The other version is an earlier one, a later one or another branch's. Half of the patches for a later version
are reversed, as for a revert. `git merge-file`, which is given the whole old and new files, has the answer.
"""

import os
import pickle
import random
import subprocess
import tempfile
from collections import Counter, defaultdict
from pathlib import Path
from typing import NamedTuple

from ses_diff.sources.git.process import blob_reader

LARGEST_FILE = 100_000
DISTANCES = (1, 2, 3, 5, 8, 13, 21, 34)  # In changes to the file.
KINDS = ("clean", "applied", "conflict")  # What git's merge finds. "applied" is clean, and changes nothing.


class DriftedPatch(NamedTuple):
    kind: str
    origin: str  # The blobs of the old file, the new file and the target.
    name: str
    patch: bytes
    target: bytes
    answer: bytes | None
    gnu_patch: bytes | None  # None where it fails.
    git_apply: bytes | None


def git_folder(clone):
    command = ["git", "-C", clone, "rev-parse", "--absolute-git-dir"]
    return subprocess.check_output(command, text=True).strip()


def drifted_patches(clone, count, cache=None):
    """Up to `count` clean cases, and half as many of each other kind. `cache` is a folder that keeps them."""
    stored = cache and Path(cache, "+".join([*Path(clone).resolve().parts[-2:], f"{count}.pickle"]))
    if stored and stored.exists():
        return [DriftedPatch(*row) for row in pickle.loads(stored.read_bytes())]
    with tempfile.TemporaryDirectory() as folder, blob_reader({"GIT_DIR": git_folder(clone)}) as read:
        subprocess.run(["git", "init", "-q", folder], check=True)
        Path(folder, ".git/objects/info/alternates").write_text(git_folder(clone) + "/objects\n")
        cases = list(_sample(clone, count, Path(folder), read))
    if stored:
        stored.parent.mkdir(parents=True, exist_ok=True)
        stored.write_bytes(pickle.dumps([tuple(case) for case in cases]))
    return cases


def candidates(clone):
    """(name, old, new, target) for each change to a file, once, in a seeded order."""
    flags = ["--all", "--no-merges", "--raw", "--no-abbrev", "--no-renames", "--diff-filter=M", "--format="]
    histories = defaultdict(dict)  # The latest change is first.
    for row in subprocess.check_output(["git", "-C", clone, "log", "-n6000", *flags], text=True).splitlines():
        if row.startswith(":100") and '"' not in row and len(fields := row.split()) == 6:
            histories[fields[5]][fields[2], fields[3]] = None
    dice, found = random.Random(0), []
    for path, changes in histories.items():
        changes = list(changes)
        for index, (old, new) in enumerate(changes):
            other = index + dice.choice(DISTANCES) * dice.choice((-1, 1))
            if 0 <= other < len(changes):
                sides = (new, old) if other < index and dice.random() < 0.5 else (old, new)
                found.append((os.path.basename(path), *sides, changes[other][other < index]))
    dice.shuffle(found)
    return found


def _sample(clone, count, folder, read):
    def run(*command, stdin=b""):
        done = subprocess.run(command, input=stdin, cwd=folder, capture_output=True)
        return None if done.returncode else done.stdout

    wanted = Counter(clean=count, applied=count // 2, conflict=count // 2)
    for name, *blobs in candidates(clone):
        if not wanted["clean"]:
            break
        texts = old, new, target = [read(blob) for blob in blobs]
        if any(not text or b"\0" in text or len(text) > LARGEST_FILE for text in texts) or target in (
            old,
            new,
        ):
            continue
        for path, text in zip((".git/old", ".git/new", name), texts, strict=True):
            (folder / path).write_bytes(text)
        answer = run("git", "merge-file", "-p", name, ".git/old", ".git/new")
        kind = "conflict" if answer is None else "applied" if answer == target else "clean"
        if not wanted[kind] or old == new:
            continue
        patch = run("git", "diff", *blobs[:2]) or b""
        for side, blob in zip("ab", blobs, strict=False):
            patch = patch.replace(f"{side}/{blob}".encode(), f"{side}/{name}".encode())
        if run("git", "apply", "--check", stdin=patch) is not None:
            continue
        wanted[kind] -= 1
        by_gnu = run("patch", "-sN", "--binary", "-r-", "-o-", name, stdin=patch)
        run("git", "update-index", "--add", "--cacheinfo", f"100644,{blobs[2]},{name}")
        applies = run("git", "apply", "-3", "--cached", stdin=patch) is not None
        by_git = run("git", "cat-file", "blob", f":0:{name}") if applies else None
        (folder / ".git/index").unlink()
        yield DriftedPatch(kind, " ".join(blobs), name, patch, target, answer, by_gnu, by_git)
