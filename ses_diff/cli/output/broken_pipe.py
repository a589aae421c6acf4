"""Gives a closed pipe the same exception on every system."""

from __future__ import annotations

import errno
import os
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def raising_broken_pipe() -> Iterator[None]:
    """Windows reports a write to a closed pipe as EINVAL. This raises BrokenPipeError for it."""
    try:
        yield
    except OSError as error:
        if os.name == "nt" and error.errno == errno.EINVAL:
            raise BrokenPipeError from error
        raise
