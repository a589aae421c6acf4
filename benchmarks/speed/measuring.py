"""Times commands and functions in turns, so that a busy moment falls on all of them alike."""

import os
import subprocess
import sys
import time
from pathlib import Path

OURS = str(Path(sys.executable).with_name("ses-diff"))
GIT = ["git", "diff", "--no-index", "--no-ext-diff"]
GNU = ["diff", "-u"]

ENVIRONMENT = {
    "PATH": os.environ["PATH"],
    "LC_ALL": "C.UTF-8",
    "TERM": "xterm-256color",
    "GIT_CONFIG_NOSYSTEM": "1",
}


def output(command, folder=None):
    """What a command writes into a pipe."""
    done = subprocess.run(command, capture_output=True, env=ENVIRONMENT, cwd=folder)
    if done.returncode > 1:
        sys.exit(f"{' '.join(map(str, command))}: {done.stderr.decode().strip()}")
    return done.stdout


def drained(command, folder=None):
    """A job that runs a command, and throws its piped output away as it comes."""

    def job():
        with subprocess.Popen(command, stdout=subprocess.PIPE, env=ENVIRONMENT, cwd=folder) as process:
            while os.read(process.stdout.fileno(), 1 << 16):
                pass

    return job


def best_times(jobs, rounds):
    """The least seconds that each job took."""
    times = [[] for _ in jobs]
    for _ in range(rounds):
        for job, taken in zip(jobs, times, strict=True):
            start = time.perf_counter()
            job()
            taken.append(time.perf_counter() - start)
    return [min(taken) for taken in times]


def peak_megabytes(command, folder=None):
    """GNU time is asked, since a child of this process would inherit this process's own peak."""
    done = subprocess.run(["time", "-f", "%M", *command], capture_output=True, env=ENVIRONMENT, cwd=folder)
    return int(done.stderr.split()[-1]) / 1024
