"""Runs the programs that judge the soak's results."""

import os
import subprocess
import tempfile
from pathlib import Path

from soak_formats import expect


def run(arguments, folder, stdin=b""):
    """In a bare environment, which keeps the sanitizers and the user's config out of them."""
    environment = {"PATH": os.environ["PATH"], "LC_ALL": "C", "GIT_CONFIG_NOSYSTEM": "1"}
    environment["GIT_CEILING_DIRECTORIES"] = str(Path(folder).resolve().parent)
    return subprocess.run(arguments, input=stdin, cwd=folder, env=environment, capture_output=True)


def gnu_patch(old, patch):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "old").write_bytes(old)
        done = run(["patch", "--binary", "--force", "--fuzz=0", "--output=new", "old"], folder, patch)
        expect("GNU patch finds each hunk in place", not done.returncode and b"Hunk" not in done.stdout, done)
        return Path(folder, "new").read_bytes()


def gnu_differs(old, new, flags):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "old").write_bytes(old)
        return {0: False, 1: True}[run(["diff", *flags, "old", "-"], folder, new).returncode]
