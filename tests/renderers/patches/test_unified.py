import random

import pytest
from support.appliers import gnu_patch
from support.sequences import edited

import ses_diff


def patch(old, new, context):
    return ses_diff.diff(old, new, context=context).render().encode("utf-8", "surrogateescape")


@pytest.mark.parametrize("context", [0, 1, 3, None])
def test_gnu_patch_rebuilds_the_new_text(context):
    rng = random.Random(context or 0)

    def line():
        return rng.choice([b"a\n", b"b\r\n", b"\n", b"\xff\n", b"%d\n" % rng.randrange(50)])

    pairs = []
    for size in [*range(12), 40, 120] * 5:
        old = [line() for _ in range(size)]
        sides = old, edited(rng, old, rng.randint(0, 6), line, 3)
        pairs.append([b"".join(side) + rng.choice([b"", b"", b"tail"]) for side in sides])
    for old, new in pairs:
        assert old == new or gnu_patch(old, patch(old, new, context)) == new


def test_a_patch_of_many_blocks_applies():
    old = b"".join(b"%d %b\n" % (n, b"x" * 300) for n in range(8000))
    new = old.replace(b"0 x", b"0 y")
    assert gnu_patch(old, patch(old, new, 3)) == new
