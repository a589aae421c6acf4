"""Finds changes to the white space after tokens, which the engine does not compare."""

from __future__ import annotations

from collections.abc import Iterator

from ses_diff.model.changes import Change
from ses_diff.tokenizers import Tokens

_MAX_LINEAR_SCAN = 8
_TO_SPACES = bytes.maketrans(b"\t\n\v\f\r", b"     ")


def with_respacing(
    old: Tokens, new: Tokens, changes: list[Change], rewrapped: list[Change] | None = None
) -> Iterator[tuple[Change, bool]]:
    """In order: (change, False) for each change, and (token, True) for each kept token with new spacing.

    If `rewrapped` is a list, text in which only the line breaks moved is appended to it as one range of
    byte offsets, and its tokens are not yielded.
    """
    i = j = 0
    for change in [*changes, None]:
        end = change.old_start if change else len(old)
        if old.ends is not None and (
            old.data[old.bounds[i] : old.bounds[end]] != new.data[new.bounds[j] : new.bounds[j + end - i]]
        ):
            for k, m in _respaced(old, new, i, end, j, rewrapped):
                yield Change(k, k + 1, m, m + 1), True
        if change:
            yield change, False
            i, j = change.old_end, change.new_end


def _respaced(
    old: Tokens, new: Tokens, i: int, end: int, j: int, rewrapped: list[Change] | None
) -> Iterator[tuple[int, int]]:
    """Among the kept tokens from (i, j) up to old index `end`, the pairs whose bytes differ."""
    old_data, old_bounds, new_data, new_bounds = old.data, old.bounds, new.data, new.bounds
    shift = j - i
    stretches = [(i, end)]
    while stretches:
        i, end = stretches.pop()
        i1, j1 = old_bounds[i], new_bounds[i + shift]
        if old_data[i1 : old_bounds[end]] == new_data[j1 : new_bounds[end + shift]]:
            continue
        if end - i == 1:
            yield i, i + shift
        elif rewrapped is not None and (
            # The last token's spacing may belong with the change after it.
            moved := _moved_breaks(
                old_data[i1 : old_bounds[end - 1]], new_data[j1 : new_bounds[end + shift - 1]]
            )
        ):
            rewrapped.append(Change(*moved, *moved).shifted(i1, j1))
            stretches.append((end - 1, end))
        elif end - i > _MAX_LINEAR_SCAN:
            stretches += ((i + end) // 2, end), (i, (i + end) // 2)
        else:
            for k in range(i, end):
                j = k + shift
                if old_data[old_bounds[k] : old_bounds[k + 1]] != new_data[new_bounds[j] : new_bounds[j + 1]]:
                    yield k, j


def _moved_breaks(old: bytes, new: bytes) -> tuple[int, int] | None:
    r"""The range from the first line break to the last, if the texts differ only in where lines break.

    Every break must be a single space on the other side. Otherwise the result is None.

    >>> _moved_breaks(b"a b\nc d e", b"a b c d\ne")
    (3, 8)
    """
    if old.replace(b"\n", b" ") != new.replace(b"\n", b" ") or b"  " in old.translate(_TO_SPACES):
        return None
    at = -1
    while (at := old.find(b"\n", at + 1)) >= 0:
        if new[at] == old[at]:
            return None
    firsts = [at for at in (old.find(b"\n"), new.find(b"\n")) if at >= 0]
    return (min(firsts), max(old.rfind(b"\n"), new.rfind(b"\n")) + 1) if firsts else None
