"""Seeded merges whose edits are known, so that the right result is known without aligning anything."""

import itertools
import random

import pytest

from ses_diff.merging.options import MergeOptions
from ses_diff.merging.three_way import merge_bytes

CASES = 600


def resolved_text(ours, base, theirs, name=""):
    """The result if it is clean thanks to the merge by word. It must not depend on which side is ours."""
    results = [
        merge_bytes(one.encode(), base.encode(), other.encode(), MergeOptions(name, combine=True))
        for one, other in ((ours, theirs), (theirs, ours))
    ]
    texts = [None if result.conflicts else result.text.decode() for result in results]
    assert texts[0] == texts[1], (ours, base, theirs)
    return texts[0] if results[0].resolved else None


def planned_edits(rng, slots, fresh):
    """New texts for some slots. A slot holds a word or a line end, or is an empty place between them."""
    edits = {}
    for _ in range(rng.randint(1, 3)):
        index = rng.randrange(len(slots))
        if slots[index].strip():
            edits[index] = rng.choice(["", f"{next(fresh)} "])
        elif not slots[index]:
            starts_line = index == 0 or slots[index - 1] == "\n"
            edits[index] = f"{next(fresh)} " + "\n" * starts_line
        elif rng.random() < 0.5:  # The whole line goes.
            start = max((i + 2 for i in range(index) if slots[i] == "\n"), default=0)
            edits |= {i: "" for i in range(start, index + 1) if slots[i]}
    return edits


def test_no_clean_result_drops_or_doubles_an_edit():
    rng, resolved = random.Random(1), 0
    for _ in range(CASES):
        fresh = (f"w{number}" for number in itertools.count())
        lines = [[f"{next(fresh)} " for _ in range(rng.randint(1, 6))] for _ in range(rng.randint(1, 4))]
        slots = [slot for line in lines for token in [*line, "\n"] for slot in ("", token)] + [""]
        ours, theirs = planned_edits(rng, slots, fresh), planned_edits(rng, slots, fresh)
        if rng.random() < 0.3:
            theirs |= dict([rng.choice(list(ours.items()))]) if ours else {}
        texts = [
            "".join(edits.get(index, slot) for index, slot in enumerate(slots))
            for edits in (ours, {}, theirs, ours | theirs)
        ]
        if (result := resolved_text(*texts[:3])) is not None:
            resolved += 1
            assert all(ours[index] == theirs[index] for index in ours.keys() & theirs.keys()), texts
            assert result.split() == texts[3].split(), texts
    assert resolved > CASES // 10


def test_repeated_words_and_changed_spacing_lose_no_new_word_and_join_none():
    rng, resolved = random.Random(2), 0
    pieces = ["a ", "b ", "c ", "1 ", ", ", "( ", ") ", " ", "\n", "\n", " \n", "\n  ", "\r\n"]

    def edited(base, word):
        side = base.copy()
        for new in rng.sample([[f"{word} "], [], [rng.choice(pieces)]], rng.randint(1, 2)):
            start = rng.randint(0, len(side))
            side[start : start + rng.randint(0, 2)] = new
        return "".join(side).rstrip(rng.choice(["", "", " \n"]))

    for _ in range(CASES):
        base = rng.choices(pieces, k=rng.randint(3, 16))
        texts = edited(base, "ours"), "".join(base), edited(base, "theirs")
        if (result := resolved_text(*texts)) is not None:
            resolved += 1
            words = result.split()
            assert set(words) <= {*texts[0].split(), *texts[2].split()}, texts
            assert words.count("ours") == texts[0].count("ours"), texts
            assert words.count("theirs") == texts[2].count("theirs"), texts
    assert resolved > CASES // 20


def test_no_edit_of_white_space_is_lost_in_plain_text():
    """With no rules for the language, any blank may mean something. So the result must be exact."""
    rng, resolved = random.Random(4), 0
    for _ in range(CASES):
        lines = [[f"a{row}", " ", f"b{row}", " ", f"c{row}", " ", f"d{row}", "\n"] for row in range(3)]
        slots = list(itertools.chain(*lines))
        gap, word, row = rng.randrange(1, len(slots), 2), rng.randrange(0, len(slots), 2), rng.randrange(3)
        ours = {gap: rng.choice([" ", "\t"]) + slots[gap]}
        whole_line = dict.fromkeys(range(8 * row, 8 * row + 8), "")
        theirs = rng.choice([{word: "new"}, whole_line, whole_line | {8 * row: "new", 8 * row + 7: "\n"}])
        texts = [
            "".join(edits.get(index, slot) for index, slot in enumerate(slots))
            for edits in (ours, {}, theirs, theirs | ours)
        ]
        if (result := resolved_text(*texts[:3])) is not None:
            resolved += 1
            assert result == texts[3], texts
    assert resolved > CASES // 10


PROGRAM = """\
def area(width,
         height,
         scale=1):
    for item in height:
        total = measure(width,
                        height,
                        unit=2)
        show(total)
    print(scale)
"""
# Each is valid alone, and some pairs are not.
CHANGES = [
    ("height,\n         s", "height=0,\n         s"),
    ("scale=1", "scale"),
    ("def area", "async def area"),
    ("for item in", "if item in"),
    ("height:\n", "height:\n        continue\n"),
    ("height,\n          ", "size=height,\n          "),
    ("unit=2", "2"),
    ("measure(width", "measure(*width"),
    ("        show", "    show"),
    ("show(total)", "break"),
    ("show(total)\n", "show(total)\n        total += 1\n"),
    ("    print", "        print"),
    ("print(scale)", "yield from scale"),
    ("    print(scale)\n", ""),
]


def compiles(text):
    try:
        compile(text, "", "exec")
    except SyntaxError:
        return False
    return True


def changed_program(rng):
    text = PROGRAM
    for old, new in rng.sample(CHANGES, rng.randint(1, 2)):
        text = text.replace(old, new)
    return text if compiles(text) else PROGRAM


@pytest.mark.parametrize(("name", "must_compile"), [("a.py", True), ("a.txt", False)])
def test_a_python_result_compiles_if_its_inputs_do(name, must_compile):
    """As plain text, some of the same merges do not compile, which shows that the cases can fail."""
    rng = random.Random(3)
    pairs = [(changed_program(rng), changed_program(rng)) for _ in range(CASES // 2)]
    results = [text for ours, theirs in pairs if (text := resolved_text(ours, PROGRAM, theirs, name))]
    assert len(results) > CASES // 30
    assert all(map(compiles, results)) == must_compile
