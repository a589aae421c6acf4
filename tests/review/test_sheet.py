"""However a file is cut into pieces, it has the lines that the printed views have."""

import random

import pytest

from ses_diff.comparison import compare
from ses_diff.comparison.moves import moves_of
from ses_diff.model.options import FOR_DISPLAY, DiffOptions
from ses_diff.model.source import from_text
from ses_diff.renderers.terminal import one_column, side_by_side
from ses_diff.renderers.view import TRUE_COLOR, View
from ses_diff.review.sheet import Sheet

VIEW = View(TRUE_COLOR, True, titles=True, wrap=True, line_numbers=True, syntax=True, width=90)


def edited(seed, context):
    chance, old, new = random.Random(seed), [], []
    for _ in range(8):
        lines = [
            f"v{chance.random()} = call({k}, 'and a few more words')\n"
            for k in range(chance.choice([1, 5, 150]))
        ]
        kind = chance.choice(["kept", "kept", "removed", "added", "edited"])
        old += lines * (kind != "added")
        new += (
            [line.replace("call", "ring") for line in lines]
            if kind == "edited"
            else lines * (kind != "removed")
        )
    sides = from_text("a.py", "".join(old) + "x\n"), from_text("a.py", "".join(new) + "y")
    diff = compare(*sides, DiffOptions(context=context), FOR_DISPLAY)
    return diff._replace(moves=moves_of(diff))


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("view", [one_column, side_by_side])
def test_with_every_gap_open_it_is_the_printed_view_of_the_whole_file(seed, view):
    sheet = Sheet(edited(seed, context=seed * 20), VIEW, two_columns=view is side_by_side)
    while closed := [index for index in range(len(sheet.pieces)) if sheet.can_open(index)]:
        sheet.open(closed[0], wholly=seed % 2)
    lines = [line.text for index in range(len(sheet.pieces)) for line in sheet.lines(index) if line.rows]
    printed = "".join(view.render(edited(seed, context=10_000), VIEW)).splitlines()
    assert lines == printed[-len(lines) :] and len(printed) - len(lines) <= 3  # The title and a heading.
    assert max(len(piece.hunk.new) + len(piece.hunk.old) for piece in sheet.pieces) <= 256
