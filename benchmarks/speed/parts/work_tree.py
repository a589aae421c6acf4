"""A work tree with 2,000 changed files, beside git diff. Each change is one that a real commit made."""

import subprocess
from pathlib import Path

from measuring import ENVIRONMENT, OURS, output

from parts.bench import Row, require

FILES = 2000


def measure(bench):
    top = bench.scratch / "work_tree"
    output(["git", "clone", "--quiet", "--shared", "--no-checkout", bench.clone, top])
    old, new = zip(*_edits(top), strict=True)
    _check_out(top, old, top / ".git/index")
    _check_out(top, new, top / ".git/new_index")
    ours = [Path(OURS).with_name("git-ses-diff")]
    _git(
        top, ["apply", "--cached", "--whitespace=nowarn"], output(ours, top), top / ".git/patched_index", old
    )
    patched = _git(top, ["ls-files", "--stage", "-z"], b"", top / ".git/patched_index")
    require(
        patched == b"".join(sorted(new, key=lambda entry: entry.partition(b"\t")[2])), "the work tree's patch"
    )
    race = bench.race(ours, ["git", "diff"], rounds=5, folder=top)
    yield Row(f"`git ses-diff` of {len(old):,} changed files", "`git diff`", *race.ratios, bound=2, aim=1)


def _edits(top):
    """The old and new index entries of the latest edits to text files. A file's Nth edit is in folder N."""
    log = ["git", "log", "--format=", "--raw", "--numstat", "--no-abbrev", "--no-renames", "--diff-filter=M"]
    lines = output([*log, f"--max-count={FILES}"], top).splitlines()
    binary = {line.split(b"\t")[2] for line in lines if line.startswith(b"-\t")}
    edits, counts = [], {}
    for line in lines:
        facts, _, path = line.partition(b"\t")
        if (
            facts.startswith(b":100644 100644")
            and path not in binary
            and not path.startswith(b'"')
            and b".git" not in path
        ):
            counts[path] = counts.get(path, 0) + 1
            edits.append(
                [b"100644 %b 0\t%d/%b\0" % (name, counts[path], path) for name in facts.split()[2:4]]
            )
    return edits[:FILES]


def _check_out(top, entries, index):
    _git(top, ["checkout-index", "--all", "--force", "--index"], b"", index, entries)


def _git(top, arguments, stdin, index, entries=()):
    """Runs git on `index`, after it has put `entries` there."""
    settings = {"cwd": top, "env": ENVIRONMENT | {"GIT_INDEX_FILE": str(index)}, "check": True}
    subprocess.run(["git", "update-index", "-z", "--index-info"], input=b"".join(entries), **settings)
    return subprocess.run(["git", *arguments], input=stdin, stdout=subprocess.PIPE, **settings).stdout
