"""Leaves the rest of a long iteration to a forked worker, so that this process can use its items meanwhile.

The worker sends them through a pipe, which bounds how far ahead it gets. This process keeps its own copy of
the iterator where the fork left it, and goes on from there if the worker fails or dies.
"""

from __future__ import annotations

import os
from collections.abc import Generator, Iterator
from contextlib import suppress
from itertools import islice
from typing import TypeVar

from ses_diff import exit_hooks

Item = TypeVar("Item")

_ITEMS_BEFORE_A_FORK = 40  # A shorter iteration would not repay it.


def run_ahead(items: Iterator[Item]) -> Iterator[Item]:
    """The same items. Making them must change nothing that matters, and use no file that is already open."""
    for count, item in enumerate(items, 1):
        yield item
        if count == _ITEMS_BEFORE_A_FORK:
            received = yield from _from_worker(items)
            if received is not None:
                yield from islice(items, received, None)
            return


def _from_worker(items: Iterator[Item]) -> Generator[Item, None, int | None]:
    """Returns None if the worker sent every item, or else how many it sent."""
    import pickle  # Neither this nor workers.py is loaded for a small tree.

    from ses_diff.workers import end_worker, has_free_core, widen_pipe

    try:
        if not has_free_core():
            return 0
        reading, writing = os.pipe()
    except OSError:
        return 0
    running: list[int] = []

    def stop() -> None:
        while running:
            end_worker(running.pop())

    exit_hooks.register(stop)
    received = 0
    try:
        with open(reading, "rb") as pipe, suppress(EOFError, pickle.UnpicklingError):
            widen_pipe(reading)
            running += _start(items, writing)
            while message := pickle.load(pipe):
                yield message[0]
                received += 1
            return None
    finally:
        stop()
    return received


def _start(items: Iterator[Item], writing: int) -> list[int]:
    """The worker's id, if one could be started. It sends each item in a tuple, and then an empty one."""
    import pickle

    from ses_diff.workers import close_files_in_worker

    parent = os.getpid()
    try:
        if pid := os.fork():
            return [pid]
        close_files_in_worker(keep=writing)
        with open(writing, "wb", closefd=False) as pipe:
            for item in items:
                pipe.write(pickle.dumps((item,)))
                pipe.flush()
            pipe.write(pickle.dumps(()))
    except OSError:  # The system has no memory or process to spare.
        pass
    finally:
        if os.getpid() != parent:  # Whatever was raised, the worker never returns to the caller.
            os._exit(0)
        os.close(writing)
    return []
