import random
from itertools import pairwise

import pytest
from rapidfuzz.distance import Indel

import ses_diff
from ses_diff.engine.budget import SMALL, align
from ses_diff.shape.lines.realign import realign
from ses_diff.shape.tighten import count_changed, tighten
from ses_diff.tokenizers import intern_tokens, tokenize


def body(old, new):
    return ses_diff.diff(old, new).render().splitlines()[3:]


def test_a_removed_block_is_not_torn_apart():
    old, new = "# Title\n#---\n\n#---\n# Imports\n#---\n", "#---\n# Name\n#---\n"
    assert body(old, new) == ["-# Title", "-#---", "-", " #---", "-# Imports", "+# Name", " #---"]


def test_a_heading_is_kept_in_place_of_a_brace():
    old, new = "a {\n  one\n}\nb {\n  two\n}\n", "b {\n  three\n}\nc {\n  four\n}\n"
    assert body(old, new)[:6] == ["-a {", "-  one", "-}", " b {", "-  two", "+  three"]


def test_an_edited_line_stays_beside_its_other_version():
    old, new = "import a\nrun(a, b, 1)\nimport j\n", "import j\nimport a\nrun(a, b, 2)\n"
    assert body(old, new) == ["+import j", " import a", "-run(a, b, 1)", "-import j", "+run(a, b, 2)"]


@pytest.mark.parametrize("seed", range(3))
def test_the_result_rebuilds_the_new_text_in_the_fewest_lines(seed):
    rng = random.Random(seed)
    altered = 0
    for _ in range(500):
        kinds = rng.sample(["\n", "}\n", "a b c\n", "a b c d\n", "e\n", "f g\n", "h\n"], rng.randint(2, 7))
        texts = ["".join(rng.choices(kinds, k=rng.randrange(40))).encode() for _ in range(2)]
        old, new = (tokenize(text, "line") for text in texts)
        ids = intern_tokens(old, new)
        before = tighten(*ids, align(*ids, SMALL)[0], SMALL)
        after = realign(old, new, ids, list(before))
        rebuilt = list(old)
        for i1, i2, j1, j2 in reversed(after):
            rebuilt[i1:i2] = new[j1:j2]
        assert rebuilt == list(new)
        assert count_changed(after) == Indel.distance(list(old), list(new))
        assert all(0 < lower[0] - upper[1] == lower[2] - upper[3] for upper, lower in pairwise(after))
        altered += after != before
    assert altered > 100
