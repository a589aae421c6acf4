"""The soundness benchmark's driver and judges, of which the tests run a short slice."""

import sys
from itertools import pairwise
from pathlib import Path

from ses_diff.languages import language_named
from ses_diff.syntax.layout import keyed_pair
from ses_diff.syntax.parsing import parse

sys.path.append(str(Path(__file__).parents[2] / "benchmarks/accuracy"))

from layout_languages import declared
from layout_soundness import has_equal_keys, run

__all__ = ["JUDGES", "disturb_pairs", "has_equal_keys", "is_layout_alone", "is_same_to", "run"]

JUDGES = declared("JUDGES")


def is_layout_alone(old, new, language):
    """Whether two strings have equal keys. Their tokens must be in order too."""
    texts = [parse(text.encode(), language_named(language)) for text in (old, new)]
    for text, tokens in zip(texts, keyed_pair(*texts), strict=True):
        offsets = [0, *(offset for token in tokens for offset in token[:2]), len(text.data)]
        assert all(first <= second for first, second in pairwise(offsets))
    return has_equal_keys(old.encode(), new.encode(), language)


def is_same_to(judge, old, new):
    before, after = judge.meanings([old.encode(), new.encode()])
    assert before is not None
    return before == after


def disturb_pairs(judge, pairs, cases, seed=0):
    """The benchmark's outcome, with each text of some pairs as an excerpt."""
    sources = [text.encode() for pair in pairs for text in pair]
    return run(judge._replace(excerpts=lambda source: [source]), sources, cases, seed)
