r"""What one side did to the base's part of a conflict, word by word.

A token counts as kept only if the alignments from the start and from the end both keep it, as the same
token. So an edit covers every place where it could have been made.

>>> side_edits(b"f(a, b)\n", b"f(a, c)\n")
[SideEdit(start=5, end=6, text=b'c')]
>>> side_edits(b"a b\n", b"a a b\n")
[SideEdit(start=0, end=1, text=b'a a')]
"""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterator, Sequence
from itertools import accumulate, chain
from typing import NamedTuple

from ses_diff.engine.budget import SMALL
from ses_diff.engine.exact import solve, whole
from ses_diff.engine.runs import common_length, intern
from ses_diff.tokenizers.characters import split_words
from ses_diff.tokenizers.tokens import decode

NUMBER = re.compile(rb"\b\d+\b")

_Line = tuple[bytes, ...]  # The tokens of a line that is not blank.


class SideEdit(NamedTuple):
    """`text` takes the place of `base[start:end]`."""

    start: int
    end: int
    text: bytes


class _OverBudget(Exception):
    pass


def side_edits(base: bytes, side: bytes) -> list[SideEdit] | None:
    """The edits in order, those of white space included. None if finding them is over the work budget."""
    (old_spans, old_lines), (new_spans, new_lines) = _split(base), _split(side)
    try:
        from_start = set(_kept_tokens(old_lines, new_lines))
        from_end = list(_kept_tokens(_mirrored(old_lines), _mirrored(new_lines)))
    except _OverBudget:
        return None
    kept = from_start.intersection((len(old_spans) - 1 - i, len(new_spans) - 1 - j) for i, j in from_end)
    pairs = [(old_spans[i], new_spans[j]) for i, j in sorted(kept)]
    edits = []
    old_done = new_done = 0
    for old, new in [*pairs, ((len(base), len(base)), (len(side), len(side)))]:
        removed, added = base[old_done : old[0]], side[new_done : new[0]]
        if removed != added:
            edits.append(_trimmed(old_done, removed, added))
        old_done, new_done = old[1], new[1]
    return edits


def apply_edits(base: bytes, edits: list[SideEdit]) -> bytes:
    pieces, done = [], 0
    for start, end, text in edits:
        pieces += [base[done:start], text]
        done = end
    return b"".join([*pieces, base[done:]])


def words_in(text: bytes) -> list[bytes]:
    """The tokens that are not punctuation."""
    if text.isascii():
        return re.findall(rb"\w+", text)
    return [token for token in split_words(text).compared() if re.match(r"\w", decode(token))]


def _split(text: bytes) -> tuple[list[tuple[int, int]], list[_Line]]:
    """Where each token lies, and the same tokens by line."""
    tokens = split_words(text)
    assert tokens.ends is not None
    spans = [(start, end) for start, end in zip(tokens.bounds, tokens.ends, strict=False) if start < end]
    lines: list[list[bytes]] = []
    done = 0
    for start, end in spans:
        if not lines or b"\n" in text[done:start]:
            lines.append([])
        lines[-1].append(text[start:end])
        done = end
    return spans, [tuple(line) for line in lines]


def _mirrored(lines: list[_Line]) -> list[_Line]:
    return [line[::-1] for line in reversed(lines)]


def _kept_tokens(old: list[_Line], new: list[_Line]) -> Iterator[tuple[int, int]]:
    """Pairs of token indices. Equal lines are matched first, and then the tokens of the lines between."""
    old_starts, new_starts = (list(accumulate(map(len, lines), initial=0)) for lines in (old, new))
    old_done = new_done = 0
    for i, j in [*_kept(old, new), (len(old), len(new))]:
        if old_done < i and new_done < j:
            for a, b in _kept(list(chain(*old[old_done:i])), list(chain(*new[new_done:j]))):
                yield old_starts[old_done] + a, new_starts[new_done] + b
        if i < len(old):
            yield from ((old_starts[i] + k, new_starts[j] + k) for k in range(len(old[i])))
        old_done, new_done = i + 1, j + 1


def _kept(old: Sequence[Hashable], new: Sequence[Hashable]) -> Iterator[tuple[int, int]]:
    """The index pairs of a longest common subsequence."""
    ids = intern(old, new)
    [runs] = solve(*ids, [whole(*ids)], limit=SMALL.limit, cells=SMALL.cells, substitutes=False)
    if runs is None:
        raise _OverBudget
    old_done = new_done = 0
    for i1, i2, j1, j2 in [*runs, (len(old), 0, len(new), 0)]:
        yield from zip(range(old_done, i1), range(new_done, j1), strict=True)
        old_done, new_done = i2, j2


def _trimmed(start: int, removed: bytes, added: bytes) -> SideEdit:
    """The edit without the white space that both texts have at their ends. Whole lines stay whole."""
    head = _common_spacing(removed, added)
    if b"\n" in (removed[len(head) :] + added[len(head) :]) and (b"\n" in head or not start):
        head = head[: head.rfind(b"\n") + 1]
    removed, added = removed[len(head) :], added[len(head) :]
    tail = len(_common_spacing(removed[::-1], added[::-1]))
    return SideEdit(start + len(head), start + len(head) + len(removed) - tail, added[: len(added) - tail])


def _common_spacing(one: bytes, other: bytes) -> bytes:
    spacing = one[: len(one) - len(one.lstrip())]
    return spacing[: common_length(spacing, other)]
