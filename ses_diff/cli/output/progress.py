"""A spinner on standard error, for work that keeps a person waiting."""

from __future__ import annotations

import os
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import TYPE_CHECKING

from ses_diff.parallel import Ticker, memory_limit

if TYPE_CHECKING:
    from rich.live import Live

_DELAY = 1.0
_FRAME_INTERVAL = 0.1
_MEMORY_FOR_A_THREAD = 256 << 20  # Bytes. Thread.start waits for ever if the thread has no memory to begin.


@contextmanager
def progress() -> Iterator[None]:
    """Shows after a second, on a terminal only, and is erased by the time the block is left."""
    if not _stderr_is_interactive() or (memory_limit() or _MEMORY_FOR_A_THREAD) < _MEMORY_FOR_A_THREAD:
        yield
        return
    started, shown = time.monotonic(), ExitStack()

    @cache
    def display() -> Live:
        live = shown.enter_context(_spinner(started))
        live.console.show_cursor()  # Left hidden, it would stay so after Ctrl-Z or a kill.
        return live

    def draw() -> None:
        if time.monotonic() > started + _DELAY and not _in_background():
            display().refresh()

    with shown, Ticker(draw, _FRAME_INTERVAL):
        yield


def _stderr_is_interactive() -> bool:
    if sys.stderr is None or not sys.stderr.isatty():
        return False
    return os.environ.get("TERM") != "dumb" and "GIT_PAGER_IN_USE" not in os.environ


def _in_background() -> bool:
    try:
        return sys.platform != "win32" and os.tcgetpgrp(sys.stderr.fileno()) != os.getpgrp()
    except OSError:  # No job control here.
        return False


def _spinner(started: float) -> Live:
    """`Console.status` would draw on a thread of its own, beside which no worker can be forked."""
    from rich.console import Console
    from rich.live import Live
    from rich.spinner import Spinner

    console = Console(file=sys.stderr, markup=False, emoji=False, highlight=False, soft_wrap=True)
    spinner = Spinner("dots" if console.encoding.startswith("utf") else "line")

    def frame() -> Spinner:
        spinner.update(text=f"Comparing, {time.monotonic() - started:.0f} s")
        return spinner

    return Live(
        console=console, get_renderable=frame, transient=True, auto_refresh=False, redirect_stdout=False
    )
