# ruff: noqa: SIM905 (tables of patterns read best without quotes)
import subprocess

import pytest

from ses_diff.errors import DiffError
from ses_diff.tokenizers.patterns import compile_all

LINES = [
    "",
    *r"a aa ab abab b a+ a? a|b (a) a{2} *a a^b a$b ] - \ d 12 A_1 a0 aa0 é [ &".split(),
    "a b",
    "\t",
]
GOOD = r"""
    a+ a? a|b (a) a{2} ^a\+$ ^ab\?$ ^a\|b$ ^\(ab\)\{2\}$ ^a\{,1\}$ ^a\{2,\} \(a\)\1 \(a\)\10 *a ^*a \(*a\)
    a^b a$b \(^a$\) ^a**$ ^a*\?$ ^a\+\+b []] [^]a] [a-] [\d] [[] [a&&b] [[:digit:]] [^[:alpha:]] [[:space:]]
    [[:punct:]] [[:upper:]_] [[.-.]] [[=a=]] \<b a\> \bb a\B ^\w*$ \W \s ^\S$ \`a b\' ^.$ ^$ \\ \. \[ [+--]
""".split()
BAD = ["[", "[]", "[^]", "\\", *r"\(a a\) a\{1 a\{x\} a\{2,1\} a\{99999\} \1 [[:nope:]] [z-a]".split()]


def grep(pattern):
    text = "".join(line + "\n" for line in LINES).encode()
    command = ["env", "LC_ALL=C.UTF-8", "grep", "-e", pattern]
    return subprocess.run(command, input=text, capture_output=True)


@pytest.mark.parametrize("pattern", [*GOOD, "", "^b\n^d"])
def test_a_pattern_matches_the_lines_that_grep_finds(pattern):
    [compiled] = compile_all((pattern,), basic=True)
    assert list(filter(compiled.search, LINES)) == grep(pattern).stdout.decode().splitlines()


@pytest.mark.parametrize("pattern", BAD)
def test_a_pattern_that_grep_refuses_is_trouble(pattern):
    assert grep(pattern).returncode == 2
    with pytest.raises(DiffError, match="bad -I pattern"):
        compile_all((pattern,), basic=True)
