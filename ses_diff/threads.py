"""Does the same work on the old and the new side at once, where it is large and releases the GIL."""

from __future__ import annotations

import _thread
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

Input = TypeVar("Input")
Result = TypeVar("Result")

_MIN_BYTES_FOR_A_THREAD = 1 << 21


def memory_limit() -> int | None:
    """The lower of `ulimit -v` and `ulimit -d` in bytes, if either is set."""
    if sys.platform == "win32":
        return None
    import resource  # Windows has no such module.

    limits = (resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA))
    return min((limit for limit in limits if limit != resource.RLIM_INFINITY), default=None)


def on_both(work: Callable[[Input], Result], old: Input, new: Input, size: int) -> tuple[Result, Result]:
    """`work(old), work(new)`, on two threads if `size`, the smaller side's bytes, makes that worth it.

    If both fail, the old side's exception is the one raised.
    """
    # Under a limit, a thread's stack takes room that the work needs. And if its first frame does not
    # fit, Python itself reports that on standard error, where no handler of ours can run.
    if size < _MIN_BYTES_FOR_A_THREAD or memory_limit() is not None:
        return work(old), work(new)
    # The new side goes to whichever thread takes this lock first. Short of memory, a thread may die
    # before its first line, and threading.Thread would wait for it for ever.
    new_side_lock = _thread.allocate_lock()
    results: list[Result] = []
    raised: Exception | None = None

    def on_new() -> None:
        nonlocal raised
        if new_side_lock.acquire(False):
            try:
                results.append(work(new))
            except Exception as error:
                raised = error
            finally:
                new_side_lock.release()

    with suppress(RuntimeError):  # The system has no thread to spare.
        _thread.start_new_thread(on_new, ())
    first = work(old)
    while not new_side_lock.acquire(timeout=0.1):  # Ctrl-C does not end a wait on Windows.
        pass
    if raised:
        raise raised
    return first, results[0] if results else work(new)
