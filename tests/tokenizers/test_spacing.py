import sys

import regex

from ses_diff.tokenizers.keys import squeeze
from ses_diff.tokenizers.tokens import WHITE_SPACE


def test_white_space_is_unicodes():
    everything = "".join(map(chr, range(sys.maxunicode + 1)))
    assert regex.findall(r"\p{White_Space}", everything) == list(WHITE_SPACE)


def test_any_run_of_white_space_squeezes_to_one_space():
    assert squeeze(f"à{WHITE_SPACE}b\x1c".encode()) == "à b\x1c".encode()
