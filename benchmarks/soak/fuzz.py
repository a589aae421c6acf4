"""Gives damaged patches, diffs, JSON, conflicts and code to the commands that read them.

Usage: python benchmarks/soak/fuzz.py [--seed N] [--seconds N] [--cases N] [--only INDEX] [--jobs N]
A finding is a crash, a hang, or an exception that is not a refusal. Exits 1 if there is one, and says how
to run it alone. Needs git and glibc.

Every other case belongs to a sweep, which cuts each seed off at each position, and puts a high code point
there. The rest are random mutations. A case depends on the seed and its index alone.
"""

import argparse
import ctypes
import faulthandler
import mmap
import multiprocessing
import os
import random
import re
import signal
import subprocess
import sys
import tempfile
import time
import traceback
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from importlib import import_module
from pathlib import Path

import click
import tree_sitter

sys.path.insert(0, os.path.dirname(os.path.abspath(__file__)))  # scripts/sanitize sets PYTHONSAFEPATH.

from fuzz_seeds import FILES, SIDES, all_seeds

from ses_diff import DiffError, PatchError

HUNG = 30  # Seconds for one case.
MOST_FINDINGS = 20  # A job stops after this many.
FORKING = multiprocessing.get_context("fork")
SEEDS = all_seeds()

HIGH = [char.encode() for char in "\u0100\u0663\u2028\u3000\ufeff\uffff\U0001f600\U000f02a2\U0010ffff"]
ODD = [
    *HIGH,
    *(b"\0", b"\r", b"\r\n", b"\n", b"\f", b"\t", b" ", b"\x1b[", b"\xc2\x85", b"\xc2\xb2"),
    *(b"\xff", b"\x80", b"\xf0\x9f", b"\xed\xa0\x80", b"\xf4\x90\x80\x80"),  # None of these is UTF-8.
    *b"\\ \" ' ` ( ) [ ] { } < > << /* */ // # #{ ${ @ - + , : \\ud800 \\777 null [] {}".split(),
]
BRACKETED = rb"([\w$#]{0,9}[(\[{<])([^()\[\]{}<>]*)([)\]}>])"
NUMBERS = [b"", b"0", b"-1", b"01", b"1e999", b"%d" % 2**31, b"%d" % 2**64, b"9" * 5000]


def mutated(data, chance):
    start = chance.randint(0, len(data))
    end = start + chance.choice([0, 1, 1, 2, 4, 8, 30])
    match chance.randrange(10):
        case 0:
            return data[:start] + data[end:]
        case 1:  # Deep nesting, long names, and the edges of a scanner's buffer.
            times = chance.choice([2, 200, 256, 1000, chance.randint(1, 1100)])
            return data[:start] + data[start:end] * times + data[end:]
        case 2:
            other = chance.choice([data, chance.choice(SEEDS).data])
            return data[:start] + other[chance.randint(0, len(other)) :][: chance.randint(1, 60)] + data[end:]
        case 3 if numbers := list(re.finditer(rb"\d+", data)):
            number = chance.choice(numbers)
            return data[: number.start()] + chance.choice(NUMBERS) + data[number.end() :]
        case 4 if lines := data.splitlines(keepends=True):
            line = lines.pop(chance.randrange(len(lines)))
            for _ in range(chance.randrange(3)):
                lines.insert(chance.randint(0, len(lines)), line)
            return b"".join(lines)
        case 5:
            return data[:start] + chance.randbytes(1) + data[start + 1 :]
        case 6 if chance.random() < 0.3:
            as_utf16 = data.decode(errors="replace").encode("utf-16")
            return chance.choice([as_utf16, data.replace(b"\n", b"\r\n"), data.replace(b"\n", b"\r")])
        case 7 if pairs := list(re.finditer(BRACKETED, data)):  # Deep nesting that stays balanced.
            pair, times = chance.choice(pairs), chance.choice([50, 200, 400, 1100, 5000])
            opening, closing = pair[1] * times, pair[3] * times
            return data[: pair.start()] + opening + pair[2] + closing + data[pair.end() :]
    return data[:start] + chance.choice(ODD) + data[chance.choice([start, end]) :]


@cache
def sweep(seed):
    steps = [(each, at, cut) for each in SEEDS for at in range(len(each.data) + 1) for cut in (False, True)]
    random.Random(seed).shuffle(steps)
    return steps


def make_case(seed, index):
    """A command, a valid input, and its damaged copy."""
    chance = random.Random(f"{seed} {index}")
    (valid, commands), at, cut = sweep(seed)[index // 2 % len(sweep(seed))]
    if index % 2 == 0:
        damaged = valid[:at] if cut else valid[:at] + chance.choice(HIGH) + valid[at:]
    else:
        damaged = valid
        for _ in range(chance.choice([1, 1, 2, 3, 6])):
            damaged = mutated(damaged, chance)[:50_000]
    return chance.choice(commands), valid, damaged


def run_case(line, valid, damaged):
    Path("valid").write_bytes(valid)
    Path("damaged").write_bytes(damaged)
    Path("respaced").write_bytes(damaged.replace(b", ", b",  ") + b"\n")
    program, *arguments = line.split()
    command = import_module(f"ses_diff.cli.{program}_command").command
    with open("damaged") as sys.stdin:
        os.dup2(sys.stdin.fileno(), 0)
        with command.make_context(command.name, arguments) as context:
            try:
                return command.invoke(context)
            except (DiffError, PatchError, click.ClickException):
                return 2
            except OSError as error:
                if not error.filename:  # With one it is a refusal, such as of a name that is too long.
                    raise
                return 2


def fence_ctype_table():
    """Makes a grammar crash whenever it gives isdigit() a high code point, and not only in some runs."""
    libc = ctypes.CDLL(None)
    libc.__ctype_b_loc.restype = ctypes.POINTER(ctypes.c_void_p)
    table = libc.__ctype_b_loc()  # Two bytes for each value from -128 to 255.
    memory = mmap.mmap(-1, 4 << 20)
    fence = ctypes.addressof(ctypes.c_char.from_buffer(memory)) + mmap.PAGESIZE
    ctypes.memmove(fence - 768, table[0] - 256, 768)
    assert libc.mprotect(ctypes.c_void_p(fence), ctypes.c_size_t(len(memory) - mmap.PAGESIZE), 0) == 0
    real_parser = tree_sitter.Parser

    def fenced_parser(*given, **options):
        """glibc goes back to its own table whenever it words an error, so each parser sets ours anew."""
        libc.__ctype_b_loc()[0] = fence - 512
        return real_parser(*given, **options)

    fenced_parser.memory = memory  # Keeps it mapped.
    tree_sitter.Parser = fenced_parser


def prepare_folder():
    """A repository in which the file `damaged` has a conflict."""

    def git(*arguments, data=b""):
        return subprocess.run(["git", *arguments], input=data, capture_output=True, check=True).stdout.strip()

    git("init")
    names = [git("hash-object", "-w", "--stdin", data=side) for side in SIDES]
    stages = b"".join(b"100644 %b %d\tdamaged\n" % (name, stage) for stage, name in enumerate(names, 1))
    git("update-index", "--index-info", data=stages)
    for name, data in FILES.items():
        Path(name).write_bytes(data)


def run_until_finding(seed, indices, deadline, current, folder):
    """The child's work. It dies of its first finding, and `current` then names the case."""
    os.chdir(folder)
    os.environ["HOME"] = os.environ["XDG_CONFIG_HOME"] = folder
    prepare_folder()
    fence_ctype_table()
    with open(os.dup(2), "w") as errors, open(os.devnull, "w") as nowhere:
        faulthandler.enable(errors)
        faulthandler.register(signal.SIGALRM, errors, chain=True)
        os.dup2(nowhere.fileno(), 1)
        os.dup2(nowhere.fileno(), 2)
        for current.value in indices:
            if time.monotonic() > deadline:
                return
            signal.alarm(HUNG)  # Its default action ends even a loop in C.
            try:
                run_case(*make_case(seed, current.value))
            except Exception:
                traceback.print_exc(limit=-6, file=errors)
                sys.exit(1)
        current.value += indices.step


def supervise(seed, indices, deadline):
    """Starts a new child after each finding. Returns the numbers of cases and of findings."""
    current, left, findings = FORKING.RawValue("q", indices.start), indices, 0
    while left and findings < MOST_FINDINGS:
        with tempfile.TemporaryDirectory() as folder:
            child = FORKING.Process(target=run_until_finding, args=(seed, left, deadline, current, folder))
            child.start()
            child.join()
        if not (status := child.exitcode):
            break
        findings += 1
        kind = "An exception" if status > 0 else "A hang" if status == -signal.SIGALRM else "A crash"
        line, _, damaged = make_case(seed, current.value)
        print(f"{kind} in `ses-{line}`, on {damaged!r:.600}")
        print(f"Run it alone with --seed {seed} --only {current.value}\n", flush=True)
        current.value += indices.step
        left = range(current.value, indices.stop, indices.step)
    return len(range(indices.start, current.value, indices.step)), findings


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--seconds", type=float, default=3600)
    parser.add_argument("--cases", type=int, default=10**12, help="stop after so many")
    parser.add_argument("--only", type=int, metavar="INDEX", help="run one case, and show it")
    parser.add_argument("--jobs", type=int, default=1)
    given = parser.parse_args()
    start = time.monotonic()
    shares = [range(job, given.cases, given.jobs) for job in range(given.jobs)]
    if given.only is not None:
        print(*map(repr, make_case(given.seed, given.only)), sep="\n", flush=True)
        shares = [range(given.only, given.only + 1)]
    with ProcessPoolExecutor(len(shares), FORKING) as pool:
        jobs = [pool.submit(supervise, given.seed, share, start + given.seconds) for share in shares]
        cases, findings = map(sum, zip(*(job.result() for job in jobs), strict=True))
    print(f"Seed {given.seed}: {findings} findings in {cases:,} cases, in {time.monotonic() - start:.0f} s")
    print(f"One sweep takes {2 * len(sweep(given.seed)):,} cases")
    return 1 if findings else 0


if __name__ == "__main__":
    sys.exit(main())
