import pytest
import regex

from ses_diff.tokenizers import tokenize

pytestmark = pytest.mark.usefixtures("either_kernel")


def test_chars_are_the_graphemes_that_regex_finds(samples):
    for data in samples:
        assert list(tokenize(data, "char")) == regex.findall(r"\X", data.decode("utf-8", "surrogateescape"))


def test_what_a_reader_sees_as_one_char_is_one_token():
    chars = ["e\u0301", "\r\n", "👩\u200d👩\u200d👧", "🇮🇳", "🇫🇷", "1\ufe0f\u20e3", "\u1112\u1161\u11ab", "நி"]
    assert list(tokenize("".join(chars).encode(), "char")) == chars


def test_an_indic_conjunct_is_one_char():
    """So it has been since Unicode 15.1. A JSON patch counts on it, whichever regex is installed."""
    assert list(tokenize("क्षमा".encode(), "char")) == ["क्ष", "मा"]
