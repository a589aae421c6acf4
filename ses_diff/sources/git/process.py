"""Runs git, never through a shell, and turns its failures into one line."""

from __future__ import annotations

import os
import subprocess
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import IO, cast

from ses_diff.errors import DiffError

Environment = Mapping[str, str]

NULL_FILE = "/dev/null"  # git knows this name on Windows too. It would look for `nul` in the current folder.


def git(*args: str, stdin: bytes = b"", env: Environment | None = None, tolerate: int = 0) -> bytes:
    """What git printed. `tolerate` is an exit status that is no failure."""
    with _start(args, env, subprocess.PIPE) as process:
        try:
            output, errors = process.communicate(stdin)
        except BaseException:
            process.terminate()  # Or it would go on, and write in a scratch folder that is being removed.
            process.wait()
            raise
    if process.returncode not in (0, tolerate):
        raise DiffError(_cause(errors) or f"git failed with status {process.returncode}")
    return output


def split_at_nul(output: bytes) -> list[str]:
    """Of output that was asked for with -z."""
    return os.fsdecode(output).split("\0")[:-1]


def object_sizes(names: set[str]) -> dict[str, int]:
    """Objects that the repository lacks are left out."""
    asked = "".join(f"{name}\n" for name in names).encode()
    answers = map(str.split, git("cat-file", "--batch-check", stdin=asked).decode().splitlines())
    return {answer[0]: int(answer[2]) for answer in answers if len(answer) == 3}


def local_objects(names: set[str]) -> set[str]:
    """Those that a partial clone has at hand. Asking cat-file would start a fetch for each of the others."""
    asked = "".join(f"{name}\n" for name in names).encode()
    flags = ("--objects", "--missing=allow-any", "--ignore-missing", "--stdin")
    return set(git("rev-list", *flags, stdin=asked).decode().split()) if names else set()


@contextmanager
def blob_reader(env: Environment) -> Iterator[Callable[[str], bytes | None]]:
    """One process serves every blob, each when it is asked for. None stands for a missing or damaged one."""
    process = _start(("cat-file", "--batch"), env, subprocess.DEVNULL)
    questions, answers = cast("IO[bytes]", process.stdin), cast("IO[bytes]", process.stdout)

    def read(name: str) -> bytes | None:
        try:
            questions.write(f"{name}\n".encode())
            questions.flush()
        except OSError:  # Further up, a broken pipe would mean that our own reader has left.
            return None
        header = answers.readline().split()
        if len(header) != 3:
            return None
        data = answers.read(int(header[2]))
        return data if answers.read(1) else None

    try:
        yield read
    finally:
        with suppress(OSError):
            questions.close()
        answers.close()
        process.wait()


def _start(args: tuple[str, ...], env: Environment | None, stderr: int) -> subprocess.Popen[bytes]:
    pipe = subprocess.PIPE
    try:
        return subprocess.Popen(
            ["git", *args], stdin=pipe, stdout=pipe, stderr=stderr, env={**os.environ, **(env or {})}
        )
    except FileNotFoundError as error:
        raise DiffError("git is not on PATH; install it, or compare files with ses-diff OLD NEW") from error


def _cause(errors: bytes) -> str:
    lines = os.fsdecode(errors).splitlines()
    for line in lines:
        if line.startswith(("fatal: ", "error: ")):
            return line.partition(" ")[2]
    if lines and lines[0].startswith("usage: git diff"):
        return "git diff cannot compare these revisions; see git ses-diff -h"
    return lines[0] if lines else ""
