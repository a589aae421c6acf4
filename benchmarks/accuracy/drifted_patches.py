"""Applies real patches to versions of their files that they no longer fit, beside GNU patch and git apply -3.

    python benchmarks/accuracy/drifted_patches.py [--count N] [--cache FOLDER] [--show KIND] CLONE...

drifted_cases.py says how the cases are made. A result with exit 0 is right if it equals git's merge of the
whole files, byte for byte. Where that merge conflicts there is no answer, so results are only counted.
The exit status is 1 unless, with no repository, we have as many right as GNU patch, and none wrong.

With --recount, real patches get wrong counts and numbers, and are applied to their own old files, beside
git apply --recount. The exit status is 1 unless we have as many right as git, and none wrong.
"""

import argparse
import difflib
import os
import random
import re
import subprocess
import sys
import tempfile
from collections import Counter
from contextlib import chdir, suppress
from itertools import islice
from pathlib import Path
from unittest import mock

from drifted_cases import KINDS, LARGEST_FILE, DriftedPatch, candidates, drifted_patches, git_folder

from ses_diff.cli import patch_command
from ses_diff.errors import DiffError
from ses_diff.sources.git.process import blob_reader

ALONE, WITH_BLOBS, GNU, GIT = TOOLS = ("no repository", "with blobs", "GNU patch", "git apply -3")
VERDICTS = ("right", "wrong", "refused", "unjudged")


def ses_patch(case, repository, flags):
    """What the command writes, or None unless it exits 0. It runs in this process, in the working folder."""
    Path("target").mkdir(exist_ok=True)
    target = Path("target", case.name)
    target.write_bytes(case.target)
    Path("fix.patch").write_bytes(case.patch)
    command = patch_command.command
    with (
        mock.patch.dict(os.environ, GIT_DIR=repository),
        mock.patch.object(patch_command, "print_message"),
        command.make_context(command.name, [*flags, "fix.patch", str(target)]) as context,
        suppress(DiffError),
    ):
        return None if command.invoke(context) else target.read_bytes()


def spoiled_patches(clone):
    """Each count is off by up to 3, and each line number by up to 30."""
    dice = random.Random(0)

    def spoil(found):
        numbers = zip(found.groups(b"1"), (30, 3, 30, 3), strict=True)
        return b"@@ -%d,%d +%d,%d @@" % tuple(max(int(n) + dice.randint(-by, by), 1) for n, by in numbers)

    with blob_reader({"GIT_DIR": git_folder(clone)}) as read:
        for _, *blobs, _ in candidates(clone):
            old, new = map(read, blobs)
            if old == new or any(
                not text or b"\0" in text or len(text) > LARGEST_FILE for text in (old, new)
            ):
                continue
            patch = subprocess.check_output(["git", "-C", clone, "diff", *blobs])
            patch = re.sub(rb"(?m)^@@ -(\d+)(?:,(\d+))? \+(\d+)(?:,(\d+))? @@", spoil, patch)
            patch = re.sub(f"([ab]/)(?:{blobs[0]}|{blobs[1]})".encode(), rb"\1f", patch)
            Path("f").write_bytes(old)
            done = subprocess.run(["git", "apply", "--recount"], input=patch, capture_output=True)
            by_git = None if done.returncode else Path("f").read_bytes()
            yield DriftedPatch("clean", " ".join(blobs), "f", patch, old, new, None, by_git)


def recount(clones, count):
    tools, counts = ("ses-patch", "no index line", "git apply"), Counter()
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        for clone in clones:
            for case in islice(spoiled_patches(clone), count):
                typed = case._replace(patch=re.sub(rb"(?m)^index .*\n", b"", case.patch))
                results = *(ses_patch(each, folder, ["--recount"]) for each in (case, typed)), case.git_apply
                counts.update(zip(tools, (judge(result, case.answer) for result in results), strict=True))
    print(f"{'--recount':<14}", *(f"{verdict:>9}" for verdict in VERDICTS[:3]))
    for tool in tools:
        print(f"{tool:<14}", *(f"{counts[tool, verdict]:>9}" for verdict in VERDICTS[:3]))
    wrong = counts[tools[0], "wrong"] + counts[tools[1], "wrong"]
    return int(bool(wrong) or counts[tools[0], "right"] < counts[tools[2], "right"])


def judge(result, answer):
    if result is None:
        return "refused"
    return "unjudged" if answer is None else "right" if result == answer else "wrong"


def show(case, result):
    """Our result, beside the answer if there is one, and otherwise beside the target."""
    lines = [text.decode(errors="replace").splitlines() for text in (case.answer or case.target, result)]
    print(f"\n{case.origin} {case.name}")
    titles = "git's merge" if case.answer else "target", "ses-patch"
    print(*difflib.unified_diff(*lines, *titles, lineterm=""), sep="\n")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("clones", nargs="+", metavar="CLONE", type=os.path.abspath)
    parser.add_argument("--count", type=int, default=250, help="clean cases from each clone")
    parser.add_argument("--cache", metavar="FOLDER", type=os.path.abspath, help="keep the cases here")
    parser.add_argument("--show", choices=("wrong", "unjudged"), help="show those of our results")
    parser.add_argument("--combine", action="store_true", help="give ses-patch that flag too")
    parser.add_argument("--recount", action="store_true", help="try patches with wrong numbers instead")
    arguments = parser.parse_args()
    if arguments.recount:
        return recount(arguments.clones, arguments.count)
    counts, flags = Counter(), ["--merge", *["--combine"] * arguments.combine]
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        for clone in arguments.clones:
            repository = git_folder(clone)
            for case in drifted_patches(clone, arguments.count, arguments.cache):
                results = (
                    *(ses_patch(case, where, flags) for where in (folder, repository)),
                    case.gnu_patch,
                    case.git_apply,
                )
                for tool, result in zip(TOOLS, results, strict=True):
                    counts[case.kind, tool, judge(result, case.answer)] += 1
                if judge(results[0], case.answer) == arguments.show:
                    show(case, results[0])
    for kind in KINDS:
        print(f"\n{kind:<14}", *(f"{verdict:>9}" for verdict in VERDICTS))
        for tool in TOOLS:
            print(f"{tool:<14}", *(f"{counts[kind, tool, verdict]:>9}" for verdict in VERDICTS))
    wrong = sum(counts[kind, tool, "wrong"] for kind in KINDS for tool in (ALONE, WITH_BLOBS))
    return int(bool(wrong) or counts["clean", ALONE, "right"] < counts["clean", GNU, "right"])


if __name__ == "__main__":
    sys.exit(main())
