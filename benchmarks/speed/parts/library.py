"""`distance` and `edit_script`, called in this process beside rapidfuzz."""

import random
from collections import deque
from functools import partial
from statistics import geometric_mean
from string import ascii_lowercase

from rapidfuzz.distance import Levenshtein

import ses_diff
from parts.bench import Row, print_table, require
from parts.line_pairs import LINE_PAIRS


def measure_short(bench):
    """rapidfuzz is much quicker on near-equal strings, so each number of edits is timed apart."""
    distances, scripts = zip(*(short_ratios(bench, edits) for edits in (1, 2, 8)), strict=True)
    yield Row("`distance` of two 8-character strings, worst", "rapidfuzz", max(distances), None, 4, 1.5)
    yield Row("`edit_script` of the same, worst", "rapidfuzz's `editops`", max(scripts))


def short_ratios(bench, edits):
    """The time of `distance` and of `edit_script` over rapidfuzz's, on words with `edits` letters redrawn."""
    rng = random.Random(bench.seed)
    olds, news = [], []
    for _ in range(5000):
        letters = rng.choices(ascii_lowercase, k=8)
        olds.append("".join(letters))
        for place in rng.sample(range(8), edits):
            letters[place] = rng.choice(ascii_lowercase)
        news.append("".join(letters))
    for old, new in zip(olds, news, strict=True):
        script = ses_diff.edit_script(old, new)
        is_shortest = ses_diff.distance(old, new) == script.distance == Levenshtein.distance(old, new)
        require(is_shortest and script.apply(old) == new, f"{old} to {new}")

    def calls(function):
        return lambda: deque(map(function, olds, news), maxlen=0)

    functions = ses_diff.distance, Levenshtein.distance, ses_diff.edit_script, Levenshtein.editops
    distance, their_distance, script, their_script = bench.times(map(calls, functions), 25)
    return distance / their_distance, script / their_script


def measure_exact(bench):
    details, gains = [], []
    for name in [*LINE_PAIRS, "prose", "dna"]:
        split = {"prose": bytes.split, "dna": list}.get(name, lambda data: data.splitlines(keepends=True))
        ids = {}
        old, new = (
            [ids.setdefault(token, len(ids)) for token in split(path.read_bytes())]
            for path in bench.pair(name)
        )
        ours = partial(ses_diff.edit_script, old, new, minimal=True)
        theirs = partial(Levenshtein.editops, old, new, score_hint=64)
        script = ours()
        require(script.distance == len(theirs()) and script.apply(old) == new, name)
        our_time, their_time = bench.times([ours, theirs], 3)
        gains.append(their_time / our_time)
        details.append([f"`{name}`", f"{script.distance:,}", our_time, their_time, gains[-1]])
    print_table(["Pair", "Distance", "`edit_script`, s", "rapidfuzz, s", "Times faster"], details)
    work, against = "Exact scripts of eight pairs", "Times faster than rapidfuzz"
    yield Row(f"{work}, geometric mean", against, geometric_mean(gains), None, 7, 15, higher_is_better=True)
    yield Row(f"{work}, worst", against, min(gains), bound=1, higher_is_better=True)
