"""Passes over what is the same in two folders, which in most trees is nearly everything.

The C code looks a little way ahead of the walk, and proves files and whole subfolders equal. It only saves
time: without it, the walk reads each of them and finds the same.
"""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from typing import TypeAlias

from ses_diff import native

# By name: True if the two entries are equal, False if they may differ, or the findings inside two folders
# that are not equal. A name that is missing has not been looked at.
Findings: TypeAlias = "dict[str, bool | Findings]"
NamePair = tuple[str | None, str | None]

_BATCH = 256  # Names of one folder.
_BUDGET = 1 << 24  # Roughly, the bytes of each side that one look ahead reads. Output waits for it.
_DEPTH = 16  # Each level holds two folders open.


def without_equal(
    pairs: Sequence[NamePair],
    folders: tuple[str, str],
    known: Findings,
    is_excluded: Callable[[str], bool] | None,
    recursive: bool,
) -> Iterator[tuple[NamePair, Findings]]:
    """The pairs of names that may differ, each with what is known inside it. `known` is used up.

    An excluded file is never read. Only the walk knows a subfolder's exclusions, so none is then entered.
    """
    depth = _DEPTH if recursive and not is_excluded else 0
    for index, (old, new) in enumerate(pairs):
        found: bool | Findings = False
        if old and old == new and native.kernels is not None and sys.platform != "win32":
            if old not in known:
                batch = [a for a, b in pairs[index : index + _BATCH] if a and a == b and a not in known]
                if is_excluded:
                    known.update(dict.fromkeys(filter(is_excluded, batch), False))
                    batch = [name for name in batch if name not in known]
                known.update(native.kernels.equal_entries(*map(os.fsencode, folders), batch, depth, _BUDGET))
            found = known.pop(old)
        if found is not True:
            yield (old, new), found or {}
