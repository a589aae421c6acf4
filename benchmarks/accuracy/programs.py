"""Runs git and our commands in a clone or a folder, for the accuracy benchmarks."""

import os
import subprocess
import sys
from pathlib import Path

SES_DIFF, GIT_SES_DIFF = (str(Path(sys.executable).with_name(name)) for name in ("ses-diff", "git-ses-diff"))
# A user's diff.renames or diff.orderFile would change git's side alone.
ENVIRONMENT = os.environ | {"GIT_CONFIG_GLOBAL": os.devnull, "GIT_CONFIG_NOSYSTEM": "1"}
ENVIRONMENT["COLORTERM"] = "truecolor"  # Emphasis is read from 24-bit colours.


def run(folder, *command, given=None):
    """The finished process. A status of 1 says only that files differ, and a higher one ends the program."""
    done = subprocess.run(command, cwd=folder, env=ENVIRONMENT, input=given, capture_output=True)
    if done.returncode > 1:
        sys.exit(f"{' '.join(map(str, command))}: {done.stderr.decode(errors='replace').strip()}")
    return done


def output(folder, *command, given=None):
    return run(folder, *command, given=given).stdout


def git(clone, *arguments, given=None):
    return output(clone, "git", *arguments, given=given)


def read_blobs(clone, names):
    """The content of each named blob that the clone has."""
    asked = "".join(f"{name}\n" for name in names).encode()
    answer = git(clone, "cat-file", "--batch=%(objectsize)", given=asked)
    blobs, at = {}, 0
    for name in names:
        start = answer.index(b"\n", at) + 1
        size, at = answer[at : start - 1], start
        if size.isdigit():
            blobs[name] = answer[start : start + int(size)]
            at += int(size) + 1
    return blobs
