import random
from array import array

import pytest
from rapidfuzz.distance import Indel
from support.sequences import pair, rebuilt

from ses_diff.engine.budget import NO_BUDGET, SMALL, align
from ses_diff.shape import tighten as tightening
from ses_diff.shape.tighten import count_changed, tighten


def tightened(old, new, budget=None):
    old, new = array("I", old), array("I", new)
    return tighten(old, new, align(old, new, SMALL)[0], budget)


def test_an_unchanged_token_is_not_shown_as_removed_and_added():
    assert tightened([1, 2], [2, 3]) == [(0, 1, 0, 0), (2, 2, 1, 2)]


def test_a_view_shows_the_fewest_tokens_possible():
    rng = random.Random(4)
    for _ in range(300):
        old, new = pair(rng, rng.randrange(80), rng.choice([3, 20, None]), rng.randrange(12), 8)
        changes = tightened(old, new, SMALL)
        assert count_changed(changes) == Indel.distance(list(old), list(new))
        assert rebuilt(old, new, changes) == list(new)


def test_a_long_stretch_is_given_up_for_a_longer_one():
    first, kept, gone, fresh = range(20), range(20, 27), range(30, 50), range(50, 70)
    old, new = [*first, *kept, *gone], [*fresh, *kept, *first]
    assert count_changed(tightened(old, new)) == 80
    assert count_changed(tightened(old, new, SMALL)) == 54
    assert count_changed(tightened(old, new, NO_BUDGET)) == 54


@pytest.mark.parametrize("largest_group", [10, 65536])
def test_groups_are_tightened_alike_alone_and_together(monkeypatch, largest_group):
    monkeypatch.setattr(tightening, "_LARGEST_GROUP", largest_group)
    rng = random.Random(5)
    cases = [pair(rng, rng.randrange(150), rng.choice([3, 20, None]), 15, 8) for _ in range(300)]
    together = [tightened(*case) for case in cases]
    monkeypatch.setattr(tightening, "_SMALL_GROUP", 0)
    for (old, new), changes in zip(cases, together, strict=True):
        assert tightened(old, new) == changes
        assert rebuilt(old, new, changes) == list(new)
