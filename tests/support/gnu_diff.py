"""Runs GNU diff, to judge what the `run_diff` fixture gives for the same arguments."""

import subprocess


def gnu_diff(*args):
    done = subprocess.run(["diff", *args], capture_output=True)
    return done.returncode, done.stdout
