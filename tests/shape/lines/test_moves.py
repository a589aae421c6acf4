import random
from textwrap import indent

import pytest

from ses_diff.shape.alignment import Alignment
from ses_diff.shape.lines.moves import Move, find_moves
from ses_diff.tokenizers import intern_tokens, tokenize

BLOCK = "def total(items):\n    prices = gather(items)\n\n    return sum(prices)\n"
STAYS = "".join(f"kept_{number} = {number}\n" for number in range(12))


def moves(old, new, changes=None):
    old, new = tokenize(old.encode(), "line"), tokenize(new.encode(), "line")
    return find_moves(old, new, changes or Alignment(old, new, intern_tokens(old, new), False).changes)


def test_a_moved_block_says_where_it_went():
    assert moves(BLOCK + STAYS, STAYS + BLOCK) == [Move(0, 12, 4, False)]


def test_a_move_survives_reindenting():
    assert moves(BLOCK + STAYS, STAYS + indent(BLOCK, "\t")) == [Move(0, 12, 4, True)]


def test_a_block_reindented_in_place_has_not_moved():
    assert moves(STAYS + BLOCK, STAYS + "class A:\n" + indent(BLOCK, "    ")) == []


@pytest.mark.parametrize("block", ["}\n", "import os\n", "\n\n\n", "    }\n  }\n}\n"])
def test_a_trivial_block_is_not_a_move(block):
    assert moves(block + STAYS, STAYS + block) == []


def test_letters_of_any_script_count():
    block = "春はあけぼのやうやう白くなりゆく山ぎは少し明かりて\n"
    assert moves(block + STAYS, STAYS + block) == [Move(0, 12, 1, False)]


def test_a_kept_blank_line_does_not_split_a_move():
    changes = [(0, 2, 0, 0), (3, 4, 1, 1), (16, 16, 13, 17)]
    assert moves(BLOCK + STAYS, "\n" + STAYS + BLOCK, changes) == [Move(0, 13, 4, False)]


def test_a_block_added_twice_moved_once():
    assert len(moves(BLOCK + STAYS, STAYS + BLOCK + BLOCK)) == 1


def test_moves_join_equal_lines_and_never_share_one():
    rng = random.Random(2)
    kinds = ["\n", "}\n", *(f"statement_number({number})\n" for number in range(25))]
    found = 0
    for _ in range(200):
        blocks = [rng.choices(kinds, k=rng.randint(1, 6)) for _ in range(8)]
        old, new = ([line for block in rng.choices(blocks, k=8) for line in block] for _ in range(2))
        sources, targets = [], []
        for i, j, length, _ in moves("".join(old), "".join(new)):
            assert old[i : i + length] == new[j : j + length]
            sources += range(i, i + length)
            targets += range(j, j + length)
            found += 1
        assert len(set(sources)) == len(sources) and len(set(targets)) == len(targets)
    assert found > 50
