"""Large generated files by line, beside git, GNU diff and difflib."""

import difflib
import re
from statistics import geometric_mean

from measuring import GIT, GNU, OURS, output, peak_megabytes

from parts.bench import Row, print_table, require

LINE_PAIRS = ["sparse", "dense", "table", "moved", "unrelated", "repetitive"]


def signed_lines(patch):
    body = patch[patch.index(b"\n@@") :]
    return body.count(b"\n+") + body.count(b"\n-")


def measure(bench):
    details, ratios, lengths, extra = [], [], [], []
    for name in LINE_PAIRS:
        pair = bench.pair(name)
        commands = [[*command, *pair] for command in ([OURS], GIT, GNU)]
        lengths.append(signed_lines(bench.checked_patch(*pair)) / signed_lines(output(commands[1])))
        race = bench.race(*commands)
        ratios.append(race.ratios)
        our_peak, git_peak = map(peak_megabytes, commands[:2])
        extra.append(our_peak - git_peak)
        details.append([f"`{name}`", race.ours, *race.peers, *race.ratios, f"{our_peak:.0f}, {git_peak:.0f}"])
    headings = ["Pair", "Ours, s", "git, s", "GNU, s", "Whole", "Past start-up", "MB, ours and git's"]
    print_table(headings, details)
    peer = "The faster of git and GNU diff"
    means = map(geometric_mean, zip(*ratios, strict=True))
    worst, name = max(zip(ratios, LINE_PAIRS, strict=True), key=lambda found: found[0][1])
    yield Row("Six large line pairs, geometric mean", peer, *means, 1, 0.5, bounds_past_start_up=True)
    yield Row(f"The worst of those, `{name}`", peer, *worst, 2, 1, bounds_past_start_up=True)
    yield Row("Their `+` and `-` lines, worst", "git's", max(lengths), bound=1.01)
    yield Row("Their peak memory, worst", "MB above git's", max(extra), bound=50)


def measure_color(bench):
    pair = bench.pair("dense")
    colored = [OURS, "--color=always", *pair]
    shown = re.sub(rb"\x1b\[[0-9;]*m", b"", output(colored))
    require(signed_lines(shown) == signed_lines(bench.checked_patch(*pair)), "dense in colour")
    race = bench.race(colored, [OURS, *pair], rounds=5)
    yield Row("`dense` in colour, with emphasis", "The same, piped", race.ratios[0], bound=5)


def measure_pure(bench):
    pair, command = bench.pair("dense"), ["env", "SES_DIFF_PURE=1", OURS]
    require(bench.checked_patch(*pair, command) == output([OURS, *pair]), "dense in pure Python")

    def with_difflib():
        return list(difflib.unified_diff(*(path.read_text().splitlines(True) for path in pair)))

    race = bench.race([*command, *pair], with_difflib, rounds=1)
    yield Row("`dense` in pure Python", "difflib", *race.ratios, bound=1)
