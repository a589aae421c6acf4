"""Past the budget: cut a problem at rare windows of tokens, and solve the pieces exactly.

Any cut gives a correct script. A cut on a shortest path loses nothing, and a window that stands
equally often on both sides, in step with many others, is very likely on one.
"""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict
from itertools import pairwise

from ses_diff.engine.exact import solve
from ses_diff.engine.landmarks import landmarks
from ses_diff.engine.runs import Ids
from ses_diff.model.changes import Change

# (width, rarity), tried in turn: one in 2**rarity windows of `width` tokens is sampled. Eight tokens suit
# text, more suit small alphabets, and fewer survive dense edits.
_SAMPLINGS = ((8, 7), (32, 7), (2, 6), (1, 4))
_PIECE = 2048  # Cuts are at least this far apart, so that the exact kernels decide the details.
_PIECE_LIMIT, _PIECE_CELLS = 4096, 1 << 30
_EVEN_PIECE = 16384  # The size of the pieces where no window matches.

_Cell = tuple[int, int]  # An index into old, and one into new.


def solve_in_pieces(old: Ids, new: Ids, within: Change, tried: int = 0) -> list[Change]:
    """A correct script for `within`, not proven shortest. `tried` counts the samplings used so far."""
    if tried < len(_SAMPLINGS):
        pieces = _pieces(
            within, _choose_cuts(longest_increasing(_matches(old, new, within, *_SAMPLINGS[tried])))
        )
        if len(pieces) == 1:
            return solve_in_pieces(old, new, within, tried + 1)
        scripts = solve(old, new, pieces, limit=_PIECE_LIMIT, cells=_PIECE_CELLS)
    else:
        pieces = _pieces(within, _even_cuts(within))
        scripts = solve(old, new, pieces)
    runs: list[Change] = []
    for piece, script in zip(pieces, scripts, strict=True):
        runs += solve_in_pieces(old, new, piece, tried + 1) if script is None else script
    return runs


def _matches(old: Ids, new: Ids, within: Change, width: int, rarity: int) -> list[_Cell]:
    """Pair the n-th place of a window in old with its n-th place in new, in old's order."""
    old_places = _window_positions(old, within.old_start, within.old_end, width, rarity)
    new_places = _window_positions(new, within.new_start, within.new_end, width, rarity)
    matches: list[_Cell] = []
    for fingerprint, places in old_places.items():
        if len(places) == len(new_places.get(fingerprint, ())):
            matches += zip(places, new_places[fingerprint], strict=True)
    return sorted(matches)


def _window_positions(tokens: Ids, start: int, end: int, width: int, rarity: int) -> dict[int, list[int]]:
    """Where the middle of each sampled window lies, by fingerprint."""
    stretch = memoryview(tokens)[start:end]
    room = 4 * (len(stretch) >> rarity) + 64  # Periodic input could otherwise sample every window.
    places = defaultdict(list)
    middle = start + width // 2
    for position, fingerprint in landmarks(stretch, width, rarity, room):
        places[fingerprint].append(middle + position)
    return places


def longest_increasing(matches: list[_Cell]) -> list[_Cell]:
    """The most matches that rise on both sides: a longest increasing subsequence."""
    tails: list[int] = []
    lengths = []
    for _, j in matches:
        length = bisect_left(tails, j)
        tails[length : length + 1] = (j,)
        lengths.append(length)
    chain: list[_Cell] = []
    for match, length in zip(reversed(matches), reversed(lengths), strict=True):
        if length == len(tails) - len(chain) - 1:
            chain.append(match)
    return chain[::-1]


def _choose_cuts(chain: list[_Cell]) -> list[_Cell]:
    """Thin a chain out. A match far off both its neighbours' diagonals is likely chance, or a move."""
    cuts: list[_Cell] = []
    for before, (i, j), after in zip(chain, chain[1:], chain[2:], strict=False):
        if cuts and i - cuts[-1][0] < _PIECE:
            continue
        if any(abs((j - i) - (column - row)) <= abs(i - row) // 8 for row, column in (before, after)):
            cuts.append((i, j))
    return cuts


def _even_cuts(within: Change) -> list[_Cell]:
    """The last resort: cuts at even steps along the straight line from corner to corner."""
    old_start, old_end, new_start, new_end = within
    rows, columns = old_end - old_start, new_end - new_start
    count = min(rows, columns) // _EVEN_PIECE + 1
    return [(old_start + rows * k // count, new_start + columns * k // count) for k in range(1, count)]


def _pieces(within: Change, cuts: list[_Cell]) -> list[Change]:
    """The ranges into which the cuts divide `within`."""
    corners = [(within.old_start, within.new_start), *cuts, (within.old_end, within.new_end)]
    return [Change(i1, i2, j1, j2) for (i1, j1), (i2, j2) in pairwise(corners)]
