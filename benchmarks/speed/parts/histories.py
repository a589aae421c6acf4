"""A branch, a log, a commit and a report on each of several histories, beside delta and diff2html."""

import os
import re
import subprocess
from functools import partial
from statistics import geometric_mean
from typing import NamedTuple

from measuring import ENVIRONMENT, OURS, output

from parts.bench import IMPORT_CLICK, Row, print_table, require
from parts.views import GIT_SES_DIFF, SYNTAX, checked_report, git, net_lines, piped, release_start

VIEW = [*SYNTAX, "--line-numbers", "--titles", "--wrap", "--width=120"]  # What a terminal gets by default.
PAGER = [OURS, "--from-diff", *VIEW]
LOG = ["git", "log", "-p", "-100"]
SCREEN_ROWS = 50


class Ratios(NamedTuple):
    """Our time over the peer's, on one history."""

    branch: float
    log: float
    branch_on_one_core: float
    log_on_one_core: float
    first_screen: float
    show: float
    report: float


def measure(bench):
    found = {clone.name: _ratios(bench, clone) for clone in bench.histories}
    headings = [name.replace("_", " ").capitalize() for name in Ratios._fields]
    print_table(["History", *headings], [(name, *ratios) for name, ratios in found.items()])

    def mean(*fields):
        return geometric_mean(getattr(ratios, field) for ratios in found.values() for field in fields)

    worst, name, work = max((getattr(found[name], w), name, w) for name in found for w in ("branch", "log"))
    click, both = "`import click`", "A branch, and a log of 100 commits through the pager"
    yield Row(f"{both}: geometric mean", "delta", mean("branch", "log"), bound=1, aim=0.5)
    yield Row(f"The worst of those, {name}'s {work}", "delta", worst, bound=1.6, aim=1)
    one_core = mean("branch_on_one_core", "log_on_one_core")
    yield Row("That mean, with both tools held to one core", "delta", one_core, bound=1.6, aim=1)
    yield Row(f"The first {SCREEN_ROWS} rows of a branch", click, mean("first_screen"), bound=3.5, aim=2)
    yield Row("`git show` of a median commit, through the pager", click, mean("show"), bound=3, aim=2)
    yield Row("An HTML report of a branch", "diff2html", mean("report"), bound=1.5, aim=1)


def _ratios(bench, clone):
    delta, start = [bench.peer("delta")], release_start(clone)
    diff, show = ["git", "diff", start, "HEAD"], ["git", "show", _median_commit(clone)]
    branch, log = [GIT_SES_DIFF, *VIEW, start, "HEAD"], piped(LOG, PAGER)
    for ours, plain in (branch, diff), (log, LOG), (piped(show, PAGER), show):
        is_right = net_lines(_signed_lines(output(ours, clone))) == net_lines(output(plain, clone))
        require(is_right, f"{clone.name}: {' '.join(plain)}")

    def ratio(commands, rounds, prefix=()):
        ours, peer = bench.times([[*prefix, *command] for command in commands], rounds, clone)
        return ours / peer

    races = (branch, piped(diff, delta)), (log, piped(LOG, delta))
    one_core = ["taskset", "--cpu-list", str(min(os.sched_getaffinity(0)))]
    click, first_screen, shown = bench.times(
        [IMPORT_CLICK, partial(_first_screen, branch, clone), piped(show, PAGER)], 9, clone
    )
    return Ratios(
        *(ratio(race, 2) for race in races),
        *(ratio(race, 1, one_core) for race in races),
        first_screen / click,
        shown / click,
        ratio(checked_report(bench, clone), 2),
    )


def _signed_lines(view):
    """A view's removed and added lines, unwrapped, and without their numbers."""
    plain = re.sub(rb"\n +%b " % "↪".encode(), b"", re.sub(rb"\x1b\[[0-9;]*m", b"", view))
    return b"\n".join(map(b"".join, re.findall(rb"(?m)^(?=[ \d]{8}) *\d+ +([-+]) (.*)", plain)))


def _median_commit(clone):
    """Of the last 101 that are no merges, by the number of lines in their diffs."""
    commits = git(clone, "rev-list", "--no-merges", "-101", "HEAD").split()
    return sorted(commits, key=lambda commit: git(clone, "show", commit).count("\n"))[len(commits) // 2]


def _first_screen(command, folder):
    with subprocess.Popen(command, stdout=subprocess.PIPE, env=ENVIRONMENT, cwd=folder) as process:
        rows = [process.stdout.readline() for _ in range(SCREEN_ROWS)]
        process.kill()
    require(all(rows), f"{folder.name}: the first screen")
