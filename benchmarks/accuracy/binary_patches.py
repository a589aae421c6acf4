"""Checks `--binary` on real commits: git applies our patch, we apply git's, and each gives the other tree.

Up to three quarters of the commits are drawn from those that touch an image, an archive or the like. Merges
and commits that move a submodule are left out. Prints every failure and the totals, and exits 1 on a failure.
"""

import argparse
import os
import random
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

BINARY_SUFFIXES = "png gif jpg ico icns pdf jar zip gz tar class ttf woff eot cer der dll exe"
# The files are compared as they are stored, whatever the project's own attributes say.
ATTRIBUTES = "* -text -eol -ident -filter -working-tree-encoding\n"
ENVIRONMENT = {
    "PATH": os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]]),
    "GIT_CONFIG_NOSYSTEM": "1",
}


class Scratch:
    """A clone that borrows its objects. Its work tree holds only the files that one commit touches."""

    def __init__(self, clone, folder):
        self.work, store = Path(folder, "work"), Path(folder, "store")
        subprocess.run(["git", "clone", "-q", "--bare", "--shared", clone, store], check=True)
        (store / "info").mkdir(exist_ok=True)
        (store / "info/attributes").write_text(ATTRIBUTES)
        self.work.mkdir()
        self.env = ENVIRONMENT | {"GIT_DIR": str(store), "GIT_WORK_TREE": str(self.work)}

    def run(self, *command, stdin=b""):
        done = subprocess.run(command, input=stdin, cwd=self.work, env=self.env, capture_output=True)
        if done.returncode > ("ses-diff" in command):
            raise RuntimeError(f"{' '.join(command)}: {done.stderr.decode(errors='replace').strip()}")
        return done.stdout

    def git(self, *args, stdin=b""):
        return self.run("git", *args, stdin=stdin)

    def holds(self, commit):
        """Whether the index is that commit's tree."""
        return self.git("write-tree") == self.git("rev-parse", f"{commit}^{{tree}}")


def choose_commits(scratch, count, seed):
    def shuffled(*pathspecs):
        listed = scratch.git("rev-list", "--min-parents=1", "--no-merges", "HEAD", "--", *pathspecs)
        commits = listed.decode().split()
        return random.Random(seed).sample(commits, len(commits))

    likely = shuffled(*(f"*.{suffix}" for suffix in BINARY_SUFFIXES.split()))[: count * 3 // 4]
    for commit in dict.fromkeys([*likely, *shuffled()]):
        changes = scratch.git("diff-tree", "-r", "--no-commit-id", commit)
        if count and changes and b"160000 " not in changes:
            count -= 1
            yield commit
        if not count:
            return


def git_applies(scratch, patch, old, new):
    """Whether the patch turns the old tree into the new one, and -R turns it back."""
    scratch.git("read-tree", old)
    scratch.git("apply", "--cached", "--whitespace=nowarn", stdin=patch)
    is_right = scratch.holds(new)
    scratch.git("apply", "--cached", "--whitespace=nowarn", "-R", stdin=patch)
    return is_right and scratch.holds(old)


def we_apply(scratch, patch, old, new):
    """As `git_applies`."""
    shutil.rmtree(scratch.work)
    scratch.work.mkdir()
    scratch.git("read-tree", old)
    names = ("diff-tree", "-r", "-z", "--name-only", old, new)
    scratch.git("checkout-index", "-z", "--stdin", stdin=scratch.git(*names, "--diff-filter=a"))
    for flags, expected in ((), new), (("-R",), old):
        scratch.run("ses-patch", *flags, "-", stdin=patch)
        scratch.git("update-index", "--force-remove", "-z", "--stdin", stdin=scratch.git(*names))
        scratch.git("add", "--force", "--ignore-removal", ".")
        if not scratch.holds(expected):
            return False
    return True


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("clone")
    parser.add_argument("--commits", type=int, default=200)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    totals = Counter()
    with tempfile.TemporaryDirectory() as folder:
        scratch = Scratch(arguments.clone, folder)
        for commit in choose_commits(scratch, arguments.commits, arguments.seed):
            sides = f"{commit}~", commit
            ours = scratch.git("ses-diff", "--no-config", "--binary", *sides)
            gits = scratch.git("diff", "--binary", *sides)
            totals["commits"] += 1
            if b"\nGIT binary patch\n" in gits:
                totals["commits with a binary patch"] += 1
                for whose, patch in ("our", ours), ("git's", gits):
                    totals[f"binary files in {whose} patches"] += patch.count(b"\nGIT binary patch\n")
                    totals[f"deltas in {whose} patches"] += patch.count(b"\ndelta ")
                    totals[f"bytes of {whose} patches"] += len(patch)
            for check, patch in (git_applies, ours), (we_apply, gits):
                try:
                    fault = None if check(scratch, patch, *sides) else "the tree differs"
                except RuntimeError as error:
                    fault = str(error)
                totals["failures" if fault else f"right in {check.__name__}"] += 1
                if fault:
                    print(f"{commit} {check.__name__}: {fault}", flush=True)
    for name, total in totals.items():
        print(f"{total:>12,} {name}")
    return bool(totals["failures"] or not totals["commits"])


if __name__ == "__main__":
    sys.exit(main())
