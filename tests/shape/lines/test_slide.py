import random
from itertools import pairwise

import pytest

from ses_diff.engine.budget import SMALL, align
from ses_diff.shape.lines.slide import slide
from ses_diff.shape.tighten import count_changed, tighten
from ses_diff.tokenizers import intern_tokens, tokenize


def slid(old, new, changes):
    old, new = tokenize(old.encode(), "line"), tokenize(new.encode(), "line")
    return slide(old, new, intern_tokens(old, new), changes)


@pytest.mark.parametrize(
    ("above", "block", "below"),
    [
        ("def a():\n    pass\n\n", "def b():\n    pass\n\n", "def c():\n    pass\n"),
        ("x = 1\n\n", "@cache\ndef b():\n    pass\n\n", "@cache\ndef c():\n    pass\n"),
        ("int x;\n\n", "/**\n * B\n */\nvoid b() {\n}\n\n", "/**\n * C\n */\nvoid c() {\n}\n"),
        ("mod t {\n", "    #[test]\n    fn b() {\n    }\n", "    #[test]\n    fn c() {\n    }\n}\n"),
        ("[\n  {\n    1\n  },\n", "  {\n    2\n  },\n", "  {\n    3\n  }\n]\n"),
        ("[\n", "  {\n    2\n  },\n", "  {\n    3\n  }\n]\n"),
        ("<ul>\n", "  <li>\n    b\n  </li>\n", "  <li>\n    c\n  </li>\n</ul>\n"),
        ("fn a() {\n    x\n}\n", "\nfn b() {\n    x\n}\n", ""),
        ("", "@cache\r\ndef b():\r\n\tpass\r\n\r\n", "@cache\r\ndef c():\r\n\tpass\r\n"),
    ],
)
def test_a_whole_unit_is_shown_wherever_the_script_put_it(above, block, below):
    short, long = above + below, above + block + below
    start, size, lines = above.count("\n"), block.count("\n"), long.splitlines(True)
    places = [k for k in range(len(lines) - size + 1) if "".join(lines[:k] + lines[k + size :]) == short]
    assert len(places) > 1
    for k in places:
        assert slid(short, long, [(k, k, k, k + size)]) == [(start, start, start, start + size)]
        assert slid(long, short, [(k, k + size, k, k)]) == [(start, start + size, start, start)]


def test_changes_that_can_meet_are_joined():
    assert slid("a\n\nz\n", "a\nb\n\nc\n\nz\n", [(1, 1, 1, 2), (2, 2, 3, 5)]) == [(1, 1, 1, 4)]


def test_an_addition_comes_to_lie_beside_a_removal():
    assert slid("a\n\nz\n", "\nb\n\nz\n", [(0, 1, 0, 0), (2, 2, 1, 3)]) == [(0, 1, 0, 2)]


def test_the_result_rebuilds_the_new_text_in_as_many_lines():
    rng = random.Random(1)
    for _ in range(1500):
        kinds = rng.sample(["\n", "}\n", "a {\n", "  b\n", "@c\n", "\td\n"], rng.randint(1, 5))
        texts = ["".join(rng.choices(kinds, k=rng.randrange(30))).encode() for _ in range(2)]
        old, new = (tokenize(text, "line") for text in texts)
        ids = intern_tokens(old, new)
        before = tighten(*ids, align(*ids, SMALL)[0])
        after = slide(old, new, ids, list(before))
        rebuilt = list(old)
        for i1, i2, j1, j2 in reversed(after):
            rebuilt[i1:i2] = new[j1:j2]
        assert rebuilt == list(new)
        assert count_changed(after) == count_changed(before)
        assert all(0 < lower[0] - upper[1] == lower[2] - upper[3] for upper, lower in pairwise(after))
