"""Applies real patches to versions of their files that they no longer fit, beside GNU patch and git apply -3.

    python benchmarks/drifted_patches.py [--count N] [--cache FOLDER] [--show KIND] CLONE...

drifted_cases.py says how the cases are made. A result with exit 0 is right if it equals git's merge of the
whole files, byte for byte. Where that merge conflicts there is no answer, so results are only counted.
The exit status is 1 unless, with no repository, we have as many right as GNU patch, and none wrong.
"""

import argparse
import difflib
import os
import sys
import tempfile
from collections import Counter
from contextlib import chdir
from pathlib import Path
from unittest import mock

from drifted_cases import KINDS, drifted_patches, git_folder

from ses_diff.cli import patch_command

ALONE, WITH_BLOBS, GNU, GIT = TOOLS = ("no repository", "with blobs", "GNU patch", "git apply -3")
VERDICTS = ("right", "wrong", "refused", "unjudged")


def ses_patch(case, repository):
    """What the command writes, or None unless it exits 0. It runs in this process, in the working folder."""
    Path("target").mkdir(exist_ok=True)
    target = Path("target", case.name)
    target.write_bytes(case.target)
    Path("fix.patch").write_bytes(case.patch)
    command = patch_command.command
    with (
        mock.patch.dict(os.environ, GIT_DIR=repository),
        mock.patch.object(patch_command, "print_message"),
        command.make_context(command.name, ["--merge", "fix.patch", str(target)]) as context,
    ):
        return None if command.invoke(context) else target.read_bytes()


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
    arguments = parser.parse_args()
    counts = Counter()
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        for clone in arguments.clones:
            repository = git_folder(clone)
            for case in drifted_patches(clone, arguments.count, arguments.cache):
                results = ses_patch(case, folder), ses_patch(case, repository), case.gnu_patch, case.git_apply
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
