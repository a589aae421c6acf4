"""Counts the operations in our JSON patches and in jsonpatch.make_patch's, on array-heavy documents.

Usage: python benchmarks/accuracy/json_operations.py [SEED]
"""

import copy
import json
import random
import sys

import jsonpatch

import ses_diff

SIZE = 1000


def record(rng):
    number = rng.getrandbits(32)
    return {
        "id": number,
        "name": f"user-{number:x}",
        "score": rng.randrange(100),
        "tags": rng.sample("abcdef", 3),
    }


def digit(rng):
    return rng.randrange(10)


def insert(rng, items, make):
    items.insert(rng.randrange(len(items)), make(rng))


def delete(rng, items, make):
    items.pop(rng.randrange(len(items)))


def move(rng, items, make):
    item = items.pop(rng.randrange(len(items)))
    items.insert(rng.randrange(len(items)), item)


def rescore(rng, items, make):
    rng.choice(items)["score"] += 100


CASES = {
    "Records: 1 inserted": (record, [insert]),
    "Records: 10 deleted": (record, [delete] * 10),
    "Records: 10 moved": (record, [move] * 10),
    "Records: 10 fields changed": (record, [rescore] * 10),
    "Records: 10 of each": (record, [insert, delete, move, rescore] * 10),
    "Records: 100 of each": (record, [insert, delete, move, rescore] * 100),
    "Digits: 10 inserted, 10 deleted": (digit, [insert, delete] * 10),
}


def main():
    rng = random.Random(sys.argv[1] if len(sys.argv) > 1 else "1")
    print(f"| Array of {SIZE:,} | ses-diff | jsonpatch {jsonpatch.__version__} | Our guards |")
    print("|---|--:|--:|--:|")
    for name, (make, edits) in CASES.items():
        old = {"items": [make(rng) for _ in range(SIZE)]}
        new = copy.deepcopy(old)
        for edit in edits:
            edit(rng, new["items"], make)
        ours = json.loads(ses_diff.diff(json.dumps(old), json.dumps(new), "json").render())
        if jsonpatch.apply_patch(old, ours) != new:
            sys.exit(f"{name}: our patch is wrong")
        guards = sum(operation["op"] == "test" for operation in ours)
        theirs = jsonpatch.make_patch(old, new).patch
        print(f"| {name} | {len(ours) - guards:,} | {len(theirs):,} | {guards:,} |")


if __name__ == "__main__":
    main()
