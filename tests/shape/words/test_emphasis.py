import random

from ses_diff.comparison.marked_hunks import emphasiser, hunk_blocks
from ses_diff.comparison.options import DiffOptions
from ses_diff.comparison.text_pair import TextPair
from ses_diff.shape.words import emphasis
from ses_diff.tokenizers.ignore import Ignore


def changed_blocks(old, new, **options):
    pair = TextPair(old.encode(), new.encode(), DiffOptions(**options))
    return [block for _, blocks in hunk_blocks(pair) for block in blocks if block.changed]


def emphasised(old, new, **options):
    blocks = changed_blocks(old, new, **options)
    return tuple(
        [part for block in blocks for line in getattr(block, side) for part in line.parts[1::2]]
        for side in ("old", "new")
    )


def test_changed_words_are_emphasised():
    assert emphasised("total = price * 2\n", "total = cost * 2\n") == (["price"], ["cost"])


def test_the_granularity_sets_the_unit():
    assert emphasised("the colour red\n", "the color red\n", granularity="char") == (["u"], [])


def test_a_split_line_has_no_emphasis():
    assert emphasised("send(to, body)\n", "send(\n  to,\n  body\n)\n") == ([], [])


def test_emphasis_survives_rewrapping():
    old, new = "one two three four\nfive six seven\n", "one two\nthree 4 five\nsix seven\n"
    assert emphasised(old, new) == (["four"], ["4"])


def test_unrelated_lines_get_no_confetti():
    assert emphasised("result = compute(alpha, beta)\n", "log.warning('nothing found', path)\n") == ([], [])


def test_a_short_line_inside_a_long_one_is_still_related():
    assert emphasised("x = 1\n", "x = 1 # and here is a long remark\n") == (
        [],
        [" # and here is a long remark"],
    )


def test_a_removed_line_does_not_steal_its_neighbours_words():
    old = "t = sum(self.items)\nif not self.items:\n    print(t)\nreturn n * 2\n"
    assert emphasised(old, "u = sum(self.items)\nreturn n * 3\n") == (
        ["t", "if not self.items:", "print(t)", "2"],
        ["u", "3"],
    )


def test_what_is_ignored_is_not_emphasised():
    ignore = Ignore(case=True, space_change=True)
    assert emphasised("Alpha  beta is 1\n", "alpha beta is 2\n", ignore=ignore) == (["1"], ["2"])


def test_lines_are_paired_by_similarity():
    [block] = changed_blocks("width = 10\nheight = 20\n", "import this\nwidth = 11\nprint()\nheight = 21\n")
    rows = [(old and old.text, new.text) for old, new in block.rows()]
    assert rows == [
        (None, "import this"),
        ("width = 10", "width = 11"),
        (None, "print()"),
        ("height = 20", "height = 21"),
    ]


def test_each_of_many_similar_lines_gains_its_column():
    assert emphasised("id,name,cost\n" * 2000, "id,name,cost,0\n" * 2000) == ([], [",0"] * 2000)


def test_a_table_too_large_to_compare_at_once_is_compared_by_row():
    old = "".join(f"{n},name,cost,a,b\n" for n in range(25000))
    assert emphasised(old, old.replace("\n", ",0\n")) == ([], [",0"] * 25000)


def test_the_ends_of_one_huge_line_are_marked():
    body = "f(x);" * 40000
    assert emphasised(f"<{body}>\n", f"[{body}]\n") == (["<", ">"], ["[", "]"])


def test_many_costly_lines_are_marked_whole():
    rng, words = random.Random(1), [f"w{n}" for n in range(2000)]
    old, new = ["".join(" ".join(rng.sample(words, 2000)) + "\n" for _ in range(100)) for _ in "ab"]
    assert emphasised(old, new) == ([], [])


def test_a_masked_part_is_not_emphasised_even_if_it_gains_words():
    ignore = Ignore(masks=(r"^\[.*?\]",))
    assert emphasised("[10:01] job is up\n", "[Dec 1 10:02:59] job is down\n", ignore=ignore) == (
        ["up"],
        ["down"],
    )


def test_screening_passes_over_only_blocks_that_would_get_no_emphasis(monkeypatch):
    rng = random.Random(8)
    words = ["self", "x", "(", ")", ".", " ", "  ", "\n", "\n", "\r", "\f", *(f"name{n} " for n in range(30))]
    pairs = [["".join(rng.choices(words, k=rng.randint(1, 14))).encode() for _ in "ab"] for _ in range(3000)]
    screened = [pair for pair in pairs if emphasis.are_unrelated(*pair)]
    assert len(screened) > 1000
    monkeypatch.setattr(emphasis, "are_unrelated", lambda old, new: False)
    for old, new in screened:
        assert emphasiser(TextPair(old, new, DiffOptions()))(old, new) == emphasis.NO_EMPHASIS, (old, new)
