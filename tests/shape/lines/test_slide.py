import random
from itertools import pairwise

import pytest

from ses_diff.engine.budget import SMALL, align
from ses_diff.model.changes import Change
from ses_diff.shape.lines.slide import slide
from ses_diff.shape.tighten import count_changed, tighten
from ses_diff.tokenizers import intern_tokens, tokenize


def slid(old, new, changes):
    old, new = tokenize(old.encode(), "line"), tokenize(new.encode(), "line")
    return slide(old, new, intern_tokens(old, new), [Change(*change) for change in changes])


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
        # The last item of a list, which the parent's closer follows.
        ("<a>\n  <b>\n    1\n    <c/>\n  </b>\n", "  <b>\n    2\n    <c/>\n  </b>\n", "</a>\n"),
        ("if (a) {\n  x;\n  stop;\n", "} else if (b) {\n  y;\n  stop;\n", "}\n"),
        # Tags and brackets tell the structure where indentation does not.
        ("<tr>\n<td>1</td>\n</tr>\n", "<tr>\n<td>2</td>\n</tr>\n", "<tr>\n<td>3</td>\n</tr>\n"),
        ("(\n  # All\n", "  {\n    1\n  },\n", "  {\n    2\n  },\n)\n"),
        # A word or a quote at the margin ends what is above it.
        ("ifdef A\n\tX = 1\nendif\n", "ifdef B\n\tX = 2\nendif\n", "\nall:\n"),
        ("#if A\n  a();\n#endif\n", "  b();\n#if C\n  c();\n#endif\n", "  d();\n"),
        ("  a => <<END,\none\nEND\n", "  b => <<END,\ntwo\nEND\n", "  c => 3,\n"),
        ("check a '\n\tone\n'\n", "\ncheck b '\n\ttwo\n'\n", "finish\n"),
        ("x=1\n", "if a\nthen\n\tb\nfi\n", "if a\nthen\n\tc\nfi\n"),
        ("if a\nthen\n", "\tb\nelif c\nthen\n", "\td\nfi\n"),
        # A lone brace stays with its condition, unless a function is split in two.
        ("x;\n", "if (a)\n{\n  b;\n}\n", "if (a)\n{\n  c;\n}\n"),
        ("void f()\n  throws E {\n", "  g(1);\n}\n\nvoid g(int n)\n  throws E {\n", "  work();\n}\n"),
        ("void f(void)\n", "{\n\tg(1);\n}\n\nvoid g(int n)\n", "{\n\twork();\n}\n"),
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


@pytest.mark.parametrize(
    ("edited", "added", "expected"),
    [
        ("  run(fast, 2)", "  other()", [(1, 2, 1, 2), (3, 3, 3, 10)]),
        # Here the edited line is the later one, so it stays in the replacement.
        ("  other()", "  run(fast, 2)", [(1, 2, 1, 5), (3, 3, 6, 10)]),
    ],
)
def test_a_block_is_parted_from_the_edit_above_it(edited, added, expected):
    old = "a {\n  run(fast, 1)\n}\n"
    new = f"a {{\n{edited}\n}}\nb {{\n{added}\n}}\nc {{\n  last()\n}}\nend\n"
    split = [(1, 2, 1, 5), (3, 3, 6, 10)]
    assert slid(old, new, list(split)) == expected
    assert slid(new, old, [(j1, j2, i1, i2) for i1, i2, j1, j2 in split]) == [
        (j1, j2, i1, i2) for i1, i2, j1, j2 in expected
    ]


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


def test_a_tie_goes_to_the_place_below_two_blank_lines():
    block = "Fixed:\n\nOne\n\n\n"
    above, below = "News\n\n\n", "Fixed:\n\nTwo\n"
    assert slid(above + below, above + block + below, [(5, 5, 5, 10)]) == [(3, 3, 3, 8)]


def test_a_kept_brace_is_not_matched_inside_the_block_below():
    old = "a {\n  if x {\n  }\n}\nend\n"
    new = "a {\n  if x {\n    one\n  }\n}\nb {\n  if y {\n  }\n  two\n}\nend\n"
    assert slid(old, new, [(2, 2, 2, 7), (3, 3, 8, 9)]) == [(2, 2, 2, 3), (4, 4, 5, 10)]
