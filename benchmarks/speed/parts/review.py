"""`--review` on a pseudo-terminal: its first screen, its keys on a huge diff, and its memory."""

import fcntl
import os
import re
import signal
import statistics
import subprocess
import termios
import time
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from measuring import ENVIRONMENT, OURS

from parts.bench import IMPORT_CLICK, Row

GIT_OURS = [str(Path(OURS).with_name("git-ses-diff")), "--review", "HEAD~", "HEAD"]


def measure(bench):
    for count, bound in (130, 8), (5000, 12):
        folder = _branch(bench.scratch / f"review{count}", count, functions=60)
        click, ours = bench.times([IMPORT_CLICK, partial(_first_screen, folder)], 9)
        yield Row(f"Review: first screen of {count:,} files", "`import click`", ours / click, bound=bound)
    small, large = (_key_seconds(bench.scratch, rows) for rows in (100, 1_000_000))
    yield Row("Review: a key on a million rows", "on a hundred", large / small, bound=2)
    # Each side of a file is 45 kB, and the survey reads up to 16 MB at once.
    few, many = (_megabytes(_branch(bench.scratch / f"held{count}", count, 1000)) for count in (300, 900))
    yield Row("Review: peak memory for 900 files", "for 300", many / few, bound=1.5)


def _branch(folder, count, functions):
    """Two commits, between which each of `count` Python files changes in three places."""
    git = ["git", "-c", "user.name=A", "-c", "user.email=a@example.com", "-C", folder]
    folder.mkdir()
    subprocess.run([*git, "init", "-q"], check=True, env=ENVIRONMENT)
    for edited in (), (5, 25, 45):
        for number in range(count):
            path = folder / f"package{number // 50:03}" / f"module{number:04}.py"
            path.parent.mkdir(exist_ok=True)
            signs = ("-" if k in edited else "+" for k in range(functions))
            path.write_text(
                "".join(
                    f"def f{number}_{k}(value):\n    return value {s} {k}\n\n\n" for k, s in enumerate(signs)
                )
            )
        for step in ["add", "-A"], ["commit", "-qm", "Change"]:
            subprocess.run([*git, *step], check=True, env=ENVIRONMENT)
    return folder


@contextmanager
def _running(command, folder):
    """Gives the process, and a function that types keys and waits for some output."""
    ours, theirs = os.openpty()
    termios.tcsetwinsize(ours, (50, 160))

    def press(keys, cue):
        os.write(ours, keys)
        shown = b""
        while not re.search(cue, shown):
            shown += (data := os.read(ours, 1 << 16))
            if b"\x1b[c" in data:  # ses-diff asks for the terminal's colours.
                os.write(ours, b"\x1b[?62c")

    with subprocess.Popen(
        command,
        stdin=theirs,
        stdout=theirs,
        stderr=theirs,
        cwd=folder,
        env=ENVIRONMENT | {"XDG_STATE_HOME": str(folder), "TMPDIR": str(folder.parent)},
        start_new_session=True,
        preexec_fn=lambda: fcntl.ioctl(0, termios.TIOCSCTTY, 0),
    ) as process:
        os.close(theirs)
        try:
            press(b"", rb"(?s)\xe2\x96\xb6.* viewed")  # The cursor, and the status line below it.
            yield process, press
        finally:
            os.killpg(process.pid, signal.SIGKILL)
            os.close(ours)


def _first_screen(folder):
    with _running(GIT_OURS, folder):
        pass


def _key_seconds(folder, rows):
    """The median of 30 rounds of moves: by line, by page, by change and to each end."""
    for name, word in ("rows.old", "old"), ("rows.new", "new"):
        lines = (f"line {k} is {word if k % 4 == 0 else 'kept'}\n" for k in range(rows * 4 // 5))
        (folder / name).write_text("".join(lines))
    rounds = []
    with _running([OURS, "--review", "--no-fold", "rows.old", "rows.new"], folder) as (_, press):
        press(b"", rb"\+\d+.*-\d+.*\xe2\x94\x82")  # The tree has the file's size, so the survey is over.
        for _ in range(30):
            start = time.perf_counter()
            for key in b"j", b"n", b" ", b"G", b"N", b"k", b"g":
                press(key, rb"\xe2\x96\xb6")
            rounds.append(time.perf_counter() - start)
    return statistics.median(rounds)


def _megabytes(folder):
    """Once the survey has been through every file, and the first and the last have been opened."""
    with _running(GIT_OURS, folder) as (process, press):
        last = max(folder.glob("*/*.py")).name.encode()
        press(b"", rb"\+3.*\xe2\x94\x82")
        status, before = Path(f"/proc/{process.pid}/stat"), None
        while before is None or sum(map(int, status.read_text().split()[13:15])) > before + 10:
            before = sum(map(int, status.read_text().split()[13:15]))  # Hundredths of a second of work.
            time.sleep(1)
        press(b"G", last)
        return int(re.search(r"VmHWM:\s*(\d+)", status.with_name("status").read_text())[1]) / 1024
