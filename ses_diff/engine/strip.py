"""The bit-parallel sweep (Myers 1999, Hyyrö 2003) over one strip of rows, and the walk back up through it.

Neighbouring cells differ in cost by at most one, so a stretch of a column is two words: `plus` has a bit for
each cell that costs more than the one above, and `minus` for each that costs less. Along a row, a cell
`rises` or `falls` from its left neighbour.

A strip is LANES words high, and is cut into tiles one word high and BLOCK columns wide. A tile needs only
the tiles above it and left of it. So in each round, lane n takes the tile n blocks behind lane 0's: those
tiles are independent, and the C compiler sweeps them together with vector instructions.

Every cost computed is that of a real path, and so never too low. Cells on shortest paths get their true
cost, and the walk looks at no others.
"""

from __future__ import annotations

from array import array

from ses_diff.engine.runs import Ids, Walk
from ses_diff.kernels import poll, zeros

try:
    import cython
except ImportError:
    from ses_diff import kernels as cython

if not cython.compiled:  # strip.pxd has the compiled sizes. Python is quickest with one long word.
    WORD_BITS, LANES, BLOCK = 2048, 1, 32
    ALL_ROWS = (1 << WORD_BITS) - 1
    ALL_COLUMNS = (1 << BLOCK) - 1
    STRIP_ROWS = LANES * WORD_BITS
    DIGIT_BITS, DIGITS = 7, 128  # A code point is three such digits.
    count_bits = int.bit_count

FEWEST_ROUNDS_TO_RELEASE = 128  # For less, getting the GIL back can take far longer than the work.
SHORT_LENGTH = 256


def _step(
    plus: int, minus: int, matches: int, rose_above: int, fell_above: int, substitutes: bool
) -> tuple[int, int, int, int, int]:
    """From one column of a word to the next, whose token is that of the rows in `matches`.

    Gives its `plus` and `minus`, the cells that rise and that fall, and the `level` ones, which cost no more
    than the cell up and left of them. `x ^ ALL_ROWS` stands for `~x`, which in Python is negative.
    """
    matched = plus & matches
    unmatched = plus ^ matched
    # A fall runs on down through cells that are `plus`, just as a carry runs through the ones of a sum.
    total = (plus + matched + fell_above) & ALL_ROWS
    if not substitutes:  # Then no two neighbours cost the same.
        falls = matched | plus & (total ^ ALL_ROWS)
        return total | unmatched, 0, falls ^ ALL_ROWS, falls, ALL_ROWS
    falls_above = total ^ unmatched
    level = falls_above | (matches | minus)
    rises = minus | (level | plus) ^ ALL_ROWS
    rises_above = (rises << 1 | rose_above) & ALL_ROWS
    return falls_above | (level | rises_above) ^ ALL_ROWS, level & rises_above, rises, plus & level, level


def _words(count: int) -> array[int] | list[int]:
    return zeros("Q", count) if cython.compiled else [0] * count


class BandRow:
    """The blocks of a row that may hold a shortest path, from `first` up to `end`.

    Right of them, each cell counts as one more than its neighbour.
    """

    def __init__(self, first: int, end: int, cost: int) -> None:
        self.first = self.origin = first
        self.end = end
        self.cost = cost  # Of the cell in column BLOCK * first.
        # For each block from `origin` on, two masks: the cells that rise, and those that fall.
        self.masks = zeros("I", 2 * (end - first))

    def climb(self, block: int, columns: int) -> int:
        """How much the cost grows over the first `columns` of a block."""
        at, wanted = 2 * (block - self.origin), ALL_COLUMNS >> (BLOCK - columns)
        return count_bits(self.masks[at] & wanted) - count_bits(self.masks[at + 1] & wanted)

    def cost_at(self, j: int) -> int:
        cost = self.cost + max(0, j - BLOCK * self.end)
        for block in range(self.first, min(self.end, j // BLOCK + 1)):
            cost += self.climb(block, min(BLOCK, j - BLOCK * block))
        return cost


class Strip:
    """Sweeps any strip of one matrix. Its ids are below `id_count`."""

    def __init__(self, old: Ids, new: Ids, id_count: int, substitutes: bool) -> None:
        self._old, self._new, self._substitutes = old, new, substitutes
        # For each distinct token of the strip, LANES words: the rows that hold it. So the table is small
        # for any alphabet. Its first entry is for all other tokens. Between strips, it is all zero.
        self._table = _words((min(len(old), STRIP_ROWS) + 1) * LANES)
        self._entry_by_id = zeros("H", id_count)
        self._entry_by_column = zeros("H", len(new) + (2 * LANES + 1) * BLOCK)  # From LANES blocks before 0.
        self._saved = _words(0)
        if not cython.compiled:  # Compiled, these are part of the object.
            # By lane: the last column, and the masks of the row above the tile, which become those below it.
            self._plus, self._minus, self._rises, self._falls = [[0] * LANES for _ in range(4)]
            # By column of the tile, then by lane.
            self._matches, self._deletes, self._inserts, self._level = [[0] * BLOCK * LANES for _ in range(4)]

    def cross(self, start: int, top: BandRow, bottom: BandRow) -> None:
        """Fill in the row below the strip, from `top`, which is row `start`."""
        self._enter(start, start + STRIP_ROWS, top)
        if bottom.end - top.first < FEWEST_ROUNDS_TO_RELEASE:
            self._cross_blocks(top, bottom)
        else:
            with cython.nogil:
                self._cross_blocks(top, bottom)
        self._leave(start, start + STRIP_ROWS)

    def _cross_blocks(self, top: BandRow, bottom: BandRow) -> None:
        for block in range(top.first, bottom.end + LANES - 1):
            self._look_up(block)
            self._round(top, block, False)
            at = 2 * (block - (LANES - 1) - bottom.origin)
            if at >= 0:
                falls = self._falls[LANES - 1]
                bottom.masks[at] = self._rises[LANES - 1] if self._substitutes else falls ^ ALL_COLUMNS
                bottom.masks[at + 1] = falls

    def walk_up(self, start: int, top: BandRow, walk: Walk) -> int:
        """Walk up to `top`, which is row `start`, or to column 0, and count the edits taken.

        The lanes are saved before each round, so that the walk can repeat the rounds that it comes to.
        """
        end, edge, edits = walk.i, BLOCK * top.first, 0
        self._enter(start, end, top)
        rounds = (walk.j - 1) // BLOCK + (end - 1 - start) // WORD_BITS + 1 - top.first
        if len(self._saved) < 4 * LANES * rounds:
            self._saved = _words(4 * LANES * rounds)
        for number in range(rounds):
            self._save(number)
            self._look_up(top.first + number)
            if number < rounds - 1:
                self._round(top, top.first + number, False)
        in_hand = -1
        while True:
            i, j = walk.i, walk.j
            while i > start and j > edge and self._old[i - 1] == self._new[j - 1]:
                i, j = i - 1, j - 1
            walk.i, walk.j = i, j
            if i == start or j == edge:
                break
            lane, bit = (i - 1 - start) // WORD_BITS, (i - 1 - start) % WORD_BITS
            block, at = (j - 1) // BLOCK + lane, (j - 1) % BLOCK * LANES + lane
            if block != in_hand:
                self._restore(block - top.first)
                self._round(top, block, True)
                in_hand = block
            deletes, inserts = self._deletes[at] >> bit & 1, self._inserts[at] >> bit & 1
            walk.step(deletes == 1, inserts == 1, self._level[at] >> bit & 1 == 0)
            edits += 1
        while walk.j and walk.i > start:
            walk.delete()
            edits += 1
        self._leave(start, end)
        return edits

    def _enter(self, start: int, end: int, top: BandRow) -> None:
        """Fill the table with old[start:end], and stand at the left edge, which deletions alone reach."""
        poll()
        used = 0
        for row in range(end - start):
            token, bit = self._old[start + row], 1
            entry = self._entry_by_id[token]
            used += LANES * (entry == 0)
            self._entry_by_id[token] = entry = entry or used
            self._table[entry + row // WORD_BITS] |= bit << row % WORD_BITS
        # A column with no match and no change above it changes nothing. So a lane idles until it starts.
        for at in range(BLOCK * top.first, BLOCK * (top.first + LANES)):
            self._entry_by_column[at] = 0
        for lane in range(LANES):
            self._plus[lane] = ALL_ROWS
            self._minus[lane] = self._rises[lane] = self._falls[lane] = 0

    def _leave(self, start: int, end: int) -> None:
        for row in range(end - start):
            self._table[self._entry_by_id[self._old[start + row]] + row // WORD_BITS] = 0
        for row in range(start, end):
            self._entry_by_id[self._old[row]] = 0

    def _look_up(self, block: int) -> None:
        for j in range(BLOCK * block, min(BLOCK * (block + 1), len(self._new))):
            self._entry_by_column[LANES * BLOCK + j] = self._entry_by_id[self._new[j]]

    def _round(self, top: BandRow, block: int, records: bool) -> None:
        """Sweep one tile in each lane, where lane 0 is at `block`. `records` keeps what the walk needs."""
        for lane in range(LANES - 1, 0, -1):
            self._rises[lane], self._falls[lane] = self._rises[lane - 1], self._falls[lane - 1]
        if block < top.end:
            at = 2 * (block - top.origin)
            self._rises[0], self._falls[0] = top.masks[at], top.masks[at + 1]
        else:
            self._rises[0], self._falls[0] = ALL_COLUMNS, 0
        _gather(self, self._table, self._entry_by_column, BLOCK * (block + LANES))
        _sweep_tiles(self, records)

    def _save(self, number: int) -> None:
        for lane in range(LANES):
            at = 4 * (LANES * number + lane)
            self._saved[at], self._saved[at + 1] = self._plus[lane], self._minus[lane]
            self._saved[at + 2], self._saved[at + 3] = self._rises[lane], self._falls[lane]

    def _restore(self, number: int) -> None:
        for lane in range(LANES):
            at = 4 * (LANES * number + lane)
            self._plus[lane], self._minus[lane] = self._saved[at], self._saved[at + 1]
            self._rises[lane], self._falls[lane] = self._saved[at + 2], self._saved[at + 3]


def _gather(strip: Strip, table: array[int] | list[int], entries: array[int], first: int) -> None:
    """Lay out the matches of a round's tiles, where lane 0's entries start at `first`."""
    for column in range(BLOCK):
        for lane in range(LANES):
            strip._matches[column * LANES + lane] = table[entries[first + column - lane * BLOCK] + lane]


def _sweep_tiles(strip: Strip, records: bool) -> None:
    """Constant arguments make the C compiler write a loop with no branch for each case."""
    if strip._substitutes and records:
        _sweep(strip, True, True)
    elif strip._substitutes:
        _sweep(strip, True, False)
    elif records:
        _sweep(strip, False, True)
    else:
        _sweep(strip, False, False)


def _sweep(strip: Strip, substitutes: bool, records: bool) -> None:
    for column in range(BLOCK):
        for lane in range(LANES):
            at, rose, fell = column * LANES + lane, strip._rises[lane], strip._falls[lane]
            plus, minus, rises, falls, level = _step(
                strip._plus[lane], strip._minus[lane], strip._matches[at], rose & 1, fell & 1, substitutes
            )
            strip._plus[lane] = plus
            # The row above leaves the masks at their low end, as the row below enters at their high end.
            strip._falls[lane] = fell >> 1 | falls >> (WORD_BITS - 1) << (BLOCK - 1)
            if substitutes:
                strip._minus[lane] = minus
                strip._rises[lane] = rose >> 1 | rises >> (WORD_BITS - 1) << (BLOCK - 1)
            if records:
                strip._deletes[at], strip._inserts[at], strip._level[at] = plus, rises, level


def short_distance(old: str, new: str) -> int:
    """The distance of two strings of at most SHORT_LENGTH, by the same step, with no band and no script."""
    # These two lists become C arrays, whose sizes must be literals: SHORT_LENGTH, and 3 * DIGITS.
    above = [1] * 256  # For each column, how much the row above this word rises.
    distance, columns = len(new), len(new)
    if columns > SHORT_LENGTH:
        raise ValueError(f"{columns} characters is over the limit of {SHORT_LENGTH}")
    for start in range(0, len(old), WORD_BITS):
        # For each of a code point's three digits, and each value of it, the rows that have it.
        table = [0] * 384
        bit, rows = 1, 0
        for i in range(start, min(start + WORD_BITS, len(old))):
            low, middle, high = _digits(ord(old[i]))
            table[low] |= bit
            table[middle] |= bit
            table[high] |= bit
            rows |= bit
            bit <<= 1
        plus, minus = ALL_ROWS, 0
        for j in range(columns):
            low, middle, high = _digits(ord(new[j]))
            matches = table[low] & table[middle] & table[high]
            plus, minus, rises, falls, _ = _step(plus, minus, matches, above[j] > 0, above[j] < 0, True)
            above[j] = (rises >> (WORD_BITS - 1)) - (falls >> (WORD_BITS - 1))
        distance += count_bits(plus & rows) - count_bits(minus & rows)
    return distance


def _digits(point: int) -> tuple[int, int, int]:
    """Where a code point's digits are in `short_distance`'s table."""
    return point % DIGITS, DIGITS + (point >> DIGIT_BITS) % DIGITS, 2 * DIGITS + (point >> 2 * DIGIT_BITS)
