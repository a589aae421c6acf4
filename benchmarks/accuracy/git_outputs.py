"""Compares the listings of `git ses-diff` with those of `git diff`, on seeded commits of a real history.

    python benchmarks/accuracy/git_outputs.py CLONE [--commits 200] [--seed 1]

Output must be equal byte for byte. Line counts are our own, so --numstat is compared without them.
"""

import argparse
import random
import re
import sys
from collections import Counter

from programs import GIT_SES_DIFF, git, run

ALWAYS = ["--name-status"]
# Each commit also gets one of these in turn.
IN_TURN = [
    "--name-only",
    "--name-only -z",
    "--name-status -z -R",
    "--name-status -M90%",
    "--name-status --diff-filter=ADR",
    "--numstat",
    "--numstat -z",
    "--summary",
]


def status_and_output(clone, *command):
    done = run(clone, *command)
    return done.returncode, done.stdout


def without_counts(result):
    status, output = result
    return status, re.sub(rb"(?m)(^|\0)\d+\t\d+\t", rb"\1", output)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("clone")
    parser.add_argument("--commits", type=int, default=200)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    history = git(options.clone, "rev-list", "--min-parents=1", "HEAD").decode().split()
    commits = random.Random(options.seed).sample(history, min(options.commits, len(history)))
    compared, equal, statuses = Counter(), Counter(), Counter()
    for turn, commit in enumerate(commits):
        for flags in (*ALWAYS, IN_TURN[turn % len(IN_TURN)]):
            arguments = *flags.split(), f"{commit}^", commit, "--"
            ours = status_and_output(options.clone, GIT_SES_DIFF, "--no-config", *arguments)
            theirs = status_and_output(options.clone, "git", "diff", "--exit-code", *arguments)
            if flags in ALWAYS:
                statuses.update(chr(line[0]) for line in theirs[1].splitlines())
            if "--numstat" in flags:
                ours, theirs = without_counts(ours), without_counts(theirs)
            compared[flags] += 1
            equal[flags] += ours == theirs
            if ours != theirs:
                print(f"differs: {' '.join(arguments)}")
    for flags, count in compared.items():
        print(f"{flags:35} {equal[flags]} of {count} equal")
    print("Files by status:", ", ".join(f"{letter} {count}" for letter, count in sorted(statuses.items())))
    return int(equal != compared)


if __name__ == "__main__":
    sys.exit(main())
