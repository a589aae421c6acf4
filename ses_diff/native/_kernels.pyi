from array import array
from io import FileIO
from typing import TypeAlias

from ses_diff.model.changes import Change

_Numbers: TypeAlias = array[int] | memoryview
_Findings: TypeAlias = dict[str, bool | _Findings]

def solve(
    old: _Numbers,
    new: _Numbers,
    ranges: _Numbers,
    limit: int,
    cells: int,
    substitutes: bool,
    tuning: tuple[int, int, bool, bool],
    /,
) -> tuple[list[Change], bytes]: ...
def short_distance(old: object, new: object, /) -> int | None: ...
def short_runs(old: object, new: object, /) -> list[Change] | None: ...
def pack_ranges(ranges: list[Change], /) -> bytes: ...
def landmarks(tokens: _Numbers, width: int, rarity: int, room: int, /) -> bytes: ...
def small_ints(items: object, ceiling: int, /) -> bytes | None: ...
def read_bytes(file: FileIO, size: int, /) -> bytes: ...
def equal_entries(
    old_folder: bytes, new_folder: bytes, names: list[str], depth: int, budget: int, /
) -> _Findings: ...
def lanes() -> int: ...
def split_lines(data: bytes, start: int = ..., stop: int = ..., /) -> bytes: ...
def split_ascii_chars(data: bytes, start: int = ..., stop: int = ..., /) -> bytes: ...
def split_ascii_words(data: bytes, start: int = ..., stop: int = ..., /) -> tuple[bytes, bytes]: ...
def intern(
    old_data: bytes,
    old_bounds: _Numbers,
    old_ends: _Numbers | None,
    new_data: bytes,
    new_bounds: _Numbers,
    new_ends: _Numbers | None,
    /,
) -> tuple[bytes, bytes]: ...
def unified_hunks(
    old_data: bytes,
    old_bounds: _Numbers,
    new_data: bytes,
    new_bounds: _Numbers,
    changes: _Numbers,
    context: int,
    first: int,
    /,
) -> tuple[bytes, int]: ...
