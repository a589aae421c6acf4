"""A spinner on standard error, for work that keeps a person waiting."""

from __future__ import annotations

import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from threading import Event, Thread

from ses_diff.threads import memory_limit

_DELAY = 1.0
_FRAME_INTERVAL = 0.1
_MEMORY_FOR_A_THREAD = 256 << 20  # Bytes. Thread.start waits for ever if the thread has no memory to begin.


@contextmanager
def progress() -> Iterator[None]:
    """Shows after a second, on a terminal only, and is erased by the time the block is left."""
    if not _stderr_is_interactive() or (memory_limit() or _MEMORY_FOR_A_THREAD) < _MEMORY_FOR_A_THREAD:
        yield
        return
    done = Event()
    thread = Thread(target=_spin, args=(time.monotonic(), done), daemon=True)
    try:
        with suppress(RuntimeError):  # The system has no thread to spare.
            thread.start()
        yield
    finally:
        done.set()
        if thread.is_alive():
            thread.join()


def _stderr_is_interactive() -> bool:
    if sys.stderr is None or not sys.stderr.isatty():
        return False
    return os.environ.get("TERM") != "dumb" and "GIT_PAGER_IN_USE" not in os.environ


def _in_background() -> bool:
    try:
        return sys.platform != "win32" and os.tcgetpgrp(sys.stderr.fileno()) != os.getpgrp()
    except OSError:  # No job control here.
        return False


def _spin(started: float, done: Event) -> None:
    with suppress(Exception):  # Such as MemoryError. The work matters more than its spinner.
        if not done.wait(_DELAY) and not _in_background():
            _show(started, done)


def _show(started: float, done: Event) -> None:
    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    console = Console(file=sys.stderr, markup=False, emoji=False, highlight=False, soft_wrap=True)
    display = Progress(
        SpinnerColumn("dots" if console.encoding.startswith("utf") else "line"),
        TextColumn("{task.description}", markup=False),
        TimeElapsedColumn(),
        console=console,
        transient=True,
        auto_refresh=False,
        redirect_stdout=False,
        get_time=time.monotonic,
    )
    display.add_task("Comparing", total=None)
    display.tasks[0].start_time = started
    if done.is_set() or not console.is_interactive:
        return
    with display:
        console.show_cursor()  # Left hidden, it would stay so after Ctrl-Z or a kill.
        while not done.wait(_FRAME_INTERVAL) and not _in_background():
            display.refresh()
