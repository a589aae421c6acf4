"""Runs ses-diff beside its peers, checks each of its outputs, and prints ratios and peak memory.

Usage: python benchmarks/speed.py [--seed N] [--trees OLD NEW] [PART...]
Needs git, GNU diff, patch and time, and the test extra. Exits 1 if a target is missed.
"""

import argparse
import difflib
import filecmp
import os
import re
import shutil
import subprocess
import sys
import tempfile
from functools import cache, partial
from itertools import pairwise
from pathlib import Path
from statistics import geometric_mean

from code_workloads import SHAPES, write_code_pair
from measuring import GIT, GNU, OURS, best_times, drained, output, peak_megabytes
from rapidfuzz.distance import Levenshtein
from workloads import write_pair

import ses_diff

LINE_PAIRS = ["sparse", "dense", "table", "moved", "unrelated", "repetitive"]
COLOR = "--color=always"
verdicts = []


@cache
def pair(name, scale=1.0):
    return write_pair(Path(scratch, f"x{scale}"), name, arguments.seed, scale)


@cache
def one_line_pair():
    paths = Path(scratch, "line.old"), Path(scratch, "line.new")
    for path, word in zip(paths, ["old", "new"], strict=True):
        path.write_text(f"the {word} line\n")
    return paths


def past_start_up(commands):
    """The first command is ours. Start-up is timed in the same turns, since a machine's pace drifts."""
    start_up, ours, *peers = best_times(list(map(drained, [[OURS, *one_line_pair()], *commands])), 11)
    return ours - start_up, *peers


def row(*cells):
    print("|", " | ".join(f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in cells), "|")


def table(*headings):
    print()
    row(*headings)
    print("|---" + "|--:" * (len(headings) - 1) + "|")


def target(name, figure, most=None, least=None):
    met = figure <= most if least is None else figure >= least
    verdicts.append((name, float(figure), f"≤ {most}" if least is None else f"≥ {least}", met))


def require(right, what):
    if not right:
        sys.exit(f"wrong output: {what}")


def checked_patch(old, new, command=(OURS,)):
    patch, rebuilt = output([*command, old, new]), Path(scratch, "rebuilt")
    subprocess.run(["patch", "-s", "--fuzz=0", "-o", rebuilt, old], input=patch, check=True)
    require(rebuilt.read_bytes() == new.read_bytes(), old.stem)
    return patch


def signed_lines(patch):
    body = patch[patch.index(b"\n@@") :]
    return body.count(b"\n+") + body.count(b"\n-")


def startup():
    commands = (
        [sys.executable, "-c", "import click"],
        [OURS, *one_line_pair()],
        [OURS, COLOR, *one_line_pair()],
    )
    click, piped, colored = best_times(list(map(drained, commands)), 40)
    target("Start-up, piped, over `import click`", piped / click, 1.3)
    target("Start-up, in colour, over `import click`", colored / click, 1.8)
    print(f"\nStart-up: {piped:.3f} s piped, {colored:.3f} s in colour, {click:.3f} s for `import click`.")


def lines():
    table("Pair", "Ours, s", "git, s", "GNU, s", "Ratio", "± lines over git's", "Our MB", "git's MB")
    ratios, lengths, extra = [], [], []
    for name in LINE_PAIRS:
        commands = [[*command, *pair(name)] for command in ([OURS], GIT, GNU)]
        lengths.append(signed_lines(checked_patch(*pair(name))) / signed_lines(output(commands[1])))
        ours, git, gnu = past_start_up(commands)
        ratios.append(ours / min(git, gnu))
        our_peak, git_peak = map(peak_megabytes, commands[:2])
        extra.append(our_peak - git_peak)
        row(name, ours, git, gnu, ratios[-1], f"{lengths[-1]:.3f}", round(our_peak), round(git_peak))
    target("Line pairs, over the faster peer: geometric mean", geometric_mean(ratios), 0.8)
    target("Line pairs, over the faster peer: worst", max(ratios), 2)
    target("Line pairs, ± lines over git's: worst", max(lengths), 1.01)
    target("Line pairs, MB above git's: worst", max(extra), 50)


def exact():
    table("Pair", "Distance", "`edit_script`, s", "rapidfuzz, s", "Times faster")
    gains = []
    for name in [*LINE_PAIRS, "prose", "dna"]:
        split = {"prose": bytes.split, "dna": list}.get(name, lambda data: data.splitlines(keepends=True))
        ids = {}
        old, new = ([ids.setdefault(token, len(ids)) for token in split(p.read_bytes())] for p in pair(name))
        ours = partial(ses_diff.edit_script, old, new, minimal=True)
        theirs = partial(Levenshtein.editops, old, new, score_hint=64)
        script = ours()
        require(script.distance == len(theirs()) and script.apply(old) == new, name)
        [our_time], [their_time] = best_times([ours], 5), best_times([theirs], 2)
        gains.append(their_time / our_time)
        row(name, f"{script.distance:,}", our_time, their_time, gains[-1])
    target("Exact scripts, times faster than rapidfuzz: geometric mean", geometric_mean(gains), least=6)
    target("Exact scripts, times faster than rapidfuzz: worst", min(gains), least=1)


def words():
    for name in "prose", "minified":
        runs = output([OURS, "--word-diff=porcelain", "-U", "all", *pair(name)]).split(b"\n")[3:]
        for path, sign in zip(pair(name), (b"-", b"+"), strict=True):
            text = b"".join(run[1:] for run in runs if run[:1] in (b" ", sign))
            require(text.translate(None, b" \t\n") == path.read_bytes().translate(None, b" \t\n"), name)
        commands = [OURS, "-g", "word", *pair(name)], [*GIT, "--word-diff", *pair(name)]
        ours, git = past_start_up(commands)
        target(f"`-g word` on {name}, over `git diff --word-diff`", ours / git, 1.5)


def code():
    table("Code", "Flag", "Over `import click`", "At ten times the size, s", "Times the time")
    ratios, growths = [], []
    for shape in SHAPES:
        small, large = (write_code_pair(Path(scratch), shape, arguments.seed, n) for n in (3000, 30000))
        for flag in "--granularity=code", "--ignore-layout":
            require(
                output([OURS, flag, *small]).count(b"edited") == small[1].read_bytes().count(b"edited"), shape
            )
            tiny = write_code_pair(Path(scratch), shape, arguments.seed, 10)
            commands = (
                [sys.executable, "-c", "import click"],
                *([OURS, flag, *p] for p in (tiny, small, large)),
            )
            *quick, slow = map(drained, commands)
            click, start_up, once = best_times(quick, 12)
            [tenfold] = best_times([slow], 2)
            row(shape, f"`{flag}`", once / click, tenfold, (tenfold - start_up) / (once - start_up))
            if flag == "--granularity=code":
                ratios.append(once / click)
                growths.append((tenfold - start_up) / (once - start_up))
    target("`-g code` on 3,000 lines, over `import click`: worst", max(ratios), 3)
    target("`-g code` at ten times the size, time past start-up: worst", max(growths), 12)


def color():
    commands = [OURS, COLOR, *pair("dense")], [OURS, *pair("dense")]
    shown = re.sub(rb"\x1b\[[0-9;]*m", b"", output(commands[0]))
    require(signed_lines(shown) == signed_lines(checked_patch(*pair("dense"))), "dense in colour")
    colored, piped = best_times(list(map(drained, commands)), 5)
    target("Colour with emphasis on dense, over piped", colored / piped, 5)


def scale():
    table("Pair at ten times the size", "Seconds", "Times the time", "Times the memory")
    times, peaks = [], []
    for name in LINE_PAIRS:
        checked_patch(*pair(name, 10.0))
        commands = [OURS, *pair(name)], [OURS, *pair(name, 10.0)]
        small, large = best_times(list(map(drained, commands)), 3)
        times.append(large / small)
        peaks.append(peak_megabytes(commands[1]) / peak_megabytes(commands[0]))
        row(name, large, times[-1], peaks[-1])
        for path in pair(name, 10.0):
            path.unlink()
    target("Ten times the size, time: worst", max(times), 15)
    target("Ten times the size, memory: worst", max(peaks), 12)


def blocks():
    sizes = [pair("blocks", scale) for scale in (1.0, 2.0, 4.0)]
    checked_patch(*sizes[0])
    times = best_times([drained([OURS, *sides]) for sides in sizes], 3)
    growth = max(large / small for small, large in pairwise(times))
    target("Many large changed blocks at twice the size, time: worst", growth, 2.5)


def pure():
    command = ["env", "SES_DIFF_PURE=1", OURS]
    require(checked_patch(*pair("dense"), command) == output([OURS, *pair("dense")]), "dense in pure Python")

    def with_difflib():
        return list(difflib.unified_diff(*(path.read_text().splitlines(True) for path in pair("dense"))))

    ours, theirs = best_times([drained([*command, *pair("dense")]), with_difflib], 1)
    target("Pure Python on dense, over difflib", ours / theirs, 1)


def trees():
    if not arguments.trees:
        print("\nNo --trees were given, so folders are not measured.")
        return
    top = Path(scratch, "trees")
    for name, tree in zip(["a", "b", "patched"], [*arguments.trees, arguments.trees[0]], strict=True):
        shutil.copytree(tree, top / name, symlinks=True, ignore=shutil.ignore_patterns("__pycache__", ".git"))
    commands = [OURS, "-rN", "a", "b"], [*GIT, "a", "b"], [*GNU, "-rN", "a", "b"]
    subprocess.run(
        ["git", "apply", "--whitespace=nowarn"], input=output(commands[0], top), cwd=top / "patched"
    )
    paths = {path.relative_to(top / side) for side in ("b", "patched") for path in (top / side).rglob("*")}
    _, different, lacking = filecmp.cmpfiles(top / "b", top / "patched", paths, shallow=False)
    for path in different + lacking:
        sides = [side for side in (top / "a" / path, top / "b" / path) if side.is_file()]
        require(not sides or any(b"\0" in side.read_bytes()[:8000] for side in sides), path)
    ours, git, gnu = best_times([drained(command, top) for command in commands], 5)
    peaks = " and ".join(f"{peak_megabytes(command, top):.0f} MB" for command in commands[:2])
    print(f"\nTrees, with start-up: {ours:.2f} s, git {git:.2f} s, GNU {gnu:.2f} s. Ours and git's: {peaks}.")
    target("Two source trees, with start-up, over git", ours / git, 2)


PARTS = {
    part.__name__: part for part in (startup, lines, exact, words, code, color, scale, blocks, pure, trees)
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--trees", nargs=2, metavar=("OLD", "NEW"), help="two releases of a package")
    arguments = parser.parse_intermixed_args()
    print(output([OURS, "--version"]).decode().strip(), f"on {os.cpu_count()} cores")
    with tempfile.TemporaryDirectory() as scratch:
        for chosen in arguments.parts or PARTS:
            PARTS[chosen]()
    table("Target", "Figure", "Bound", "Met")
    for *cells, met in verdicts:
        row(*cells, "yes" if met else "no")
    sys.exit(not all(met for *_, met in verdicts))
