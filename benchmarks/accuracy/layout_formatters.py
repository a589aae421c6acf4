"""Measures how much of a reformatting `--ignore-layout` sees through.

    python benchmarks/accuracy/layout_formatters.py [--files N] [--seed N] [--keep FOLDER] FORMATTER PATH...

It runs a real formatter over copies of real source, and counts the changed lines that git and ses-diff
show. Then it changes one word in each reformatted file, and checks that ses-diff shows that line.
"""

import argparse
import random
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from layout_languages import declared, source_files
from programs import SES_DIFF, git, output

LARGEST_FILE = 60_000
MOST_REMAINING = 0.10
PLANTED = b"zqz"


def reformat(command, folder):
    """A file that the formatter refuses stays as it is, and so adds nothing to either count."""
    names = sorted(path.name for path in folder.iterdir())
    subprocess.run([*command, *names], cwd=folder, capture_output=True)


def changed_lines(patch):
    return re.findall(rb"(?m)^(?!--- [\w/]+/\d+_|\+\+\+ [\w/]+/\d+_)[-+].*", patch)


def plant(folder, rng):
    """Lengthens one word in each file, and returns the new words."""
    planted = []
    for number, path in enumerate(sorted(folder.iterdir())):
        text = path.read_bytes()
        if words := list(re.finditer(rb"\b[A-Za-z_]\w+", text)):
            end = rng.choice(words).end()
            planted.append(b"%s%d%s" % (PLANTED, number, PLANTED))
            path.write_bytes(text[:end] + planted[-1] + text[end:])
    return planted


def measure(formatter, files, folder, seed):
    old, new, edited = folder / "old", folder / "new", folder / "edited"
    old.mkdir(parents=True)
    for number, path in enumerate(files):
        ending = "" if path.name.endswith(formatter.endings) else formatter.endings[0]
        shutil.copyfile(path, old / f"{number}_{path.name}{ending}")
    if formatter.before:
        reformat(formatter.before, old)
    shutil.copytree(old, new)
    reformat(formatter.after, new)
    shutil.copytree(new, edited)
    planted = plant(edited, random.Random(seed))

    ours = [SES_DIFF, "--no-config", "--ignore-layout", "--language", formatter.language, "-ru", "old"]
    by_git = len(changed_lines(git(folder, "diff", "--no-index", "--no-ext-diff", "old", "new")))
    if not by_git:
        sys.exit(f"{formatter.after[0]} changed nothing")
    remaining = len(changed_lines(output(folder, *ours, "new")))
    shown = b"\n".join(changed_lines(output(folder, *ours, "edited")))
    found = sum(word in shown for word in planted)
    print(f"{len(files)} files: {remaining} of git's {by_git} lines remain ({remaining / by_git:.1%})")
    print(f"{found} of {len(planted)} planted changes are shown")
    return remaining <= MOST_REMAINING * by_git and found == len(planted)


def main():
    formatters = declared("FORMATTERS")
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--files", type=int, default=100)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--keep", type=Path, help="a new folder in which to leave the copies")
    parser.add_argument("formatter", choices=formatters)
    parser.add_argument("paths", nargs="+")
    arguments = parser.parse_args()
    formatter = formatters[arguments.formatter]
    files = source_files(arguments.paths, formatter.endings, arguments.seed)
    files = [path for path in files if 0 < path.stat().st_size <= LARGEST_FILE][: arguments.files]
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(not measure(formatter, files, arguments.keep or Path(scratch), arguments.seed))


if __name__ == "__main__":
    main()
