"""Counts the files that ses-merge's checks stop, of those that git merged cleanly into what was committed.

    python benchmarks/accuracy/merge_checks.py CLONE... [--files 450] [--cache FOLDER]

It takes a seeded sample of each clone's merges, and names each file that is stopped.
"""

import argparse
import time

from real_merges import clean_files

from ses_diff.merging.checks import Checks
from ses_diff.merging.lines import merge_lines, split_sides


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("clones", nargs="+")
    parser.add_argument("--files", type=int, default=450, help="the most to take from one clone")
    parser.add_argument("--cache", help="a folder that keeps the extracted merges")
    options = parser.parse_args()
    for clone in options.clones:
        files = clean_files(clone, options.files, options.cache)
        stopped, start = 0, time.process_time()
        for commit, name, *texts in files:
            lines = split_sides(*texts)
            if reasons := Checks(lines, name).conflicts(merge_lines(lines), {}):
                stopped += 1
                print(f"  {commit[:10]} {name}: {'; '.join(dict.fromkeys(reasons.values()))}")
        seconds = time.process_time() - start
        print(f"{clone}: {stopped} of {len(files)} stopped, in {seconds:.1f} s", flush=True)


if __name__ == "__main__":
    main()
