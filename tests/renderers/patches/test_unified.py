import random

import pytest
from support.appliers import gnu_patch
from support.sequences import edited

import ses_diff
from ses_diff import native


def patch(old, new, context):
    return ses_diff.diff(old, new, context=context).render().encode("utf-8", "surrogateescape")


@pytest.mark.parametrize("context", [0, 1, 3, None])
def test_the_compiled_writer_and_its_twin_agree(context, monkeypatch):
    rng = random.Random(context or 0)

    def line():
        return rng.choice([b"a\n", b"b\r\n", b"\n", b"\xff\n", b"%d\n" % rng.randrange(50)])

    pairs = []
    for size in [*range(12), 40, 120] * 15:
        old = [line() for _ in range(size)]
        sides = old, edited(rng, old, rng.randint(0, 6), line, 3)
        pairs.append([b"".join(side) + rng.choice([b"", b"", b"tail"]) for side in sides])
    written = [patch(*pair, context) for pair in pairs]
    monkeypatch.setattr(native, "kernels", None)
    assert written == [patch(*pair, context) for pair in pairs]


def test_a_patch_of_many_blocks_applies():
    old = b"".join(b"%d %b\n" % (n, b"x" * 300) for n in range(8000))
    new = old.replace(b"0 x", b"0 y")
    assert gnu_patch(old, patch(old, new, 3)) == new
