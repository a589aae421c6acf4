"""Finds where hunks belong in a text, and applies them. Every line of a hunk must match exactly.

A hunk that is not at its line goes where it alone fits. If it fits in several places, the other hunks must
settle which, by their order or by how far they have shifted. It never goes to the nearest match.

A diff gives a hunk as many kept lines below as above, unless the file ends first. So a hunk with fewer on
one side is tied to that edge of the file. But one that was written by hand may be uneven for no reason,
so, as in git apply, it may leave the end if it has a kept line below its change.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from io import BytesIO
from itertools import groupby, islice, pairwise, product
from os.path import commonprefix
from typing import NamedTuple

from ses_diff.patching.file_patch import PatchHunk
from ses_diff.sources.object_names import SHA1_DIGITS, SHA256_DIGITS, blob_name
from ses_diff.tokenizers import line as line_tokenizer

_EXCERPT_BYTES = 60
ALREADY_THERE = "its new lines are there"
_SEVERAL_PLACES = "its lines stand in more than one place, and nothing shows which is meant"
_NO_CONTEXT = "the patch has no context to show where it goes now"
_MOST_GUESSES = 200  # Ways to place the hunks that are tried against the new file's blob id.


class AppliedHunks(NamedTuple):
    data: bytes
    offsets: list[int]  # For each hunk, how many lines below its stated place it lay.


class RejectedHunk(NamedTuple):
    hunk: int  # Its index.
    looks_applied: bool
    reason: str

    @property
    def is_ambiguous(self) -> bool:
        """Whether its lines are there, but it has no sure place."""
        return self.reason in (_SEVERAL_PLACES, _NO_CONTEXT)


def apply_hunks(
    data: bytes, hunks: Sequence[PatchHunk], has_changed: bool = False, new_id: str = ""
) -> AppliedHunks | RejectedHunk:
    """`has_changed` says that `data` is known not to be the patch's old file. `new_id` is git's blob id."""
    text = _Target(data, hunks)
    places, rejected = _place(text, hunks, has_changed)
    if new_id and rejected and all(refused.is_ambiguous for refused in rejected):
        # A result that has the new file's id is right, whatever the hunks' numbers say.
        choices = [list(islice(text.places(hunk), _MOST_GUESSES)) for hunk in hunks]
        for guess in islice(product(*choices), _MOST_GUESSES):
            if names_blob(new_id, (applied := text.patched(hunks, guess)).data):
                return applied
    if rejected:
        return min(rejected, key=lambda refused: refused.is_ambiguous)
    applied = text.patched(hunks, [places[index] for index in range(len(hunks))])
    # If the new lines are already in place, a match elsewhere is only a similar passage.
    if any(applied.offsets) and holds_new_lines(data, hunks):
        return RejectedHunk(0, True, ALREADY_THERE)
    return applied


def names_blob(blob_id: str, data: bytes) -> bool:
    """The id may be shortened."""
    return any(blob_name(data, digits).startswith(blob_id) for digits in (SHA1_DIGITS, SHA256_DIGITS))


def rejected_hunks(data: bytes, hunks: Sequence[PatchHunk], has_changed: bool = False) -> list[RejectedHunk]:
    """Each hunk that has no sure place, when the others are applied without it."""
    return _place(_Target(data, hunks), hunks, has_changed)[1]


def has_look_alikes(hunks: Sequence[PatchHunk], data: bytes) -> bool:
    """Whether any hunk fits in more than one place."""
    text = _Target(data, hunks)
    return any(len(list(islice(text.places(hunk), 2))) > 1 for hunk in hunks)


def holds_new_lines(data: bytes, hunks: Sequence[PatchHunk]) -> bool:
    """Whether every hunk's new lines are just where the patch would leave them."""
    text = _Target(data, hunks)
    return all(
        hunk.numbered and (hunk.new or not data) and text.allows(hunk.inverse(), hunk.new_start)
        for hunk in hunks
    )


def _place(
    text: _Target, hunks: Sequence[PatchHunk], has_changed: bool
) -> tuple[dict[int, int], list[RejectedHunk]]:
    """The line of each hunk that has a sure place, by its index, and why the others have none."""
    if (
        not has_changed
        and all(hunk.numbered and text.allows(hunk, hunk.old_start) for hunk in hunks)
        and all(above.old_start + _length(above) <= below.old_start for above, below in pairwise(hunks))
    ):
        return {index: hunk.old_start for index, hunk in enumerate(hunks)}, []
    found = {index: two for index, hunk in enumerate(hunks) if (two := list(islice(text.places(hunk), 2)))}
    alone = [index for index, two in found.items() if len(two) == 1 and text.may_shift(hunks[index])]
    if not any(hunk.numbered for hunk in hunks):  # Hunks that are typed by hand come in any order.
        alone.sort(key=found.__getitem__)
    places: dict[int, int] = {}
    done = 0
    for index in alone:
        if (place := found[index][0]) >= done:
            places[index], done = place, place + _length(hunks[index])
        else:
            del found[index]
    order, above, sure = list(found), None, set(places)
    for is_placed, group in groupby(range(len(order)), lambda at: order[at] in sure):
        run = list(group)
        if is_placed:
            above = order[run[-1]]
            continue
        below = order[run[-1] + 1] if run[-1] + 1 < len(order) else None
        neighbours = [None if index is None else (hunks[index], places[index]) for index in (above, below)]
        settled = _settle(text, [hunks[order[at]] for at in run], neighbours[0], neighbours[1], has_changed)
        places |= {order[at]: place for at, place in zip(run, settled, strict=True) if place is not None}
    for upper, lower in pairwise(sorted(places, key=places.__getitem__)):
        if upper in places and places[lower] < places[upper] + _length(hunks[upper]):
            del places[lower]
    rejected, offset = [], 0
    for index, hunk in enumerate(hunks):
        if index in places:
            offset = places[index] - hunk.old_start
        elif index in found:
            reason = _SEVERAL_PLACES if hunk.has_context or not hunk.numbered else _NO_CONTEXT
            if hunk.new and hunk.numbered and text.allows(hunk.inverse(), hunk.new_start + offset):
                rejected.append(RejectedHunk(index, True, ALREADY_THERE))
            else:
                rejected.append(RejectedHunk(index, False, reason if hunk.old else _NO_CONTEXT))
        else:
            applied = bool(hunk.new or not text.data) and text.holds(hunk.inverse())
            rejected.append(RejectedHunk(index, applied, text.mismatch(hunk, hunk.old_start + offset)))
    return places, rejected


def _settle(
    text: _Target,
    run: list[PatchHunk],
    above: tuple[PatchHunk, int] | None,
    below: tuple[PatchHunk, int] | None,
    has_changed: bool,
) -> Iterator[int | None]:
    """The place of each of a run of hunks, or None. `above` and `below` are its placed neighbours."""
    start, stop = above[1] + _length(above[0]) if above else 0, below[1] if below else text.count
    # Pack the run upwards, and then downwards. A hunk that lands on one line both times has no other.
    highest: list[int | None] = []
    lowest: list[int | None] = []
    top, bottom = start, stop
    for first, last in zip(run, reversed(run), strict=True):
        highest.append(place := next(text.places(first, range(top, stop - _length(first) + 1)), None))
        top = stop + 1 if place is None else place + _length(first)
        lowest.append(place := next(text.places(last, range(start, bottom - _length(last) + 1)[::-1]), None))
        bottom = -1 if place is None else place
    shift_above, shift_below = (pair[1] - pair[0].old_start if pair else 0 for pair in (above, below))
    for hunk, high, low in zip(run, highest, reversed(lowest), strict=True):
        # One that fits at its line, with no shift above it, is not dragged off by a hunk below.
        stays = hunk.numbered and not shift_above and text.allows(hunk, hunk.old_start)
        if high == low and text.may_shift(hunk) and (not stays or high == hunk.old_start):
            yield high
            continue
        # Failing that, it must have shifted as far as a neighbour, and fit at no shift that is as likely.
        reach = abs(shift_below - shift_above)
        bounds = (shift_above - reach, shift_above + reach) if below else (0, shift_above)
        ends = sorted(hunk.old_start + shift for shift in bounds)
        between = range(max(ends[0], start), min(ends[1], stop - _length(hunk)) + 1)
        fitting = list(islice(text.places(hunk, between), 2))
        shifts = [shift_above, *[shift_below] * bool(below)]
        is_sure = hunk.numbered and len(fitting) == 1 and fitting[0] - hunk.old_start in shifts
        if not hunk.has_context and shift_above != shift_below:
            is_sure = False
        # With no hunk below, the change to the file may be a look-alike that pushed this one's lines down.
        if has_changed and not below and not shift_above and high != low:
            is_sure = False
        yield fitting[0] if is_sure else None


def _length(hunk: PatchHunk) -> int:
    return len(hunk.signs) - hunk.signs.count(b"+")


class _Target:
    """The text to be patched. A place in it is a line's number, from 0."""

    def __init__(self, data: bytes, hunks: Sequence[PatchHunk]) -> None:
        self.data, self._hunks = data, hunks
        self.starts: Sequence[int] = line_tokenizer.split(data).bounds
        self.count = len(self.starts) - 1

    def line_at(self, position: int) -> int:
        return bisect_left(self.starts, position)

    def patched(self, hunks: Sequence[PatchHunk], places: Sequence[int]) -> AppliedHunks:
        pieces: list[bytes] = []
        done, placed = 0, list(zip(places, hunks, strict=True))
        for place, hunk in sorted(placed, key=lambda pair: pair[0]):
            pieces += self.data[done : self.starts[place]], hunk.new
            done = self.starts[place] + len(hunk.old)
        offsets = [place - hunk.old_start if hunk.numbered else 0 for place, hunk in placed]
        return AppliedHunks(b"".join([*pieces, self.data[done:]]), offsets)

    @cached_property
    def _copies(self) -> dict[bytes, list[int]]:
        """Where each line of the hunks stands."""
        sides = (side for hunk in self._hunks for side in (hunk.old, hunk.new))
        copies: dict[bytes, list[int]] = {line: [] for side in sides for line in BytesIO(side)}
        for number, line in enumerate(BytesIO(self.data)):
            if line in copies:
                copies[line].append(number)
        return copies

    def places(self, hunk: PatchHunk, within: range | None = None) -> Iterator[int]:
        """The lines of `within` at which the hunk may go, in that order. Its rarest line leads to them."""
        within = range(self.count + 1) if within is None else within
        starts: Iterable[int] = within
        if hunk.old and within:
            rows = enumerate(self._copies[line] for line in BytesIO(hunk.old))
            row, copies = min(rows, key=lambda pair: len(pair[1]))
            low, high = sorted((within[0] + row, within[-1] + row))
            indices = range(bisect_left(copies, low), bisect_left(copies, high + 1))
            starts = (copies[index] - row for index in indices[:: within.step])
        return (place for place in starts if self.allows(hunk, place))

    def holds(self, hunk: PatchHunk) -> bool:
        return next(self.places(hunk), None) is not None

    def may_shift(self, hunk: PatchHunk) -> bool:
        """Whether a lone match shows its place. If it was applied before, that match is a look-alike."""
        if not hunk.numbered:
            return True
        has_words = any(map(str.isalnum, hunk.old.decode("latin-1")))
        if not hunk.has_context and (hunk.ends_the_file or not (hunk.new and has_words)):
            return False
        # New lines that are part of the old ones, as when a file's end is removed, stand there anyway.
        return (hunk.has_context and hunk.new in hunk.old) or not self.holds(hunk.inverse())

    def allows(self, hunk: PatchHunk, place: int) -> bool:
        """Whether the hunk fits there, keeps to its edge of the file, and does not repeat itself."""
        if not self.fits(hunk, place):
            return False
        if hunk.numbered:
            if self._anchor(hunk) in (None, place):
                return True
            if not 0 < hunk.kept_after < hunk.kept_before or (place and not hunk.old_start):
                return False
        # A hunk that adds lines at its own edge still fits once it is applied.
        start, stop = self.starts[place], self.starts[place] + len(hunk.old)
        is_there = self.data.startswith(hunk.new, start) or self.data.endswith(hunk.new, 0, stop)
        return not (hunk.old and len(hunk.new) > len(hunk.old) and is_there)

    def fits(self, hunk: PatchHunk, place: int) -> bool:
        if not 0 <= place <= self.count:
            return False
        start = self.starts[place]
        if start and self.data[start - 1] != ord("\n"):
            return False
        at_end = start + len(hunk.old) == len(self.data)
        return self.data.startswith(hunk.old, start) and (at_end or not hunk.ends_the_file)

    def mismatch(self, hunk: PatchHunk, expected: int) -> str:
        """Why the hunk does not fit at line `expected`, in words for the user."""
        if hunk.doubtful and self.holds(hunk.recounted()):
            return "it counts more lines than it has; correct the counts, or give --recount"
        if not hunk.numbered:
            if self.holds(hunk):
                return "it overlaps another hunk"
            absent = [line for line in BytesIO(hunk.old) if not self._copies[line]]
            return f"no line is {_excerpt(absent[0], b'')}" if absent else "its lines do not stand together"
        for number, wanted in enumerate(BytesIO(hunk.old), max(expected, 0)):
            if number >= self.count:
                break
            if (actual := self.data[self.starts[number] : self.starts[number + 1]]) != wanted:
                return f"line {number + 1} is {_excerpt(actual, wanted)}, not {_excerpt(wanted, actual)}"
        else:
            if self._anchor(hunk) not in (None, expected):
                side = "end" if hunk.kept_after < hunk.kept_before else "start"
                return f"it belongs at the {side} of the file, and its lines are not there"
            if expected <= self.count:
                return f"it cannot go at line {expected + 1}"
        return f"the file ends at line {self.count}"

    def _anchor(self, hunk: PatchHunk) -> int | None:
        """The place of a hunk whose uneven context ties it to the file's start or end. None for others."""
        if hunk.kept_after < hunk.kept_before:
            return self.line_at(len(self.data) - len(hunk.old))
        return 0 if hunk.kept_before < hunk.kept_after and not hunk.old_start else None


def _excerpt(line: bytes, other: bytes) -> str:
    """The part around the first difference, with the line end only where that is it."""
    if line.rstrip(b"\r\n") != other.rstrip(b"\r\n"):
        line = line.rstrip(b"\r\n")
    alike = len(commonprefix([line, other]))  # noqa: RUF071 (these are not paths)
    start = 0 if alike < _EXCERPT_BYTES else alike - _EXCERPT_BYTES // 2
    part = repr(line[start : start + _EXCERPT_BYTES].decode(errors="replace"))
    return "..." * bool(start) + part + "..." * (len(line) > start + _EXCERPT_BYTES)
