"""Shares a series of jobs with a forked worker, and gives the results in order.

The jobs are taken a batch at a time. This process works from the front and streams what it makes, while the
worker works from the back and leaves its results in shared memory. If the worker cannot start, fails, hangs
or dies, this process simply does the rest, and meets any fault for itself.
"""

from __future__ import annotations

import mmap
import os
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import chain
from typing import Generic, NoReturn, TypeVar

from ses_diff.threads import memory_limit

Item = TypeVar("Item")
Job = TypeVar("Job")
Result = TypeVar("Result")

# A job's weight is about the number of lines that it shows.
FULL_BATCH = 24_000  # A job of this weight is done here, and before the next one is asked for.
_LIGHTEST_SHARED_BATCH = 800  # A fork costs as much as painting some 200 lines.
# Seconds for which jobs are gathered. The first screen comes at once, and a slow source is not held back.
_FIRST_WAIT, _LONGEST_WAIT = 0.01, 0.2
_ROOM_FOR_RESULTS = 1 << 26  # Bytes. Only the pages that are written take memory.
_MOST_OPEN_FILES = 1024
_PIPE_SIZE = 1 << 20
_POLL_INTERVAL = 0.001  # Seconds.
_EXIT_TIMEOUT = 1  # Seconds that a worker gets to end by itself.


def flat_map(
    work: Callable[[Job], Iterable[Result]], jobs: Iterable[Job], weight: Callable[[Job], int]
) -> Iterator[Result]:
    """All that `work` yields for each job. It must change nothing that matters, and use no open file.

    >>> list(flat_map(range, [2, 3], lambda job: 1000))
    [0, 1, 0, 1, 2]
    """
    for batch, total in _batches(jobs, weight):
        worker = _Worker(work, batch)
        try:
            if len(batch) > 1 and total >= _LIGHTEST_SHARED_BATCH and has_free_core():
                worker.start()
            for index, job in enumerate(batch):
                done = worker.take(index)
                yield from work(job) if done is None else done
        finally:
            worker.stop()


def gather(items: Iterator[Item], weight: Callable[[Item], int]) -> tuple[Iterable[Item], int]:
    """Makes a job of some items, and weighs it. Once it fills a batch, the rest are read as it is done."""
    held: list[Item] = []
    total = 0
    try:
        for item in items:
            held.append(item)
            total += weight(item)
            if total >= FULL_BATCH:
                return chain(held, items), total
    except Exception as error:
        return _ending_in(held, error), FULL_BATCH
    return held, total


def _ending_in(items: list[Item], error: Exception) -> Iterator[Item]:
    yield from items
    raise error


def has_free_core() -> bool:
    import signal  # This and pickle are not loaded for a small diff.

    # On macOS, the system's libraries start threads of their own, and may crash in a forked process.
    if sys.platform != "linux" or _Worker.is_at_work or memory_limit() is not None or not _is_only_thread():
        return False
    # Where SIGCHLD is ignored, a worker that has ended gives up its id, and another process could be killed.
    return len(os.sched_getaffinity(0)) > 1 and signal.getsignal(signal.SIGCHLD) == signal.SIG_DFL


def _is_only_thread() -> bool:
    """A fork copies the locks that another thread holds, such as the spinner, and nothing releases them."""
    try:
        return len(os.listdir("/proc/self/task")) == 1
    except OSError:
        return False


def close_files_in_worker(keep: int = 0) -> None:
    """A pager, or whatever reads the output, must not wait for a worker to close it. `keep` stays open."""
    os.closerange(3, keep)
    os.closerange(max(3, keep + 1), _MOST_OPEN_FILES)
    null = os.open(os.devnull, os.O_RDWR)
    for standard in range(3):
        os.dup2(null, standard)


def widen_pipe(descriptor: int) -> None:
    """Lets the process that writes to it run further ahead."""
    if sys.platform == "linux":
        import fcntl  # Windows has no such module.

        with suppress(OSError):  # It is no pipe, or the system allows no more.
            fcntl.fcntl(descriptor, fcntl.F_SETPIPE_SZ, _PIPE_SIZE)


def end_worker(pid: int) -> None:
    """Asks first, so that the worker can wait for any git that it has started."""
    import signal

    deadline = time.monotonic() + _EXIT_TIMEOUT
    with suppress(ProcessLookupError, ChildProcessError):
        os.kill(pid, signal.SIGUSR1)
        while not os.waitpid(pid, os.WNOHANG)[0]:
            if time.monotonic() > deadline:
                os.kill(pid, signal.SIGKILL)
            time.sleep(_POLL_INTERVAL)


def _exit_worker(*_: object) -> NoReturn:
    """git ends once its pipes close. Unless we wait for it, a container with no init keeps it as a zombie."""
    try:
        os.closerange(3, _MOST_OPEN_FILES)
        while True:
            os.wait()  # Raises when no child is left.
    finally:
        os._exit(0)


def _batches(jobs: Iterable[Job], weight: Callable[[Job], int]) -> Iterator[tuple[list[Job], int]]:
    batch: list[Job] = []
    total, wait, deadline = 0, _FIRST_WAIT, 0.0
    try:
        for job in jobs:
            if not batch:
                deadline = time.monotonic() + wait
            if (own := max(1, weight(job))) >= FULL_BATCH:
                yield batch, total
                batch, total = [], 0
            batch.append(job)
            total += own
            if total >= FULL_BATCH or time.monotonic() > deadline:
                yield batch, total
                batch, total, wait = [], 0, min(2 * wait, _LONGEST_WAIT)
    except Exception:
        yield batch, total  # What came before the fault is still shown.
        raise
    yield batch, total


class _Worker(Generic[Job, Result]):
    """The shared memory has a byte for each job, which says who has it, and then the results, last first."""

    _FREE, _TAKEN_HERE, _TAKEN_THERE, _DONE_THERE = range(4)
    is_at_work = False  # While a batch is shared, its jobs fork no workers of their own.

    def __init__(self, work: Callable[[Job], Iterable[Result]], batch: list[Job]) -> None:
        self._work, self._batch = work, batch
        self._pid, self._started = 0, time.monotonic()
        self._shared: mmap.mmap | None = None
        self._results: list[list[Result]] = []

    def start(self) -> None:
        parent = os.getpid()
        try:
            with suppress(OSError):  # The system has no memory or process to spare.
                self._shared = mmap.mmap(-1, _ROOM_FOR_RESULTS)
                _Worker.is_at_work = True
                self._pid = os.fork()
                if not self._pid:
                    self._work_from_the_back(self._shared, parent)
        finally:
            if os.getpid() != parent:  # Whatever was raised, the worker never returns to the caller.
                _exit_worker()

    def _work_from_the_back(self, shared: mmap.mmap, parent: int) -> None:
        import pickle
        import signal

        signal.signal(signal.SIGUSR1, _exit_worker)
        close_files_in_worker()
        shared.seek(len(self._batch))
        for index in reversed(range(len(self._batch))):
            if shared[index] != self._FREE or os.getppid() != parent:
                return
            shared[index] = self._TAKEN_THERE
            shared.write(pickle.dumps(list(self._work(self._batch[index]))))
            shared[index] = self._DONE_THERE

    def take(self, index: int) -> list[Result] | None:
        """The results of a job, if the worker has made them. Ask for each job in turn."""
        if (shared := self._shared) is not None:
            self._wait_for(shared, index)
            if shared[index] == self._DONE_THERE:
                import pickle

                self._end_process()  # Only then is all that it wrote sure to be seen here.
                shared.seek(len(self._batch))
                self._results = [pickle.load(shared) for _ in self._batch[index:]]
                self.stop()
            else:
                shared[index] = self._TAKEN_HERE
        return self._results.pop() if self._results else None

    def _wait_for(self, shared: mmap.mmap, index: int) -> None:
        """A job that the worker has begun gets as long again as the batch has taken, and a second at most."""
        now = time.monotonic()
        deadline = now + min(now - self._started, 1)
        while shared[index] == self._TAKEN_THERE and time.monotonic() < deadline:
            time.sleep(_POLL_INTERVAL)

    def stop(self) -> None:
        self._end_process()
        if self._shared is not None:
            self._shared.close()
            self._shared, _Worker.is_at_work = None, False

    def _end_process(self) -> None:
        if pid := self._pid:
            self._pid = 0
            end_worker(pid)
