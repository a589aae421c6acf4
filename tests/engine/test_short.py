"""The direct way for short sequences, against the reference, rapidfuzz and the usual way."""

import random
from collections import UserList

import pytest
from rapidfuzz.distance import Levenshtein
from support.sequences import pair

from ses_diff import Script, distance, edit_script
from ses_diff.engine import reference

KINDS = {
    "ASCII": lambda side: "".join(chr(token % 128) for token in side),
    "wide": lambda side: "".join(chr(0xD700 + token * 1024 % 0x100400) for token in side),
    "bytes": lambda side: bytes(token % 256 for token in side),
    "list": lambda side: [str(token) for token in side],
    "tuple": lambda side: tuple(-token for token in side),
}


@pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
def test_lengths_around_each_word_and_the_limit_give_the_usual_results(kind):
    rng = random.Random(1)
    lengths = [0, 1, 2, 8, 63, 64, 65, 128, 129, 255, 256, 257]
    pairs = [
        (pair(rng, rows, alphabet, 0)[0], pair(rng, columns, alphabet, 0)[0])
        for rows in lengths
        for columns in lengths
        for alphabet in [rng.choice([2, 5, 1000])]
    ]
    pairs += [pair(rng, rows, 4, edits) for rows in lengths[3:] for edits in (1, 6)]
    for old, new in (map(kind, sides) for sides in pairs):
        script = edit_script(old, new)
        assert distance(old, new) == script.distance == Levenshtein.distance(old, new)
        assert list(script) == list(edit_script(UserList(old), UserList(new)))
        assert script.apply(old) == new
        if len(old) * len(new) < 5000:
            assert list(script) == list(Script(old, new, reference.shortest(old, new), True))


@pytest.mark.parametrize("large", [2**32 - 1, 2**32, 2**70, -1])
def test_integers_that_cannot_index_a_table_are_still_told_apart(large):
    old, new = [0, large] * 200, [large % 2**32, 0, large] * 150
    assert distance(old, new) == Levenshtein.distance(
        *([str(token) for token in side] for side in (old, new))
    )


def test_every_token_may_differ():
    old, new = ("".join(map(chr, range(first, first + 256))) for first in (0x4E00, 0x1F600))
    assert distance(old, new) == distance(list(old), tuple(new)) == len(edit_script(old, new)) == 256


@pytest.mark.parametrize("function", [distance, edit_script])
def test_a_tokens_own_errors_come_through(function):
    class Incomparable:
        def __hash__(self):
            return 1

        def __eq__(self, other):
            raise ZeroDivisionError

    with pytest.raises(TypeError, match="unhashable"):
        function(["a"], [["a"]])
    with pytest.raises(ZeroDivisionError):
        function([Incomparable()], [Incomparable()])


def test_nan_equals_itself_only_as_in_a_dict():
    nan = float("nan")
    assert (distance([nan], [nan]), distance([nan], [float("nan")])) == (0, 1)


def test_a_subclass_is_read_through_its_own_methods():
    class Backwards(list):
        def __iter__(self):
            return reversed(self)

    assert distance(Backwards("abc"), list("cba")) == 0
