"""Counts the blocks that ses-diff and git put where people did not want them.

    python benchmarks/accuracy/sliders.py [--show] TOOLS NAME=CLONE...

TOOLS is a clone of github.com/mhagger/diff-slider-tools, in which Michael Haggerty
rated blocks of real commits by hand. NAME picks its `corpus/NAME-human.sliders`, and
CLONE is a clone of the repository that `corpus/NAME.info` names.

A block is misplaced unless the patch has that very block, of the length that it has in git's patch, and
starts it on a line that the raters accept. The blocks were taken from git's patches. One that our patch
lacks, because it keeps other lines, counts as misplaced too. Those are also counted apart, and so are
the ones among them where git's patch is longer than ours.
"""

import argparse
import io
import re
from collections import Counter, defaultdict
from typing import NamedTuple

from programs import git, read_blobs

import ses_diff

# With little context git first trims the files' common end, which hinders its sliding.
GIT_DIFF = ["diff", "--no-ext-diff", "--no-textconv", "--no-color", "--text", "-U20"]


class Rating(NamedTuple):
    sign: bytes
    lowest: int  # The line on which the block starts when it is slid all the way down.
    starts: frozenset[int]  # The lines on which the block may start, in the file that holds it.


def read_ratings(tools, name):
    """The ratings of each pair of blobs. A row is `OLD NEW SIGN LINE SHIFT...`."""
    ratings = defaultdict(list)
    for row in git(tools, "show", f"HEAD:corpus/{name}-human.sliders").decode().splitlines():
        if row.strip() and not row.startswith("#"):
            old, new, sign, line, *shifts = row.split()
            if shifts:
                starts = frozenset(int(line) + int(shift) for shift in shifts)
                ratings[old, new].append(Rating(sign.encode(), int(line), starts))
    return ratings


def read_runs(patch):
    """The length of each run of added or removed lines, by its sign and its first line."""
    runs, start, old, new, previous = Counter(), 0, 0, 0, b""
    for line in patch[patch.index(b"\n@@") + 1 :].split(b"\n"):
        sign = line[:1]
        if header := re.match(rb"@@ -(\d+)\S* \+(\d+)", line):
            old, new = int(header[1]), int(header[2])
        elif sign in (b"-", b"+"):
            if sign != previous:
                start = old if sign == b"-" else new
            runs[sign, start] += 1
        old += sign in (b" ", b"-")
        new += sign in (b" ", b"+")
        previous = sign
    return runs


def find_block(runs, rating, text):
    """The first line and the length of each run that slides down to where the rated block does."""
    lines = [None, *io.BytesIO(text)]
    found = {}
    for (sign, start), length in runs.items():
        lowest = start
        while (
            sign == rating.sign and lowest + length < len(lines) and lines[lowest] == lines[lowest + length]
        ):
            lowest += 1
        if sign == rating.sign and lowest == rating.lowest:
            found[start] = length
    return found


def measure(tools, name, clone, show):
    ratings = read_ratings(tools, name)
    blobs = read_blobs(clone, sorted({blob for pair in ratings for blob in pair}))
    counts = Counter()
    for (old, new), rated in ratings.items():
        if old not in blobs or new not in blobs:
            counts["Not in the clone"] += len(rated)
            continue
        counts["Blocks"] += len(rated)
        patches = {
            "ses-diff": ses_diff.diff(blobs[old], blobs[new]).render().encode("utf-8", "surrogateescape"),
            "git": git(clone, *GIT_DIFF, "--diff-algorithm=myers", "--indent-heuristic", old, new),
        }
        runs = {tool: read_runs(patch) for tool, patch in patches.items()}
        for rating in rated:
            text = blobs[old if rating.sign == b"-" else new]
            found = {tool: find_block(runs[tool], rating, text) for tool in runs}
            lengths = found["git"].values()
            for tool in runs:
                starts = {start for start, length in found[tool].items() if not lengths or length in lengths}
                if starts & rating.starts:
                    continue
                counts[tool] += 1
                if not starts:
                    counts[f"{tool} lacks"] += 1
                    if tool == "ses-diff" and runs[tool].total() < runs["git"].total():
                        counts["where git is longer"] += 1
                if show:
                    print(
                        f"{tool}: {old} {new} {rating.sign.decode()} should start at", *sorted(rating.starts)
                    )
    return counts


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("tools", metavar="TOOLS", help="a clone of diff-slider-tools")
    parser.add_argument("clones", nargs="+", metavar="NAME=CLONE", help="such as junit=../junit4")
    parser.add_argument("--show", action="store_true", help="list the misplaced blocks")
    arguments = parser.parse_args()
    if not all("=" in clone for clone in arguments.clones):
        parser.error("give each clone as NAME=CLONE")
    clones = dict(clone.split("=", 1) for clone in arguments.clones)
    rows = {name: measure(arguments.tools, name, clone, arguments.show) for name, clone in clones.items()}
    rows["All"] = sum(rows.values(), Counter())
    columns = [
        "Blocks",
        "ses-diff",
        "ses-diff lacks",
        "where git is longer",
        "git",
        "git lacks",
        "Not in the clone",
    ]
    print("| Repository |", " | ".join(columns), "|")
    for name, counts in rows.items():
        print(f"| {name} |", " | ".join(str(counts[column]) for column in columns), "|")


if __name__ == "__main__":
    main()
