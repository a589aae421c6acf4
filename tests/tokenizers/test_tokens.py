import random
import sys
from itertools import pairwise, product

import pytest
import regex

from ses_diff.tokenizers import intern_tokens, tokenize
from ses_diff.tokenizers.tokens import WHITE_SPACE, squeeze

TOKENS = tokenize(b"a\n\xc3\xa9\n\xff\nz", "line")
TEXTS = ["a\n", "é\n", "\udcff\n", "z"]


def test_tokens_index_and_slice_as_a_list_does():
    assert [TOKENS[i] for i in range(-4, 4)] == TEXTS * 2
    places = [None, *range(-6, 7)]
    for start, stop, step in product(places, places, [None, 2, -1]):
        assert TOKENS[start:stop:step] == TEXTS[start:stop:step]


@pytest.mark.parametrize("index", [-5, 4])
def test_an_index_out_of_range_is_an_index_error(index):
    with pytest.raises(IndexError):
        TOKENS[index]


def test_raw_gives_the_bytes_of_a_range():
    assert TOKENS.raw(1, 3) == b"\xc3\xa9\n\xff\n"
    assert TOKENS.raw(4, 4) == b""


def ids_of(old, new, granularity):
    return [list(ids) for ids in intern_tokens(tokenize(old, granularity), tokenize(new, granularity))]


def by_first_appearance(old, new):
    ids = {key: number for number, key in enumerate(dict.fromkeys(old + new))}
    return [[ids[key] for key in side] for side in (old, new)]


@pytest.mark.parametrize("granularity", ["line", "word", "char"])
def test_ids_count_up_in_order_of_first_appearance(samples, granularity):
    for old, extra in pairwise(samples):
        for new in extra, old[:9] + extra + old[12:]:
            keys = [list(tokenize(data, granularity).compared()) for data in (old, new)]
            assert ids_of(old, new, granularity) == by_first_appearance(*keys)


@pytest.mark.parametrize(("old_count", "alphabet"), [(0, 10**9), (70_000, 10**9), (70_000, 40_000), (9, 2)])
def test_ids_stay_right_while_the_table_grows(old_count, alphabet):
    rng = random.Random(2)
    old = [b"%d\n" % rng.randrange(alphabet) for _ in range(old_count)]
    new = [b"%d\n" % rng.randrange(alphabet) for _ in range(70_000)] + old[::2] + old
    assert ids_of(b"".join(old), b"".join(new), "line") == by_first_appearance(old, new)


@pytest.mark.parametrize("granularity", ["line", "word", "char"])
def test_one_changed_byte_is_seen_wherever_it_falls_in_a_long_equal_run(granularity):
    old = b"".join(b"%d\n" % number for number in range(100, 150))
    for at in range(len(old)):
        for new in old[:at] + b"x" + old[at + 1 :], old[:at] + b"\n" + old[at + 1 :], old[at:], old[:at]:
            keys = [list(tokenize(data, granularity).compared()) for data in (old, new)]
            assert ids_of(old, new, granularity) == by_first_appearance(*keys)


def test_tokens_with_equal_hashes_keep_their_own_ids():
    """Among this many, about 18 pairs share a hash of 32 bits."""
    count = 200_000
    old, new = (b"".join(b"%07d\n" % n for n in range(first, first + count)) for first in (0, count))
    assert ids_of(old, new, "line") == [list(range(count)), list(range(count, 2 * count))]


def test_ids_are_unsigned_32_bit_buffers():
    for ids in intern_tokens(tokenize(b"", "word"), tokenize(b"a", "word")):
        assert (memoryview(ids).format, ids.itemsize) == ("I", 4)


@pytest.mark.parametrize("granularity", ["word", "sentence", "paragraph"])
def test_rewrapping_changes_no_token(granularity):
    old, new = ids_of(
        b"One two. Three\nfour.\n\nFive", b"One\r\n  two.\nThree four.\n\n\nFive\n", granularity
    )
    assert old == new


@pytest.mark.parametrize("granularity", ["line", "word", "sentence", "paragraph"])
def test_joining_two_words_is_a_change(granularity):
    old, new = ids_of(b"a b", b"ab", granularity)
    assert not set(old) & set(new)


def test_white_space_is_unicodes():
    everything = "".join(map(chr, range(sys.maxunicode + 1)))
    assert regex.findall(r"\p{White_Space}", everything) == list(WHITE_SPACE)


def test_any_run_of_white_space_squeezes_to_one_space():
    assert squeeze(f"à{WHITE_SPACE}b\x1c".encode()) == "à b\x1c".encode()
