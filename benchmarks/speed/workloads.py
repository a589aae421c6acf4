"""The benchmark's pairs of files. Their text is this Python's standard library, and their edits are seeded.

Usage: python benchmarks/speed/workloads.py FOLDER [--seed N] [--scale X] [NAME...]
"""

import argparse
import random
import sysconfig
from functools import cache
from pathlib import Path

_LEFT_OUT = {"site-packages", "test", "tests", "idle_test"}


@cache
def _corpus():
    """Every ASCII line of the library. Real code repeats its lines, which made-up text does not."""
    top = Path(sysconfig.get_path("stdlib"))
    lines = []
    for file in sorted(top.rglob("*.py")):
        if _LEFT_OUT.isdisjoint(file.relative_to(top).parts):
            lines.extend(line + b"\n" for line in filter(bytes.isascii, file.read_bytes().split(b"\n")))
    return lines


def _looped(items, first, count):
    return (items * ((first + count) // len(items) + 1))[first : first + count]


def _with_edits(rng, old, edits, invent, longest):
    """Each edit inserts, deletes or substitutes up to `longest` items."""
    new, cursor = [], 0
    for place in sorted(rng.sample(range(len(old)), edits)):
        if place >= cursor:
            action, length = rng.choice(["insert", "delete", "substitute"]), rng.randint(1, longest)
            new.extend(old[cursor:place])
            new.extend(invent() for _ in range(0 if action == "delete" else length))
            cursor = place + (0 if action == "insert" else length)
    return old, new + old[cursor:]


def _code(rng, size, every):
    def invent():
        line = rng.choice(_corpus())
        is_novel = rng.random() >= 0.3
        return line.rstrip() + f"  # {rng.getrandbits(30)}\n".encode() if is_novel else line

    return _with_edits(rng, _looped(_corpus(), 0, size), max(size // every, 1), invent, 5)


def _table(rng, size):
    def invent():
        key, item, price = rng.getrandbits(40), rng.randrange(9999), rng.random() * 500
        return f"{key},item-{item},{price:.2f},{rng.choice(['open', 'paid', 'void'])}\n".encode()

    return _with_edits(rng, [invent() for _ in range(size)], size // 20, invent, 1)


def _moved(rng, size):
    old = _looped(_corpus(), 0, size)
    starts = list(range(0, size, 50))
    for _ in range(len(starts) // 5):
        target, source = rng.randrange(len(starts)), rng.randrange(len(starts))
        starts.insert(target, starts.pop(source))
    return old, [line for start in starts for line in old[start : start + 50]]


def _blocks(_, size):
    """Distinct lines, of which 2,100 change for every 10 that stay."""
    old = [b"line %d\n" % number for number in range(size)]
    return old, [line if number % 2110 >= 2100 else b"new " + line for number, line in enumerate(old)]


def _symbols(rng, size, symbols, every):
    return _with_edits(rng, rng.choices(symbols, k=size), size // every, lambda: rng.choice(symbols), 1)


def _prose(rng, size):
    comments = (line.split()[1:] for line in _corpus() if line.lstrip()[:2] == b"# ")
    words = [word for comment in comments for word in comment]
    sides = _with_edits(rng, _looped(words, 0, size), size // 100, lambda: rng.choice(words), 3)
    return [[word + (b" " if count % 12 else b"\n") for count, word in enumerate(side, 1)] for side in sides]


def _minified(rng, size):
    return [[b" ".join(b"".join(side).split()), b"\n"] for side in _code(rng, size, 200)]


# Each name's size, and what makes it.
PAIRS = {
    "sparse": (10**6, lambda rng, size: _code(rng, size, 1000)),
    "dense": (200_000, lambda rng, size: _code(rng, size, 25)),
    "table": (10**6, _table),
    "moved": (100_000, _moved),
    "unrelated": (50_000, lambda _, size: [_looped(_corpus(), first, size) for first in (0, size)]),
    "repetitive": (200_000, lambda rng, size: _symbols(rng, size, [f"{n}\n".encode() for n in range(8)], 10)),
    "blocks": (10**6, _blocks),
    "prose": (500_000, _prose),
    "minified": (30_000, _minified),
    "dna": (10**6, lambda rng, size: _symbols(rng, size, b"A C G T".split(), 100)),
}


def write_pair(folder, name, seed=1, scale=1.0):
    """Returns the paths of the old and the new file."""
    size, make = PAIRS[name]
    paths = Path(folder, f"{name}.old"), Path(folder, f"{name}.new")
    Path(folder).mkdir(parents=True, exist_ok=True)
    for path, pieces in zip(paths, make(random.Random(f"{name}/{seed}"), int(size * scale)), strict=True):
        path.write_bytes(b"".join(pieces))
    return paths


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("folder")
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(PAIRS))
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--scale", type=float, default=1.0)
    given = parser.parse_intermixed_args()
    for each in given.names or PAIRS:
        write_pair(given.folder, each, given.seed, given.scale)
