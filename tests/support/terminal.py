"""Runs a command on a real pseudo-terminal, and reads the result with a terminal emulator."""

import os
import select
import signal
import subprocess
import sys
import termios
import time
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import pyte

PATIENCE = 30
QUESTION = b"\x1b]10;?\x1b\\\x1b]11;?\x1b\\\x1b[c"
# What terminals say to it. The last has no colours to tell.
ANSWERS = {
    "dark": b"\x1b]10;rgb:d4d4/d7d7/dddd\x1b\\\x1b]11;rgb:1616/1818/1d1d\x1b\\\x1b[?62;22c",
    "light": b"\x1b]10;rgb:2424/2929/2f2f\x07\x1b]11;rgb:ffff/ffff/ffff\x07\x1b[?62;22c",
    "untold": b"\x1b[?1;2c",
}
# Runs in the new session. A preexec_fn would do, but is not safe beside pytest's threads.
_TAKE_TERMINAL = """
import fcntl, os, signal, sys, termios
fcntl.ioctl(0, termios.TIOCSCTTY, 0)
for number in signal.SIGINT, signal.SIGPIPE:
    signal.signal(number, signal.SIG_DFL)
os.execvp(sys.argv[1], sys.argv[1:])
"""


@dataclass
class Session:
    status: int
    raw: bytes
    stdout: bytes  # Only with pipe_stdout.
    modes_restored: bool
    columns: int
    rows: int

    @cached_property
    def screen(self):
        """Tall enough that nothing has scrolled away."""
        screen = pyte.Screen(self.columns, self.rows + self.raw.count(b"\n") + len(self.raw) // self.columns)
        pyte.ByteStream(screen).feed(self.raw)
        return screen

    @cached_property
    def lines(self):
        """The rows as a person sees them, without blanks at their ends or below the last."""
        cells = [self.screen.buffer[row] for row in range(self.screen.lines)]
        rows = ("".join(row[x].data for x in range(self.screen.columns)).rstrip() for row in cells)
        return "\n".join(rows).rstrip("\n").splitlines()


def on_terminal(
    *args,
    columns=100,
    rows=24,
    env=None,
    cwd=None,
    keys=b"",
    program="ses-diff",
    pipe_stdout=False,
    background="dark",
):
    """`keys` are typed once something is shown. A list of (cue, keys) types each after its cue.

    Keys in that list may be a function to call instead, or a list of keys and pauses in seconds.
    `env` adds to the current environment, and None removes a variable.
    Output longer than `rows` may start a pager, which waits for b"q".
    `background` picks the terminal's answer to QUESTION. With None it is silent, and `raw` keeps it.
    """
    environment = {**os.environ, "TERM": "xterm-256color", "COLORTERM": None, **(env or {})}
    if background:  # ses-diff waits longer for a remote terminal, so a busy machine still answers in time.
        environment.setdefault("SSH_CONNECTION", "yes")
    environment["PATH"] = os.path.dirname(sys.executable) + os.pathsep + environment["PATH"]
    installed = Path(sys.executable).parent / program
    ours, theirs = os.openpty()
    termios.tcsetwinsize(ours, (rows, columns))
    modes = termios.tcgetattr(ours)
    with subprocess.Popen(
        [sys.executable, "-ISc", _TAKE_TERMINAL, installed if installed.exists() else program, *args],
        stdin=theirs,
        stdout=subprocess.PIPE if pipe_stdout else theirs,
        stderr=theirs,
        cwd=cwd,
        env={name: value for name, value in environment.items() if value is not None},
        start_new_session=True,
    ) as process:
        os.close(theirs)
        try:
            steps = [(b"", keys)] if isinstance(keys, bytes) else list(keys)
            raw, stdout = _converse(
                ours, process.stdout.fileno() if pipe_stdout else None, steps, ANSWERS.get(background)
            )
            status = process.wait(PATIENCE)
            restored = termios.tcgetattr(ours) == modes
        except BaseException:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            raise
        finally:
            os.close(ours)
    return Session(status, raw, stdout, restored, columns, rows)


def _converse(terminal, pipe, steps, reply):
    received = {terminal: bytearray(), pipe: bytearray()}
    open_ends = {terminal, pipe} - {None}
    deadline = time.monotonic() + PATIENCE
    answered = 0
    while open_ends:
        assert time.monotonic() < deadline, f"still running after showing {received[terminal][-800:]!r}"
        for end in select.select(open_ends, [], [], 1)[0]:
            data = b""
            with suppress(OSError):  # Linux reports a closed terminal as an error.
                data = os.read(end, 1 << 16)
            received[end] += data
            if not data:
                open_ends.remove(end)
        if reply and QUESTION in received[terminal]:
            received[terminal] = received[terminal].replace(QUESTION, b"", 1)
            os.write(terminal, reply)
        unanswered = received[terminal][answered:]
        if steps and unanswered and steps[0][0] in unanswered:
            answered, answer = len(received[terminal]), steps.pop(0)[1]
            if callable(answer):
                answer()
            elif isinstance(answer, list):
                for part in answer:
                    os.write(terminal, part) if isinstance(part, bytes) else time.sleep(part)
            elif answer:
                os.write(terminal, answer)
    return bytes(received[terminal]), bytes(received[pipe])
