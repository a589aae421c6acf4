import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.reports import text_diff

from ses_diff.model.changes import Sides
from ses_diff.shape.words.passages import passage
from ses_diff.shape.words.spans import word_spans
from ses_diff.tokenizers import TOKENIZERS

texts = st.lists(
    st.sampled_from(["a", "Bc", ". ", " ", "  ", "\n", "\n\n", "\n  ", "\r\n", "é", "\xa0"]), max_size=25
).map(lambda pieces: "".join(pieces).encode())


@pytest.mark.parametrize("granularity", TOKENIZERS)
@given(old=texts, new=texts)
def test_the_spans_hold_every_difference(granularity, old, new):
    tokens = text_diff(old, new, granularity=granularity).tokens()
    i = j = 0
    for i1, i2, j1, j2, _ in word_spans(tokens.old, tokens.new, tokens.ids, tokens.changes):
        assert i <= i1 <= i2 and j <= j1 <= j2
        assert old[i:i1] == new[j:j1]
        i, j = i2, j2
    assert old[i:] == new[j:]


@pytest.mark.parametrize("granularity", TOKENIZERS)
@given(old=texts, new=texts, context=st.integers(0, 2))
def test_a_passage_holds_exactly_the_lines_that_its_header_names(granularity, old, new, context):
    pair = text_diff(old, new, granularity=granularity, context=context)
    assert bool(pair.hunks) == (old != new)
    for hunk in pair.hunks:
        pieces = passage(pair.lines, hunk, pair.marking.spans(), Sides((), ()))
        before, after = [
            b"".join(piece.text for piece in pieces if piece.change != other)
            for other in ("added", "removed")
        ]
        assert after == pair.lines.new.raw(hunk.new_start, hunk.new_end)
        assert b"".join(before.split()) == b"".join(pair.lines.old.raw(hunk.old_start, hunk.old_end).split())
