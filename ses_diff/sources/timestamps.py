"""The time of a file's last change, as GNU diff writes it in the header of a context diff."""

from __future__ import annotations

import locale
import os
import time

from ses_diff.model.source import Source
from ses_diff.sources.files import STDIN


def with_timestamp(source: Source) -> Source:
    """An absent file gets the epoch, which tells patch to create or delete it."""
    if source.name == STDIN:
        return source._replace(timestamp=_written(time.time_ns()))
    try:
        modified = os.stat(source.location if source.path else source.name).st_mtime_ns
    except OSError:
        modified = 0
    return source._replace(timestamp=_written(modified))


def _written(nanoseconds: int) -> str:
    seconds, fraction = divmod(nanoseconds, 10**9)
    local = time.localtime(seconds)
    if _is_posix_locale():
        return time.asctime(local)
    return time.strftime(f"%Y-%m-%d %H:%M:%S.{fraction:09} %z", local)


def _is_posix_locale() -> bool:
    before = locale.setlocale(locale.LC_TIME)
    try:
        return locale.setlocale(locale.LC_TIME, "") in ("C", "POSIX")
    except locale.Error:
        return True
    finally:
        locale.setlocale(locale.LC_TIME, before)
