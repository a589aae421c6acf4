import subprocess
import sys
from itertools import pairwise

import pytest

from ses_diff import native
from ses_diff.errors import DiffError
from ses_diff.tokenizers import TOKENIZERS, tokenize

KINDS = [(name, None) for name in TOKENIZERS] + [
    ("word", pattern) for pattern in (r"\w+", r"[^,]*", r"(?s).", r"(?r)\w+", r"a\Kb|\s+")
]


@pytest.mark.usefixtures("either_kernel")
@pytest.mark.parametrize(("granularity", "pattern"), KINDS)
def test_tokens_join_back_into_any_bytes(samples, granularity, pattern):
    for data in samples:
        tokens = tokenize(data, granularity, pattern)
        assert "".join(tokens) == data.decode("utf-8", "surrogateescape")
        assert (tokens.bounds[0], tokens.bounds[-1]) == (0, len(data))
        assert all(start < stop for start, stop in pairwise(tokens.bounds))
        if tokens.ends is not None:
            for (start, stop), end in zip(pairwise(tokens.bounds), tokens.ends, strict=True):
                assert start < end <= stop or end == start == 0


@pytest.mark.parametrize("granularity", ["line", "word", "char"])
def test_both_kernels_agree_on_a_text_that_is_split_in_strides(monkeypatch, granularity):
    data = b"some_long_name  =\t1\r\n\n." * 50_000
    default = tokenize(data, granularity)
    monkeypatch.setattr(native, "kernels", None)
    pure = tokenize(data, granularity)
    assert default.bounds == pure.bounds
    assert default.ends == pure.ends


@pytest.mark.parametrize("granularity", ["word", "sentence", "paragraph"])
def test_leading_white_space_is_a_token_with_nothing_to_compare(granularity):
    tokens = tokenize("\n\n\u3000Hi\xa0\n".encode(), granularity)
    assert list(tokens) == ["\n\n\u3000", "Hi\xa0\n"]
    assert list(tokens.compared()) == [b"", b"Hi"]


def test_an_unknown_granularity_is_trouble():
    with pytest.raises(DiffError, match="'page'; choose from line, word"):
        tokenize(b"", "page")


def test_ascii_text_is_split_without_importing_regex():
    program = (
        "import sys; from ses_diff.tokenizers import tokenize\n"
        "for name in 'line', 'word', 'char': tokenize(b'a b', name)\n"
        "print('regex' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "False\n"
