"""Looks for a change of meaning that `--ignore-layout` hides.

    python benchmarks/accuracy/layout_soundness.py [--cases N] [--seed N] JUDGE PATH...

Each case disturbs the white space, line ends, commas, quotes, brackets or comment leaders of an excerpt of
real source. It is a miss if the keys stay equal, but an outside judge finds another meaning or none.
"""

import argparse
import random
import re
import sys
from typing import NamedTuple

from layout_languages import declared, source_files

from ses_diff.languages import language_named
from ses_diff.syntax.layout import keyed_pair
from ses_diff.syntax.parsing import parse

CASES_PER_EXCERPT = 10
EXCERPTS_PER_FILE = 8
SPACES = (b" ", b" ", b"  ", b"\t", b"\n", b"\n", b"\n\n", b"\n    ", b"\r\n", b"\\\n", b" \\\n")
ODD_SPACES = (b"\r", b"\f", b"\v", "\u00a0".encode(), "\u2028".encode(), "\u0085".encode(), "\ufeff".encode())
BOUNDARY = rb"\b|(?<=\W)(?=\W)|$"


class Outcome(NamedTuple):
    cases: int
    called_equal: int
    misses: list[tuple[bytes, bytes]]


def replace_one(text, pattern, replacement, rng):
    if not (matches := list(re.finditer(pattern, text))):
        return text
    match = rng.choice(matches)
    return text[: match.start()] + replacement(match[0]) + text[match.end() :]


def reindent(text, rng):
    lines = text.splitlines(keepends=True)
    start = rng.choice([0, rng.randrange(len(lines) + 1)])
    end = rng.choice([start + 1, start + 3, len(lines)])
    old, new = rng.choice([(rb"^", b" "), (rb"^ ", b""), (rb"^( +)", rb"\1\1"), (rb"^(    |  )", b"\t")])
    lines[start:end] = [re.sub(old, new, line) for line in lines[start:end]]
    return b"".join(lines)


def add_parentheses(text, rng):
    places = [match.start() for match in re.finditer(BOUNDARY, text)]
    first = rng.randrange(len(places))
    start = places[first]
    line_end = (text + b"\n").index(b"\n", start)
    end = rng.choice([line_end, places[min(first + rng.randint(1, 8), len(places) - 1)]])
    return b"%s(%s)%s" % (text[:start], text[start:end], text[end:])


def disturb(text, insertions, rng):
    """The text after one random edit."""

    def edit(pattern, *choices):
        return replace_one(text, pattern, lambda _: rng.choice(choices), rng)

    def requote(string):
        quote = b"'" if string.startswith(b'"') else b'"'
        return quote + string[1:-1] + quote

    edits = [
        lambda: edit(BOUNDARY, *SPACES),
        lambda: edit(rb"\s+", b"", *SPACES),
        lambda: edit(rb"\s", b""),
        lambda: edit(rb"\s*\n\s*", b"", b" "),
        lambda: edit(rb"(?m)^|$", b" ", b"\n", b"\t"),
        lambda: edit(rb"(?s).??", b" ", b"\n"),
        lambda: edit(BOUNDARY + rb"|\s", *ODD_SPACES),
        lambda: edit(BOUNDARY, b",", b";", *insertions),
        lambda: edit(rb"(?m)(?=[)\]}>])|$", b","),
        lambda: edit(rb",(?=\s*[)\]}>])" if rng.random() < 0.7 else rb"[,;]", b"", b"\n"),
        lambda: edit(rb"#|//|/\*|\*/|\\\n", b"", b"\n", *insertions),
        lambda: replace_one(text, rb""""[^"\n]*"|'[^'\n]*'""", requote, rng),
        lambda: replace_one(text, rb"""\((?:[^()]|\([^()]*\))*\)|"[^"\n]*\"""", lambda s: s[1:-1], rng),
        lambda: add_parentheses(text, rng),
        lambda: reindent(text, rng),
        lambda: text.replace(b"\n", b"\r\n") if rng.random() < 0.5 else text.rstrip(),
    ]
    return rng.choice(edits)()


def has_equal_keys(old, new, language_name):
    language = language_named(language_name)
    before, after = keyed_pair(parse(old, language), parse(new, language))
    return [token[2] for token in before] == [token[2] for token in after]


def run(judge, sources, cases, seed):
    """Tries `cases` disturbed excerpts of `sources`, the contents of some files."""
    rng = random.Random(seed)
    excerpts = {}
    for source in sources:
        found = [excerpt for excerpt in judge.excerpts(source) if excerpt.strip()]
        excerpts.update(dict.fromkeys(rng.sample(found, min(len(found), EXCERPTS_PER_FILE))))
        if len(excerpts) * CASES_PER_EXCERPT >= cases:
            break
    meanings = dict(zip(excerpts, judge.meanings(list(excerpts)), strict=True))
    valid = [excerpt for excerpt, meaning in meanings.items() if meaning is not None]
    if not valid:
        sys.exit("the judge accepts no excerpt of this source")
    equal = []
    for number in range(cases):
        old = new = valid[number % len(valid)]
        while new == old:
            for _ in range(rng.choice([1, 1, 1, 2, 3])):
                new = disturb(new, judge.insertions, rng)
        if has_equal_keys(old, new, judge.language):
            equal.append((old, new))
    judged = zip(equal, judge.meanings([new for _, new in equal]), strict=True)
    return Outcome(cases, len(equal), [pair for pair, meaning in judged if meaning != meanings[pair[0]]])


def main():
    judges = declared("JUDGES")
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--cases", type=int, default=20_000)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--show", type=int, default=5, help="how many misses to print")
    parser.add_argument("judge", choices=judges)
    parser.add_argument("paths", nargs="+")
    arguments = parser.parse_args()
    judge = judges[arguments.judge]
    files = source_files(arguments.paths, judge.endings, arguments.seed)
    outcome = run(judge, (path.read_bytes() for path in files), arguments.cases, arguments.seed)
    for old, new in sorted(outcome.misses, key=lambda pair: len(pair[0]))[: arguments.show]:
        print(f"old {old!r}\nnew {new!r}\n")
    print(f"{outcome.cases} cases, {outcome.called_equal} called equal, {len(outcome.misses)} misses")
    sys.exit(bool(outcome.misses))


if __name__ == "__main__":
    main()
