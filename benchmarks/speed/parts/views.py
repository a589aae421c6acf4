"""The syntax view, the pager and the HTML report on a clone's history, beside delta and diff2html."""

import html
import re
import shlex
from collections import Counter
from functools import cache
from pathlib import Path

from measuring import OURS, output, peak_megabytes

from parts.bench import IMPORT_CLICK, LacksInputError, Row, require

GIT_SES_DIFF = str(Path(OURS).with_name("git-ses-diff"))
SYNTAX = ["--color=always", "--syntax"]
SOURCE = re.compile(r"\.(?:py|js|ts|java|go|rs|c|cpp|cs|kt|rb|php)$")


def measure_file(bench):
    pair = long_file(bench)
    ours, lines = [OURS, *SYNTAX, *pair], pair[1].read_bytes().count(b"\n")
    require(net_lines(output(ours)) == net_lines(output(["diff", "-u", *pair])), "a file's syntax view")
    work = f"A source file of {lines:,} lines with 20 hunks, syntax view"
    yield Row(work, "`import click`", bench.race(ours, IMPORT_CLICK).ratios[0], bound=2.5, aim=1.5)


def measure_release(bench):
    delta, diff = bench.peer("delta"), ["git", "diff", start := release_start(bench.clone), "HEAD"]
    ours = [GIT_SES_DIFF, *SYNTAX, start, "HEAD"]
    require(net_lines(output(ours, bench.clone)) == net_lines(output(diff, bench.clone)), "a release's view")
    race = bench.race(ours, piped(diff, [delta]), rounds=5, folder=bench.clone)
    yield Row("A release, syntax view", "`git diff | delta`", *race.ratios, bound=1.2, aim=0.5)


def measure_log(bench):
    delta, clone, log = bench.peer("delta"), bench.clone, ["git", "log", "-p", "-300"]
    written = output(log, clone)
    for flag in "--filter", "--from-diff":
        pager = [OURS, flag, *SYNTAX]
        require(net_lines(output(piped(log, pager), clone)) == net_lines(written), flag)
        race = bench.race(piped(log, pager), piped(log, [delta]), rounds=3, folder=clone)
        yield Row(f"`git log -p` of 300 commits, `{flag} --syntax`", "delta", *race.ratios, bound=1, aim=0.5)
    # The same commits are repeated, since older ones may have larger files, and those set the peak.
    peaks = []
    for copies in 2, 6:
        (saved := bench.scratch / "log").write_bytes(written * copies)
        peaks.append(peak_megabytes([OURS, "--from-diff", *SYNTAX, saved], clone))
    yield Row("Peak memory on that log, six times over", "Twice over", peaks[1] / peaks[0], bound=1.25)


def checked_report(bench, clone):
    """Our command for an HTML report of a release, and diff2html's."""
    diff2html, diff = bench.peer("diff2html"), ["git", "diff", start := release_start(clone), "HEAD"]
    ours = [GIT_SES_DIFF, "-f", "html", start, "HEAD"]
    rows = re.findall(r" id=[^>]*><(ins|del)>(.*)</\1></div>", output(ours, clone).decode())
    signs = {"ins": "+", "del": "-"}
    shown = "\n".join(signs[tag] + html.unescape(re.sub("<[^>]*>", "", text)) for tag, text in rows)
    require(net_lines(shown.encode()) == net_lines(output(diff, clone)), f"{clone.name}: the report")
    return ours, piped(diff, [diff2html, "-i", "stdin", "-o", "stdout"])


def measure_html(bench):
    race = bench.race(*checked_report(bench, bench.clone), rounds=5, folder=bench.clone)
    yield Row("An HTML report of a release", "diff2html", *race.ratios, bound=2, aim=1)


def piped(writer, reader):
    return ["sh", "-c", " | ".join(shlex.join(map(str, command)) for command in (writer, reader))]


def net_lines(diff):
    """How many times each line was added, less how many removed. Every alignment gives the same.

    Views spell out white space and odd characters, and cut huge lines, so those are left aside.
    """
    net = Counter()
    for line in re.sub(rb"\x1b\[[0-9;]*m", b"", diff).split(b"\n"):
        if line.startswith((b"+", b"-")) and not line.startswith((b"+++ ", b"--- ")):
            text = re.sub(rb"<(?:U\+)?[0-9A-F]{2,5}>|[^!-~]", b"", line[1:])
            if text and len(text) < 1000 and b"charactersleftout" not in text:
                net[text] += 1 if line.startswith(b"+") else -1
    return {text: count for text, count in net.items() if count}


def git(clone, *arguments):
    return output(["git", *arguments], clone).decode(errors="replace")


@cache
def release_start(clone):
    """The latest commit from which HEAD differs in 130 files and 12,000 lines, to the nearest five."""
    commits = git(clone, "rev-list", "--first-parent", "HEAD").split()
    for commit in commits[5::5]:
        files, *lines = map(int, re.findall(r"\d+", git(clone, "diff", "--shortstat", commit, "HEAD") or "0"))
        if files >= 130 and sum(lines) >= 12_000:
            return commit
    return commits[-1]


def long_file(bench):
    """Two versions, 20 hunks apart, of the source file nearest to 3,000 lines that they do not rewrite."""
    clone = bench.clone
    listing = git(clone, "grep", "-c", "", "HEAD").splitlines()
    counts = (line.removeprefix("HEAD:").rpartition(":") for line in listing)
    sources = sorted((abs(int(count) - 3000), path) for path, _, count in counts if SOURCE.search(path))
    for _, path in sources:
        commits = git(clone, "rev-list", "--first-parent", "HEAD", "--", path).split()
        diffs = ((commit, git(clone, "diff", commit, "HEAD", "--", path)) for commit in commits)
        commit, diff = next((each for each in diffs if each[1].count("\n@@ ") >= 20), (None, ""))
        if commit and diff.count("\n") < 600:
            break
    else:
        raise LacksInputError("a clone with a longer history")
    pair = [bench.scratch / f"{side}{Path(path).suffix}" for side in ("old", "new")]
    for saved, revision in zip(pair, (commit, "HEAD"), strict=True):
        saved.write_bytes(output(["git", "show", f"{revision}:{path}"], bench.clone))
    return pair
