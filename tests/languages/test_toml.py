"""TOML's layout, judged by tomllib."""

import random
import tomllib

from support.layout import is_layout_alone

SOURCE = (
    '[a.b]\nc = [1, 2.5, "d # e", [\'f\\t\']]  # One, two.\ng = {h = 1979-05-27 07:32:00, i = ""}\n'
    '[[j]]\nk = """\n l, ]\n""""\n"m.n" = \'o\'\n'
)


def test_spaces_quotes_wrapping_and_a_last_comma_are_layout():
    assert is_layout_alone("[a]\nb=['c','d']\n", '\n[ a ]\r\n  b = [\n  "c",\n  "d",\n]', "toml")


def test_no_disturbance_that_changes_the_value_is_hidden():
    chance, called_equal = random.Random(0), 0
    for _ in range(2000):
        at = chance.randrange(len(SOURCE))
        text = SOURCE[:at] + chance.choice(["", *" \n,#'\""]) + SOURCE[at + chance.randrange(2) :]
        if text != SOURCE and is_layout_alone(SOURCE, text, "toml"):
            called_equal += 1
            assert tomllib.loads(text) == tomllib.loads(SOURCE)
    assert called_equal > 100
    assert not is_layout_alone("a = 'b\\t'", 'a = "b\\t"', "toml")
