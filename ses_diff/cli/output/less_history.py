"""Makes `n` and `N` in less step from title to title.

Until the user searches, less repeats the last search in its history file. So it is given a copy of that file
that ends in a search for our stops. Unlike `less +/PATTERN`, this does not skip the top of the output.
"""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from ses_diff.renderers.view import STOP

_FIRST_LINE = b".less-history-file:\n"
_SEARCHES = b".search"


@contextmanager
def searching_for_stops() -> Iterator[dict[str, str]]:
    """Gives the variables for less. What the user types in it is added to their own history afterwards."""
    own = _own_history()
    given = (_read(own) or _FIRST_LINE) + b'%b\n"%b$\n' % (_SEARCHES, STOP.encode())
    with ExitStack() as stack:
        try:
            copy = Path(stack.enter_context(TemporaryDirectory(prefix="ses-diff-")), "lesshst")
            copy.write_bytes(given)
        except OSError:  # With no room for the copy, less still pages.
            copy = None
        yield {"LESSHISTFILE": str(copy)} if copy else {}
        known = set(_entries(given))
        typed = [b"%b\n%b\n" % entry for entry in _entries(_read(copy)) if entry not in known]
    if own and typed:
        # To append keeps what another less has saved meanwhile. A section may come any number of times.
        with suppress(OSError), open(own, "ab", opener=partial(os.open, mode=0o600)) as file:
            file.write(b"".join(typed if file.tell() else [_FIRST_LINE, *typed]))


def _own_history() -> Path | None:
    """Where less would keep it, or None if the user wants none."""
    if named := os.environ.get("LESSHISTFILE"):
        return None if named in ("-", os.devnull) else Path(named)
    home = os.path.expanduser("~")
    folders = os.environ.get("XDG_STATE_HOME"), f"{home}/.local/state", os.environ.get("XDG_DATA_HOME")
    paths = (Path(folder, "lesshst") for folder in folders if folder)
    return next(filter(os.path.isfile, paths), Path(home, "_lesshst" if os.name == "nt" else ".lesshst"))


def _read(history: Path | None) -> bytes:
    with suppress(OSError):
        return history.read_bytes() if history else b""
    return b""


def _entries(history: bytes) -> Iterator[tuple[bytes, bytes]]:
    """Each search and shell command, after the line that opens its section."""
    section = _SEARCHES
    for line in history.splitlines():
        if line.startswith(b"."):
            section = line
        elif line.startswith(b'"'):
            yield section, line
