"""Decides which old and new lines of a changed block have enough in common to be versions of each other."""

from __future__ import annotations

import re
from itertools import chain

# A line's size is the number of its bytes that are not a space, a tab or CR. A line has a version on the
# other side if _KEPT_SHARE of its size is kept, or if two lines share _CONTAINED_SHARE of the smaller one.
_KEPT_SHARE = 0.4
_CONTAINED_SHARE = 0.8

# A hash, a UUID or a key in base64 is one thing to a reader, so a changed one counts as a short word.
_find_long_tokens = re.compile(rb"[\w+/=-]{16,}").findall
_MIN_HASH_DIGITS = 3
_MIN_HASH_SIZE_WITHOUT_DIGITS = 40
_HASH_SIZE = 3

_MAX_QUICK_CHECK_BYTES = 2000  # In a larger block, some line nearly always shares enough words.
_LIKELY_START = 6  # Blocks that start with as many equal bytes are seldom unrelated, so they are not checked.
_find_ascii_words = re.compile(rb"\w+|\S").findall

Shared = dict[tuple[int, int], int]  # The size of the text that an old and a new line have in common.


def visible_size(text: bytes) -> int:
    """The number of bytes that are not a space, a tab or CR."""
    return len(text.translate(None, b" \t\r"))


def line_sizes(lines: list[bytes], other_side: bytes) -> list[int]:
    """Each line's size, in which a hash that the other side lacks counts for little."""
    sizes = list(map(visible_size, lines))
    if other_hashes := set(_hashes(other_side)):
        for index, line in enumerate(lines):
            sizes[index] -= sum(
                len(found) - _HASH_SIZE for found in _hashes(line) if found not in other_hashes
            )
    return sizes


def _hashes(text: bytes) -> list[bytes]:
    return [
        token
        for token in _find_long_tokens(text)
        if len(token) >= _MIN_HASH_SIZE_WITHOUT_DIGITS
        or len(token) - len(token.translate(None, b"0123456789")) >= _MIN_HASH_DIGITS
    ]


def are_versions(kept: int, old_size: int, new_size: int) -> bool:
    """Whether two lines are related, going by the text that they share with each other alone."""
    return kept >= _KEPT_SHARE * max(old_size, new_size) or _is_contained(kept, min(old_size, new_size))


def _is_contained(kept: int, size: int) -> bool:
    return kept > 2 and kept >= _CONTAINED_SHARE * size


def related_lines(shared: Shared, old_sizes: list[int], new_sizes: list[int]) -> Shared:
    """The entries of `shared` where enough is kept of both lines. A line that was split is in several."""
    old_kept, new_kept = [0] * len(old_sizes), [0] * len(new_sizes)
    for (i, j), size in shared.items():
        old_kept[i] += size
        new_kept[j] += size
    old = [kept >= _KEPT_SHARE * size for kept, size in zip(old_kept, old_sizes, strict=True)]
    new = [kept >= _KEPT_SHARE * size for kept, size in zip(new_kept, new_sizes, strict=True)]
    for (i, j), size in shared.items():
        if _is_contained(size, min(old_sizes[i], new_sizes[j])):
            old[i] = new[j] = True
    return {(i, j): size for (i, j), size in shared.items() if old[i] and new[j]}


def pair_lines(shared: Shared) -> list[tuple[int, int]]:
    """Pair old and new lines, those that share the most text first, with no line in two pairs.

    Kept text is in the same order on both sides, so the pairs never cross.
    """
    pairs: dict[int, int] = {}
    taken = set()
    for i, j in sorted(shared, key=shared.__getitem__, reverse=True):
        if i not in pairs and j not in taken:
            pairs[i] = j
            taken.add(j)
    return sorted(pairs.items())


def are_unrelated(old: bytes, new: bytes) -> bool:
    """A quick check: true if no lines could be related, even keeping every word that the other side has."""
    if old.lstrip()[:_LIKELY_START] == new.lstrip()[:_LIKELY_START]:
        return False
    both = old + new
    # A form feed or a vertical tab adds to a line's size but is in no word.
    if len(both) > _MAX_QUICK_CHECK_BYTES or not both.isascii() or b"\f" in both or b"\v" in both:
        return False
    old_lines = list(map(_find_ascii_words, old.split(b"\n")))
    new_lines = list(map(_find_ascii_words, new.split(b"\n")))
    is_common = set().union(*old_lines).intersection(chain.from_iterable(new_lines)).__contains__
    sides_that_may_pass = 0
    for lines in old_lines, new_lines:
        may_pass = False
        for words in lines:
            if kept := len(b"".join(filter(is_common, words))):
                size = len(b"".join(words))
                if kept > 2 and kept >= _CONTAINED_SHARE * size:
                    return False
                may_pass = may_pass or kept >= _KEPT_SHARE * size
        sides_that_may_pass += may_pass
    return sides_that_may_pass < 2 and not (_hashes(old) and _hashes(new))
