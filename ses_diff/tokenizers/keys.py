"""Turns tokens into the integers that the engine compares."""

from __future__ import annotations

from array import array
from typing import TypeAlias

from ses_diff import native
from ses_diff.model.changes import Sides
from ses_diff.tokenizers.tokens import WHITE_SPACE, Tokens

Ids: TypeAlias = "array[int] | memoryview"  # Of format "I".

_NON_ASCII_SPACES = [space.encode() for space in WHITE_SPACE if not space.isascii()]


def intern_tokens(old: Tokens, new: Tokens) -> Sides[Ids]:
    """An id for each token, shared exactly by those whose compared parts are equal.

    Ids count from 0 in order of first appearance, through `old` and then `new`.
    """
    if native.kernels is None or old.rewraps or new.rewraps:
        seen: dict[bytes, int] = {}
        return Sides(_number(old, seen), _number(new, seen))
    old_ids, new_ids = native.kernels.intern(old.data, old.bounds, old.ends, new.data, new.bounds, new.ends)
    return Sides(memoryview(old_ids).cast("I"), memoryview(new_ids).cast("I"))


def _number(tokens: Tokens, seen: dict[bytes, int]) -> Ids:
    """Each token's id in `seen`, which gains the next free id for each token that it lacks."""
    keys = tokens.compared()
    if tokens.rewraps:
        keys = map(squeeze, keys)
    return array("I", (seen.setdefault(key, len(seen)) for key in keys))


def squeeze(data: bytes) -> bytes:
    """`data` with one space for each inner run of white space, and none at either end."""
    if not data.isascii():
        for space in _NON_ASCII_SPACES:
            data = data.replace(space, b" ")
    return b" ".join(data.split())
