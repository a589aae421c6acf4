"""Compares the merge by line with `git merge-file` and with `git merge`, on seeded merges of a real history.

    python benchmarks/accuracy/line_merges.py CLONE [--merges 150] [--seed 1]

It takes each text file that both sides changed. `git merge-file` is asked for the three styles in turn.
"""

import argparse
import os
import random
import subprocess
import sys
from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory

from ses_diff.merging.installed_git import git_aligner
from ses_diff.merging.options import STYLES, MergeOptions
from ses_diff.merging.three_way import merge_bytes
from ses_diff.sources.git.process import blob_reader, git, split_at_nul
from ses_diff.sources.git.work_tree import scratch_objects_env

SIDES = ("ours", "base", "theirs")


def modified(base, side):
    return set(split_at_nul(git("diff-tree", "-r", "-z", "--name-only", "--diff-filter=M", base, side)))


def merged_files(parents, env):
    """Each file's three texts, what `git merge` makes of them, and whether that is clean."""
    bases = git("merge-base", "--all", *parents, tolerate=1).decode().split()
    if len(bases) != 1 or not (paths := modified(bases[0], parents[0]) & modified(bases[0], parents[1])):
        return
    flags = "--write-tree", "--name-only", "--no-messages", "-z"
    tree, *conflicted = split_at_nul(git("merge-tree", *flags, *parents, env=env, tolerate=1))
    with blob_reader(env) as read:
        for path in sorted(paths):
            *texts, merged = (read(f"{name}:{path}") for name in (parents[0], bases[0], parents[1], tree))
            if (
                merged is not None
                and len({*texts} - {None}) == 3
                and not any(b"\0" in text for text in texts)
            ):
                yield texts, merged, path not in conflicted


def merge_file(texts, style, folder):
    for name, text in zip(SIDES, texts, strict=True):
        Path(folder, name).write_bytes(text)
    flags = [] if style == "merge" else [f"--{style}"]
    return subprocess.run(["git", "merge-file", "-p", *flags, *SIDES], cwd=folder, capture_output=True).stdout


def compare(texts, merged, is_clean, style, folder):
    """The names of the counts that this file adds to."""
    yield "files"
    ours = merge_bytes(*texts, MergeOptions(style=style, by_line=True))
    yield "equal to git merge-file" if ours.text == merge_file(texts, style, folder) else "WRONG: merge-file"
    ours = merge_bytes(*texts, MergeOptions(by_line=True))
    if is_clean:
        yield "clean in git merge"
        driver = merge_bytes(*texts, MergeOptions(aligner=git_aligner("histogram")))
        if driver.conflicts and all(driver.reasons):
            yield "  the driver's checks stop it"
        else:
            yield "  the driver's is equal" if driver[:2] == (merged, ()) else "WRONG: driver"
        if ours.text != merged:
            yield "  git merge-file conflicts" if ours.conflicts else "  git merge-file gives another text"
    elif not ours.conflicts:
        yield "clean in git merge-file alone"


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("clone")
    parser.add_argument("--merges", type=int, default=150)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    os.environ |= {"GIT_CONFIG_GLOBAL": os.devnull, "GIT_CONFIG_NOSYSTEM": "1"}
    os.chdir(options.clone)
    history = git("rev-list", "--parents", "--min-parents=2", "--max-parents=2", "HEAD").decode().splitlines()
    counts = Counter()
    with TemporaryDirectory() as objects, TemporaryDirectory() as folder:
        env = scratch_objects_env(objects)
        for line in random.Random(options.seed).sample(history, min(options.merges, len(history))):
            for file in merged_files(line.split()[1:], env):
                counts.update(list(compare(*file, STYLES[counts["files"] % 3], folder)))
    for name, count in counts.items():
        print(f"{count:6} {name}")
    sys.exit(any(name.startswith("WRONG") for name in counts))


if __name__ == "__main__":
    main()
