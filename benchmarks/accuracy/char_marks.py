"""Counts what `-g char` marks in real changed blocks, beside diff-match-patch after `diff_cleanupSemantic`.

    python benchmarks/accuracy/char_marks.py CLONE... [--commits 100] [--seed 1]

A block is a hunk of `git diff -U0` that removes and adds lines, of at most 5,000 bytes. A place is a run of
removed and added text with nothing kept in it. Marked text is the removed and the added characters.
It fails if ours has more places, or over 1.15 times the text. It needs `pip install diff-match-patch`.
"""

import argparse
import random
import re
import sys
from collections import Counter
from itertools import groupby

from diff_match_patch import diff_match_patch
from programs import output

from ses_diff.comparison import compare
from ses_diff.model.changes import Sides
from ses_diff.model.options import FOR_DISPLAY, DiffOptions
from ses_diff.model.source import Source
from ses_diff.shape.words.passages import passage

MAX_BLOCK_BYTES = 5000
MAX_BLOCKS_OF_A_COMMIT = 20  # So that no one commit decides the result.
LIMITS = {"places": 1.0, "text": 1.15}


def blocks(clone, commits, seed):
    history = output(clone, "git", "rev-list", "--min-parents=1", "--no-merges", "HEAD").decode().split()
    for commit in random.Random(seed).sample(history, min(commits, len(history))):
        patch = output(clone, "git", "diff", "-U0", "--no-renames", f"{commit}^", commit, "--")
        found = []
        for body in re.findall(r"(?m)^@@ .*\n((?:[-+\\].*\n)+)", patch.decode(errors="replace")):
            old, new = ("".join(re.findall(rf"(?m)^[{sign}](.*\n)", body)) for sign in "-+")
            if old and new and old != new and "\r" not in body and len(body.encode()) <= MAX_BLOCK_BYTES:
                found.append((old, new))
        yield from found[:MAX_BLOCKS_OF_A_COMMIT]


def ours(old, new):
    """Each piece of the inline view: whether it is marked, and its text."""
    sources = Source(name="old", data=old.encode()), Source(name="new", data=new.encode())
    diff = compare(*sources, DiffOptions("char", context=MAX_BLOCK_BYTES), FOR_DISPLAY)
    for hunk in diff.hunks:
        for piece in passage(diff.lines, hunk, diff.marking.spans(), Sides((), ())):
            yield piece.change != "kept", piece.text.decode()


def theirs(old, new):
    peer = diff_match_patch()
    peer.Diff_Timeout = 0
    pieces = peer.diff_main(old, new)
    peer.diff_cleanupSemantic(pieces)
    return [(kind != peer.DIFF_EQUAL, text) for kind, text in pieces]


def count(pieces):
    places = [list(run) for is_marked, run in groupby(pieces, lambda piece: piece[0]) if is_marked]
    return Counter(blocks=1, places=len(places), text=sum(len(text) for run in places for _, text in run))


def report(name, mine, peer):
    ratios = [f"{key} {mine[key]:,} / {peer[key]:,} = {mine[key] / peer[key]:.2f}" for key in LIMITS]
    print(f"{name}: {mine['blocks']:,} blocks", *ratios, sep=", ", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("clones", nargs="+")
    parser.add_argument("--commits", type=int, default=100, help="of each clone")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    all_mine, all_peer = Counter(), Counter()
    for clone in options.clones:
        mine, peer = Counter(), Counter()
        for old, new in blocks(clone, options.commits, options.seed):
            mine += count(ours(old, new))
            peer += count(theirs(old, new))
        report(clone, mine, peer)
        all_mine, all_peer = all_mine + mine, all_peer + peer
    report("all", all_mine, all_peer)
    return int(any(all_mine[key] > limit * all_peer[key] for key, limit in LIMITS.items()))


if __name__ == "__main__":
    sys.exit(main())
