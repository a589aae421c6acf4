"""Sets screenshots of real commits beside delta's, for a person to judge. ses-diff is on the left.

    python benchmarks/accuracy/beside_delta.py OUT CLONE... [--commits 20] [--seed 1]

Each commit is drawn on a dark and on a light terminal: at 80 columns beside `delta` and `delta -n`, and at
200 columns beside `delta -n`, and with `-y` beside `delta -s`. Both programs must be on PATH.
"""

import argparse
import random
import shlex
import sys
from itertools import product
from pathlib import Path

from PIL import Image
from programs import git

sys.path.insert(0, str(Path(__file__).parents[2] / "docs"))
from screenshot import DEPTHS, SCHEMES, picture_of, screen_of

# A sheet's columns, ses-diff's flags, and delta's flags for each of its panels.
SHEETS = {"80": (80, "", ["", "-n"]), "200": (200, "", ["-n"]), "200-y": (200, "-y", ["-s"])}
GAP = 8  # Pixels between panels.


def seeded_commits(clones, count, seed):
    """Commits with one parent, from each clone in turn."""
    listing = ["rev-list", "--min-parents=1", "--max-parents=1", "--max-count=3000", "HEAD"]
    histories = [git(clone, *listing).decode().split() for clone in clones]
    choose = random.Random(seed).choice
    return [(clones[k % len(clones)], choose(histories[k % len(clones)])) for k in range(count)]


def sheet(clone, commit, name, scheme, arguments):
    columns, flags, delta_flags = SHEETS[name]
    git, revisions = f"git -C {shlex.quote(clone)}", f"{commit}~ {commit}"
    commands = [f"{git} ses-diff {flags} {arguments.flags} {revisions}"]
    delta = f"delta --paging never --{scheme.rpartition('-')[2]}"
    commands += [f"{git} diff {revisions} | {delta} {each}" for each in delta_flags]
    screens = [screen_of(command, columns, scheme, arguments.depth, arguments.rows) for command in commands]
    panels = [picture_of(screen, scheme, arguments.rows) for screen in screens]
    step = panels[0].width + GAP
    joined = Image.new("RGB", (step * len(panels) - GAP, max(panel.height for panel in panels)), "gray")
    for index, panel in enumerate(panels):
        joined.paste(panel, (step * index, 0))
    return joined


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("out", type=Path)
    parser.add_argument("clones", nargs="+")
    parser.add_argument("--commits", type=int, default=20)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--rows", type=int, default=50)
    parser.add_argument("--depth", choices=DEPTHS, default="true")
    parser.add_argument("--schemes", nargs="+", choices=SCHEMES, default=["dark", "light"])
    parser.add_argument("--sheets", nargs="+", choices=SHEETS, default=list(SHEETS))
    parser.add_argument("--flags", default="", help="More flags for ses-diff.")
    arguments = parser.parse_args()
    arguments.out.mkdir(parents=True, exist_ok=True)
    for number, (clone, commit) in enumerate(
        seeded_commits(arguments.clones, arguments.commits, arguments.seed)
    ):
        for name, scheme in product(arguments.sheets, arguments.schemes):
            path = arguments.out / f"{number:02}-{commit[:8]}-{name}-{scheme}.png"
            sheet(clone, commit, name, scheme, arguments).save(path, compress_level=1)


if __name__ == "__main__":
    main()
