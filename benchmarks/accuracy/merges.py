"""Replays real merges, and compares our results and wiggle's with what people committed.

    python benchmarks/accuracy/merges.py [--cache FOLDER] [--combine] [--show] CLONE...

Only files on which `git merge-file` conflicts count. A result is right if it equals the committed file,
white space aside. A file with any conflict left is neither right nor different.
The exit status is 1 if we fall behind the table in docs/accuracy.md: a quarter as many right as wiggle, or
half with --combine, and at most a fifth as many different.
"""

import argparse
import difflib
import sys
from collections import Counter

from real_merges import conflicted_files

from ses_diff.merging.options import MergeOptions
from ses_diff.merging.three_way import merge_bytes

VERDICTS = ("right", "different", "conflict")
COLUMNS = [(tool, verdict) for tool in ("ses-merge", "wiggle") for verdict in VERDICTS]


def judge(result, committed):
    if result is None:
        return "conflict"
    return "right" if b"".join(result.split()) == b"".join(committed.split()) else "different"


def show(file, merged):
    lines = [text.decode(errors="replace").splitlines() for text in (merged.text, file.committed)]
    resolved = ", ".join(f"{span.start + 1}-{span.stop}" for span in merged.resolved)
    print(f"\n{file.commit} {file.name}: resolved lines {resolved}")
    print(*difflib.unified_diff(*lines, "ses-merge", "committed", n=1, lineterm=""), sep="\n")


def print_row(title, counts):
    print(*(f"{counts[column]:>10}" for column in COLUMNS), "", title)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("clones", nargs="+", metavar="CLONE")
    parser.add_argument("--cache", metavar="FOLDER", help="keep the files and wiggle's results here")
    parser.add_argument("--combine", action="store_true", help="merge as ses-merge --combine does")
    parser.add_argument("--show", action="store_true", help="show each of our results that is different")
    arguments = parser.parse_args()
    for row in zip(*COLUMNS, strict=True):
        print(*(f"{title:>10}" for title in row))
    total = Counter()
    for clone in arguments.clones:
        counts = Counter()
        for file in conflicted_files(clone, arguments.cache):
            options = MergeOptions(file.name, combine=arguments.combine)
            merged = merge_bytes(file.ours, file.base, file.theirs, options)
            verdict = judge(None if merged.conflicts else merged.text, file.committed)
            counts.update([("ses-merge", verdict), ("wiggle", judge(file.wiggled, file.committed))])
            if arguments.show and verdict == "different":
                show(file, merged)
        print_row(clone, counts)
        total += counts
    print_row("all", total)
    right, different = (total["ses-merge", each] / max(total["wiggle", each], 1) for each in VERDICTS[:2])
    print(f"{right:.0%} as many right as wiggle, and {different:.0%} as many different")
    sys.exit(right < (0.5 if arguments.combine else 0.25) or different > 0.2)


if __name__ == "__main__":
    main()
