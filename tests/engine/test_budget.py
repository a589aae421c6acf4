"""Past the budget a script is still right, and close to shortest."""

import random
from array import array

import pytest
from rapidfuzz.distance import Levenshtein
from support.sequences import cost, pair, rebuilt

import ses_diff
from ses_diff import api
from ses_diff.engine import anchors
from ses_diff.engine.budget import SMALL, Budget, align
from ses_diff.engine.landmarks import landmarks

NOTHING = Budget(limit=0, cells=0)


@pytest.fixture
def small_pieces(monkeypatch):
    monkeypatch.setattr(anchors, "_PIECE_LIMIT", 600)
    monkeypatch.setattr(anchors, "_PIECE_CELLS", 0)
    monkeypatch.setattr(anchors, "_EVEN_PIECE", 2000)


@pytest.mark.parametrize(("alphabet", "run"), [(2, 1), (4, 3), (50, 200), (None, 5)])
def test_anchored_scripts_are_right_and_nearly_shortest(alphabet, run, small_pieces):
    old, new = pair(random.Random(alphabet), 20000, alphabet, 1500 // run, run)
    runs, minimal = align(old, new, NOTHING)
    assert not minimal
    assert rebuilt(old, new, runs) == list(new)
    assert cost(runs) <= 1.02 * Levenshtein.distance(list(old), list(new))


@pytest.mark.parametrize("period", [(0,), (0, 1), (0, 1, 2, 3, 4)])
def test_input_with_nothing_rare_still_gets_a_right_script(period, small_pieces):
    old, new = array("I", period * (9000 // len(period))), array("I", [7, *period] * 1200)
    assert rebuilt(old, new, align(old, new, NOTHING)[0]) == list(new)


def test_twenty_thousand_tokens_a_side_are_exact_however_different():
    old, new = array("I", range(20000)), array("I", range(20000, 40000))
    assert align(old, new, SMALL) == ([(0, 20000, 0, 20000)], True)


def test_minimal_lifts_the_budget(monkeypatch):
    monkeypatch.setattr(api, "LARGE", NOTHING)
    old, new = "abcd" * 100, "xbcy" * 100
    assert not ses_diff.edit_script(old, new).minimal
    assert ses_diff.edit_script(old, new, minimal=True).minimal


def test_a_window_has_the_fingerprint_of_its_definition_even_with_the_highest_id():
    tokens = array("I", [token for k in range(500) for token in (2**32 - 1, k)])
    found = landmarks(tokens, 2, 1, len(tokens))
    multiplier = 0x9E3779B97F4A7C15
    assert found
    for start, fingerprint in found:
        assert fingerprint == ((tokens[start] + 1) * multiplier + tokens[start + 1] + 1) * multiplier % 2**64
