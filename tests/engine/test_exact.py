"""Every kernel against the reference and against rapidfuzz."""

import random
from array import array
from functools import cache
from itertools import count, islice, product

import pytest
from rapidfuzz.distance import Indel, Levenshtein
from support.sequences import cost, edited, pair, rebuilt

from ses_diff.engine import reference
from ses_diff.engine.exact import solve, whole
from ses_diff.engine.runs import Tuning, Walk

KERNELS = {
    "automatic": Tuning(),
    "band": Tuning(wavefront=False),
    "band, at the limit": Tuning(wavefront=False, widening=False),
    "band, one checkpoint": Tuning(checkpoints=1, wavefront=False),
}
BINARY = [array("I", bits) for length in range(7) for bits in product((0, 1), repeat=length)]

both_costs = pytest.mark.parametrize("substitutes", [True, False], ids=["levenshtein", "indel"])


@pytest.fixture(params=KERNELS)
def kernel(request):
    def run(old, new, substitutes=True, **bounds):
        tuning = KERNELS[request.param]
        return solve(old, new, [whole(old, new)], substitutes=substitutes, tuning=tuning, **bounds)[0]

    return run


def with_reference(pairs, substitutes):
    return [(old, new, reference.shortest(old, new, 1 if substitutes else 2)) for old, new in pairs]


def unbanded(old, new, substitutes):
    """The canonical script from the whole matrix, with each column as two integers (Myers 1999)."""
    every, rows_of = (1 << len(old)) - 1, {}
    for row, token in enumerate(old):
        rows_of[token] = rows_of.get(token, 0) | 1 << row
    columns = [(every, 0)]
    for token in new:
        (plus, minus), match = columns[-1], rows_of.get(token, 0)
        if substitutes:
            level = ((match & plus) + plus) ^ plus | match | minus
            rises, falls = (minus | ~(level | plus)) << 1 | 1, (plus & level) << 1
            columns.append(((falls | ~(level | rises)) & every, level & rises & every))
        else:
            plus = (plus + (plus & match) | plus & ~match) & every
            columns.append((plus, every ^ plus))

    def cell(i, j):
        plus, minus = (side & (1 << i) - 1 for side in columns[j])
        return j + plus.bit_count() - minus.bit_count()

    walk = Walk(len(old), len(new))
    while walk.i or walk.j:
        i, j = walk.i, walk.j
        if i and j and old[i - 1] == new[j - 1]:
            walk.i, walk.j = i - 1, j - 1
        else:
            neighbours = (i - 1, j), (i, j - 1), (i - 1, j - 1)
            cheaper = cell(i, j) - 1
            walk.step(*(min(at) >= 0 and cell(*at) == cheaper for at in neighbours))
    return walk.finish()


@cache
def binary_cases(substitutes):
    return with_reference(product(BINARY, BINARY), substitutes)


@cache
def word_boundary_cases(substitutes):
    rng = random.Random(1)
    lengths = [1, 15, 16, 17, 48, 49, 50, 63, 64, 65, 127, 128, 129, 200]
    pairs = [
        pair(rng, length, alphabet, edits, run)
        for length, alphabet in product(lengths, [2, 4, 30, None])
        for edits, run in [(1, 1), (4, 9), (length // 3, 1), (length, 2), (2, 90)]
    ]
    return with_reference(pairs, substitutes)


@cache
def strip_boundary_cases(substitutes):
    rng = random.Random(2)
    shapes = [
        (1023, 40, 2),
        (1024, 1024, 4),
        (1025, 700, None),
        (2049, 300, 2),
        (3100, 130, 9),
        (90, 4300, 3),
    ]
    pairs = []
    for rows, columns, alphabet in shapes:
        old, new = pair(rng, rows, alphabet, 0)[0], pair(rng, columns, alphabet or rows, 0)[0]
        # Unique ends keep the trimming from moving the boundary.
        old[0] = old[-1] = 9000
        pairs.append((old, new))
    return with_reference([*pairs, pair(rng, 1100, 3, 60, 4)], substitutes)


@cache
def long_cases(substitutes):
    """Too long for the reference."""
    rng = random.Random(3)
    shapes = [(2, 2500, 1), (4, 30, 400), (50, 900, 6), (None, 1500, 3), (None, 4, 3000), (2, 40, 1)]
    pairs = [pair(rng, 7000, *shape) for shape in shapes]
    pairs.append((pairs[3][0], pairs[3][0][3000:] + pairs[3][0][:3000]))
    pairs.append((array("I", [0, 1] * 3000), array("I", [0, 1, 1] * 1700)))
    return [(old, new, unbanded(old, new, substitutes)) for old, new in pairs]


@both_costs
@pytest.mark.parametrize("cases", [binary_cases, word_boundary_cases, strip_boundary_cases, long_cases])
def test_every_kernel_gives_the_canonical_script(kernel, cases, substitutes):
    for old, new, expected in cases(substitutes):
        assert kernel(old, new, substitutes) == expected, (old, new)


@both_costs
@pytest.mark.parametrize("cases", [binary_cases, word_boundary_cases, strip_boundary_cases, long_cases])
def test_the_canonical_script_is_right_and_as_short_as_rapidfuzz_says(cases, substitutes):
    judge = Levenshtein if substitutes else Indel
    for old, new, runs in cases(substitutes):
        assert cost(runs) == judge.distance(list(old), list(new))
        assert rebuilt(old, new, runs) == list(new)


@both_costs
def test_the_judge_of_long_cases_agrees_with_the_reference(substitutes):
    for old, new, expected in word_boundary_cases(substitutes):
        assert unbanded(old, new, substitutes) == expected


@both_costs
def test_a_limit_admits_exactly_the_distances_within_it(kernel, substitutes):
    cases = word_boundary_cases(substitutes)[::7] + strip_boundary_cases(substitutes)
    for old, new, runs in cases + long_cases(substitutes)[2:4]:
        assert kernel(old, new, substitutes, limit=cost(runs)) == runs
        if runs:
            assert kernel(old, new, substitutes, limit=cost(runs) - 1) is None


@pytest.mark.parametrize("seed", range(12))
@both_costs
def test_tokens_on_one_side_only_never_narrow_the_band_too_far(seed, substitutes):
    """They come evenly, in bunches or at the end."""
    rng, novel = random.Random(seed), count(10_000)
    sides = pair(rng, rng.randint(5000, 9000), rng.choice([2, 40, None]), rng.choice([0, 40, 1500]), 3)
    for side in sides:
        edits, run = rng.choice([(0, 1), (2500, 1), (300, 12), (4, 1500)])
        side[:] = array("I", edited(rng, side, edits, novel.__next__, run))
        side.extend(islice(novel, rng.choice([1, 1100])))
    old, new = sides
    expected = unbanded(old, new, substitutes)
    distance = (Levenshtein if substitutes else Indel).distance(list(old), list(new))
    assert cost(expected) == distance
    for tuning in KERNELS.values():
        for limit, runs in (10**5, expected), (distance, expected), (distance - 1, None):
            assert solve(
                old, new, [whole(old, new)], limit=limit, substitutes=substitutes, tuning=tuning
            ) == [runs]


@pytest.mark.parametrize("alphabet", [2, 5, 60])
def test_leaving_out_tokens_that_one_side_lacks_changes_no_tie_break(kernel, alphabet):
    rng = random.Random(alphabet)
    for old_share, new_share in product([0, 0.1, 0.6, 1], repeat=2):
        old, new = (
            array("I", [own if rng.random() < share else rng.randrange(alphabet) for _ in range(140)])
            for own, share in [(100, old_share), (101, new_share)]
        )
        expected = reference.shortest(old, new, 2)
        assert kernel(old, new, False) == kernel(old, new, False, limit=cost(expected)) == expected
        assert kernel(old, new, False, limit=cost(expected) - 1) is None


def test_cells_are_counted_without_the_common_ends(kernel):
    old, new = array("I", [7] * 500 + [1] * 10 + [8] * 500), array("I", [7] * 500 + [2] * 12 + [8] * 500)
    assert cost(kernel(old, new, limit=0, cells=120)) == 12
    assert kernel(old, new, limit=0, cells=119) is None


def test_ranges_are_solved_apart_in_whole_sequence_positions():
    old, new = array("I", [1, 2, 3, 4, 5, 6]), array("I", [9, 9, 3, 4, 6])
    ranges = [(0, 2, 0, 2), (2, 4, 2, 4), (3, 6, 3, 5)]
    assert solve(old, new, ranges, limit=1) == [None, [], [(4, 5, 4, 4)]]


@both_costs
def test_a_block_of_a_large_file_has_the_same_script_under_its_large_token_numbers(kernel, substitutes):
    for old, new, expected in word_boundary_cases(substitutes)[::3]:
        old, new = (array("I", [token * 40_503 % 2**31 + 1 for token in side]) for side in (old, new))
        assert kernel(old, new, substitutes) == expected
