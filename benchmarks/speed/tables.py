"""Times -g data on large tables, beside Python's csv module and daff, which must be on the PATH."""

import os
import random
import sys
import tempfile
from pathlib import Path

from measuring import OURS, drained, peak_megabytes

READ = "import csv, sys\nfor name in sys.argv[1:]:\n    for row in csv.reader(open(name, newline='')): pass"


def write_tables(folder, count, shuffled=False):
    """Of each thousand rows, one is edited, one removed and one added."""
    pick = random.Random(count)

    def row(number):
        city = pick.choice(["Oslo", "Lima", '"Washington, DC"', "Nairobi"])
        day = f"2024-03-{number % 28 + 1:02}"
        return f"{number},item {pick.randrange(10**6)},{city},{pick.random() * 100:.2f},{day}\n"

    old, new = [row(number) for number in range(count)], []
    for number, line in enumerate(old):
        fate = pick.randrange(1000)
        new += {0: [line.replace("item", "part")], 1: [], 2: [line, row(count + number)]}.get(fate, [line])
    if shuffled:
        pick.shuffle(new)
    paths = [Path(folder, name) for name in ("old.csv", "new.csv")]
    for path, rows in zip(paths, (old, new), strict=True):
        path.write_text("id,name,city,price,day\n" + "".join(rows))
    return paths


def cpu_seconds(command):
    before = os.times()
    drained(command)()
    after = os.times()
    return after.children_user + after.children_system - before.children_user - before.children_system


def main():
    for count, shuffled in ((10_000, False), (100_000, False), (1_000_000, False), (1_000_000, True)):
        with tempfile.TemporaryDirectory() as folder:
            paths = write_tables(folder, count, shuffled)
            command = [OURS, "-g", "data", *paths]
            peers = {"csv": [sys.executable, "-c", READ, *paths]}
            if count == 10_000:  # It takes long on more.
                peers["daff"] = ["daff", "diff", *paths]
            ours, *others = [min(cpu_seconds(each) for _ in range(2)) for each in (command, *peers.values())]
            size = sum(path.stat().st_size for path in paths) / 2**20
            ratios = [f"{ours / taken:.2f} of {name}" for name, taken in zip(peers, others, strict=True)]
            print(
                f"{count:,} rows{', shuffled' * shuffled}: {ours:.2f} s, {', '.join(ratios)};"
                f" memory {peak_megabytes(command) / size:.1f} times their {size:.0f} MiB",
                flush=True,
            )


if __name__ == "__main__":
    main()
