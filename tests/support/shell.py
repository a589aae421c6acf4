"""Runs a line of bash, for what only a shell sets up: redirections, pipes and resource limits."""

import os
import subprocess

from support.command import search_path


def bash(line):
    """The finished process, with text for its output."""
    env = {**os.environ, "PATH": search_path()}
    return subprocess.run(
        ["bash", "-c", line], stdin=subprocess.DEVNULL, env=env, capture_output=True, text=True, timeout=120
    )


def complaint(done):
    """The one line of a command that met trouble."""
    assert (done.returncode, done.stderr.count("\n")) == (2, 1), done.stderr
    assert "internal error" not in done.stderr
    return done.stderr
