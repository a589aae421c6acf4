"""Checks our patches on real input: the files that changed between two Python standard libraries.

Each patch must rebuild the new file under GNU patch and git apply, and have no more +/- lines than
git diff's. Prints every failure and the totals, and exits 1 if anything failed.
"""

from __future__ import annotations

import argparse
import os
import subprocess
import sys
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "tests"))

from support.appliers import Rejected, git_apply, gnu_patch
from support.command import run

NOT_THE_LIBRARY = {"site-packages", "dist-packages", "__pycache__"}
APPLIERS = {"GNU patch": gnu_patch, "git apply": git_apply}


class Outcome(NamedTuple):
    our_lines: int
    git_lines: int
    applied_by: list[str]
    faults: list[str]


def changed_files(old_dir: Path, new_dir: Path) -> Iterator[Path]:
    """The relative paths that are files on both sides, with different contents."""
    for folder, subfolders, names in os.walk(old_dir):
        subfolders[:] = sorted(set(subfolders) - NOT_THE_LIBRARY)
        for old in (Path(folder, name) for name in sorted(names)):
            path = old.relative_to(old_dir)
            new = new_dir / path
            if old.is_file() and new.is_file() and old.read_bytes() != new.read_bytes():
                yield path


def git_lines(old: Path, new: Path) -> int | None:
    """The +/- lines of git diff with its default settings, or None if it finds a side binary."""
    command = ["git", "diff", "--no-index", "--numstat", "--", old.resolve(), new.resolve()]
    env = {"PATH": os.environ["PATH"], "GIT_CONFIG_NOSYSTEM": "1"}
    added, removed, _ = subprocess.run(command, cwd="/", env=env, capture_output=True).stdout.split(b"\t", 2)
    return None if added == b"-" else int(added) + int(removed)


def check(old: Path, new: Path) -> Outcome | None:
    """How our patch for one pair fares, or None for a binary pair."""
    theirs = git_lines(old, new)
    if theirs is None:
        return None
    result = run("--", old.resolve(), new.resolve())
    ours = sum(line.startswith((b"+", b"-")) for line in result.stdout.split(b"\n")[2:])
    applied_by, faults = [], []
    if result.returncode != 1 or result.stderr:
        faults.append(f"ses-diff exited {result.returncode}: {result.stderr.decode(errors='replace')}")
    for name, apply in APPLIERS.items():
        try:
            if apply(old.read_bytes(), result.stdout) == new.read_bytes():
                applied_by.append(name)
            else:
                faults.append(f"{name} built a different file")
        except Rejected as error:
            faults.append(str(error))
    if ours > theirs:
        faults.append(f"{ours} +/- lines, where git diff has {theirs}")
    return Outcome(ours, theirs, applied_by, faults)


def print_totals(outcomes: list[Outcome], binary: int) -> None:
    totals = {
        "changed text files": len(outcomes),
        "changed binary files, left out": binary,
        **{f"rebuilt by {name}": sum(name in each.applied_by for each in outcomes) for name in APPLIERS},
        "+/- lines, ses-diff": sum(each.our_lines for each in outcomes),
        "+/- lines, git diff": sum(each.git_lines for each in outcomes),
        "patches shorter than git's": sum(each.our_lines < each.git_lines for each in outcomes),
        "patches longer than git's": sum(each.our_lines > each.git_lines for each in outcomes),
    }
    for label, total in totals.items():
        print(f"{label:<32}{total:>9,}")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("old_dir", type=Path, help="a standard library, such as lib/python3.11")
    parser.add_argument("new_dir", type=Path, help="another version of it")
    arguments = parser.parse_args()
    old_dir, new_dir = arguments.old_dir, arguments.new_dir

    paths = list(changed_files(old_dir, new_dir))
    if not paths:
        parser.error(f"found no file that changed between {old_dir} and {new_dir}")
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        checked = pool.map(lambda path: check(old_dir / path, new_dir / path), paths)
        outcomes = {path: outcome for path, outcome in zip(paths, checked, strict=True) if outcome}
    for path, outcome in outcomes.items():
        for fault in outcome.faults:
            print(f"{path}: {fault}")
    print_totals(list(outcomes.values()), binary=len(paths) - len(outcomes))
    return int(any(outcome.faults for outcome in outcomes.values()))


if __name__ == "__main__":
    sys.exit(main())
