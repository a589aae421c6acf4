"""Measures `-g data` on the notebooks and lock files of real histories, beside `diff -u` and nbdime.

Usage: python benchmarks/accuracy/notebooks_and_locks.py [--most N] [--nbdiff PROGRAM] CLONE...

What has to be shown is worked out here, with `json` and `tomllib` alone. Time is each command's CPU time.
"""

import argparse
import json
import random
import re
import resource
import statistics
import tempfile
import tomllib
from collections import Counter
from pathlib import Path

from programs import SES_DIFF, git, output, read_blobs

LOCK_FILES = ("*package-lock.json", "*uv.lock", "*poetry.lock", "*Cargo.lock")


def changed_files(clone, patterns, most):
    """The name and both contents of a sample of the history's modified files."""
    log = git(
        clone, "log", "--format=", "--raw", "--no-renames", "--no-abbrev", "--diff-filter=M", "--", *patterns
    )
    changes = sorted(
        {(*line.split()[2:4], line.split("\t")[1]) for line in log.decode().splitlines() if line}
    )
    for old, new, path in random.Random(1).sample(changes, min(most, len(changes))):
        blobs = read_blobs(clone, [old, new])
        if len(blobs) == 2:
            yield Path(path).name, blobs[old], blobs[new]


def missing_of_notebook(old, new, shown):
    """What is not shown, of the cells with a new source and of the lines that only one side has."""
    old, new = (["".join(cell["source"]) for cell in json.loads(side)["cells"]] for side in (old, new))
    numbers = set(map(int, re.findall(r"(?m)^@@ .* @@ \w+ cell (\d+)", shown)))
    missing = [
        f"cell {number}"
        for number, source in enumerate(new, 1)
        if source not in old and number not in numbers
    ]
    lines = [Counter(line for source in side for line in source.split("\n")) for side in (old, new)]
    # Words alone are looked for, since a view spells out tabs and other blanks.
    wanted = (lines[0] - lines[1]) + (lines[1] - lines[0])
    shown_words = " ".join(re.findall(r"[!-~]+", shown))
    return missing + [line for line in wanted if line.isascii() and " ".join(line.split()) not in shown_words]


def packages(name, data):
    if not name.endswith(".json"):
        return {(each["name"], each.get("version", "")) for each in tomllib.loads(data.decode())["package"]}
    lock = json.loads(data)
    found = [
        (path.split("node_modules/")[-1], each) for path, each in lock.get("packages", {}).items() if path
    ]
    nested = list(lock.get("dependencies", {}).items())
    for _, each in nested:
        nested += each.get("dependencies", {}).items()
    return {(package, each.get("version", "")) for package, each in found + nested}


def missing_of_lock(name, old, new, shown):
    """The versions of packages that only one side has, and that no line names."""
    lines = [set(re.split(r"[\s,]+", line)) for line in shown.splitlines()]
    changed = packages(name, old) ^ packages(name, new)
    return [each for each in changed if not any(set(filter(None, each)) <= line for line in lines)]


def timed(folder, *command):
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    shown = output(folder, *command)
    return shown, sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def measure(clone, patterns, unit, most, nbdiff):
    sizes, times, missing, unparsed = [], [], 0, 0
    for name, old, new in changed_files(clone, patterns, most):
        with tempfile.TemporaryDirectory() as folder:
            paths = f"old/{name}", f"new/{name}"
            for path, data in zip(paths, (old, new), strict=True):
                Path(folder, path).parent.mkdir()
                Path(folder, path).write_bytes(data)
            ours, seconds = timed(folder, SES_DIFF, "-g", "data", *paths)
            both = ours, output(folder, "diff", "-u", *paths)
            sizes.append([len(text) if unit == "bytes" else text.count(b"\n") for text in both])
            try:
                if unit == "bytes":
                    left_out = missing_of_notebook(old, new, ours.decode())
                else:
                    left_out = missing_of_lock(name, old, new, ours.decode())
            except ValueError:  # Such as a file that was committed with conflict markers.
                unparsed += 1
                continue
            missing += len(left_out)
            for each in left_out:
                print(f"{name}: not shown: {each!r}")
            if nbdiff:
                times.append((seconds, timed(folder, nbdiff, "--no-color", *paths)[1]))
    if sizes:
        print(f"{clone}: {len(sizes)} changes, {unparsed} that do not parse, {missing} things not shown")
        report(f"{unit}, of diff -u's", sizes)
    if times:
        report("seconds, of nbdime's", times)


def report(what, pairs):
    ours, theirs = map(sum, zip(*pairs, strict=True))
    worst = max(pairs, key=lambda pair: pair[0] / pair[1])
    print(
        f"  {what}: {ours:,.0f} of {theirs:,.0f}, {ours / theirs:.1%};"
        f" median {statistics.median(a / b for a, b in pairs):.1%}; worst {worst[0]:,.6g} of {worst[1]:,.6g}"
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--most", type=int, default=100, help="changes of each kind, from each history")
    parser.add_argument("--nbdiff", help="nbdime's command, to time it too")
    parser.add_argument("clones", nargs="+")
    options = parser.parse_args()
    for clone in options.clones:
        measure(clone, ["*.ipynb"], "bytes", options.most, options.nbdiff)
        measure(clone, LOCK_FILES, "lines", options.most, None)


if __name__ == "__main__":
    main()
