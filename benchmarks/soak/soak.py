"""Takes generated pairs through every granularity, format and flag, and checks what comes out.

Usage: python benchmarks/soak/soak.py [--seed N] [--pairs N] [--only INDEX] [--jobs N]
Needs git, GNU diff and patch, and the test extra. Exits 1 if a pair fails, and says how to run it alone.
For the kernels' sake, run it under the sanitizers: scripts/sanitize python benchmarks/soak/soak.py
"""

import argparse
import faulthandler
import multiprocessing
import os
import shlex
import sys
import time
import traceback
from collections import Counter

sys.path.insert(0, os.path.dirname(os.path.abspath(__file__)))  # scripts/sanitize sets PYTHONSAFEPATH.
sys.path.insert(0, os.path.join(sys.path[0], "..", "..", "tests"))

from soak_cases import make_case
from soak_checks import check
from soak_code import check_code, texts_of
from soak_data import check_data
from soak_folds import check_folds
from soak_formats import passed
from soak_merges import check_merges

MOST_FAILURES = 20  # A job stops after this many.
HUNG = 300  # Seconds for 100 pairs.
PROGRESS = 10_000
CODE_EVERY = 10  # One pair in so many brings a second one, for -g code and --ignore-layout.
MERGE_EVERY = 10  # One pair in so many brings two merges.
DATA_EVERY = 10  # One pair in so many brings two data files, for -g data.
FOLDS_EVERY = 50  # One pair in so many brings two folders, for --fold.


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--pairs", type=positive, default=100_000)
    parser.add_argument("--only", type=int, metavar="INDEX", help="run one pair, and show it")
    parser.add_argument("--jobs", type=positive, default=os.cpu_count() or 1)
    given = parser.parse_args()
    if given.only is not None:
        return run_one(given.seed, given.only)
    start = time.monotonic()
    checks, pairs = run_jobs(given.seed, given.pairs, given.jobs)
    for name, count in sorted(checks.items()):
        print(f"{count:>9,}  {name}")
    seconds = time.monotonic() - start
    print(f"Seed {given.seed}: {pairs:,} of {given.pairs:,} pairs passed, in {seconds:.0f} s")
    return 0 if pairs == given.pairs else 1


def positive(text):
    if int(text) < 1:
        raise ValueError(text)
    return int(text)


def has_code(index):
    return index % CODE_EVERY == CODE_EVERY - 1


def run_one(seed, index):
    case = make_case(seed, index)
    print(f"old: {case.old.data!r}\nnew: {case.new.data!r}\nformats: {' '.join(case.formats)}")
    print(f"options: {shlex.join(case.arguments)!r}\nenvironment: {case.environment}", flush=True)
    if has_code(index):
        print("old code: {!r}\nnew code: {!r}".format(*texts_of(seed, index)), flush=True)
    return 0 if passes(seed, index) else 1


def run_jobs(seed, pairs, jobs):
    """How often each check passed, and how many pairs did. A job that dies still names its pair."""
    started = []
    for job in range(jobs):
        current = multiprocessing.RawValue("q", job)
        receiver, sender = multiprocessing.Pipe(duplex=False)
        arguments = seed, range(job, pairs, jobs), current, sender
        multiprocessing.Process(target=work, args=arguments, daemon=True).start()
        sender.close()
        started.append((current, receiver))
    checks, good = Counter(), 0
    for current, receiver in started:
        try:
            its_checks, its_good = receiver.recv()
        except EOFError:
            print_message(seed, current.value, "Its process crashed or hung.\n")
        else:
            checks += its_checks
            good += its_good
    return checks, good


def work(seed, indexes, current, sender):
    outcomes = Counter()
    for index in indexes:
        current.value = index
        if outcomes.total() % 100 == 0:
            faulthandler.dump_traceback_later(HUNG, exit=True, file=sys.__stderr__)
        if index and index % PROGRESS == 0:
            print(f"At pair {index:,}", file=sys.stderr, flush=True)
        outcomes[passes(seed, index)] += 1
        if outcomes[False] == MOST_FAILURES:
            break
    sender.send((passed, outcomes[True]))


def passes(seed, index):
    try:
        check(make_case(seed, index))
        if has_code(index):
            check_code(seed, index)
        if index % MERGE_EVERY == 0:
            check_merges(seed, index)
        if index % DATA_EVERY == 1:
            check_data(seed, index)
        if index % FOLDS_EVERY == 2:
            check_folds(seed, index)
    except Exception:
        print_message(seed, index, traceback.format_exc())
        return False
    return True


def print_message(seed, index, cause):
    again = f"python benchmarks/soak/soak.py --seed {seed} --only {index}"
    print(f"Pair {index} failed. To run it alone: {again}\n{cause}", flush=True)


if __name__ == "__main__":
    sys.exit(main())
