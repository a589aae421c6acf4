"""Measures --fold on real commits: how many rows it saves, and whether it loses anything.

    python benchmarks/accuracy/folds.py rows [--commits N] CLONE...
    python benchmarks/accuracy/folds.py losses [--commits N] CLONE...

`rows` takes each clone's latest commits whose subjects tell of a renaming or a migration, and that have
at least 20 changed blocks. It counts the view's rows at 120 columns, with and without folds.

`losses` takes the latest commits of any kind. It rebuilds each new text from the old one, the lines that are
shown, and what the folds name. Then it plants an odd edit in a folded line, and looks for it in the view.
"""

import argparse
import random
import re
from collections import Counter, defaultdict
from functools import cache
from pathlib import Path
from statistics import median

from moves import pairs_of
from programs import git

from ses_diff.comparison import compare
from ses_diff.comparison.folds import with_folds
from ses_diff.comparison.moves import link_moves
from ses_diff.model.file_diff import ChangeSet
from ses_diff.model.options import DiffOptions
from ses_diff.renderers import reading_for, render
from ses_diff.renderers.fold_rows import Shown, folded_hunks
from ses_diff.renderers.view import View
from ses_diff.tokenizers.tokens import decode

SUBJECTS = {
    "renaming": re.compile(r"(?i)\brenam(?:e|ed|ing) .*(?: to |->)|\bs/\S+/\S+"),
    "migration": re.compile(r"(?i)\breplaced? \S+ (?:with|by) \S+|\buse \S+ instead of \S+"),
}
LEAST_BLOCKS = 20
PLAIN = View(for_reading=True, titles=True, line_numbers=True, wrap=True, width=120)
FOLDED = PLAIN._replace(fold=True)
ODD = "planted0ddity"


def compared(pairs):
    reading = reading_for("unified", FOLDED)
    diffs = with_folds(link_moves(compare(old, new, DiffOptions(), reading) for old, new in pairs))
    return [diff for diff in diffs if diff.differs]


def drawn(diffs, view):
    return "".join(render("unified", ChangeSet(diffs), view))


def commits(clone):
    log = git(clone, "log", "--no-merges", "--min-parents=1", "--format=%H %s").decode(errors="replace")
    return [line.partition(" ")[::2] for line in log.split("\n") if line]


def count_rows(clones, most):
    for kind, pattern in SUBJECTS.items():
        results = []
        for clone in clones:
            start = len(results)
            for commit, subject in commits(clone):
                if len(results) - start < most and pattern.search(subject):
                    diffs = compared(pairs_of(clone, commit))
                    if sum(len(diff.changes) for diff in diffs) >= LEAST_BLOCKS:
                        folded, plain = (drawn(diffs, view).count("\n") for view in (FOLDED, PLAIN))
                        results.append((folded / plain, folded, plain))
                        print(f"{folded / plain:4.0%} of {plain:5}  {clone} {commit[:10]} {subject[:70]}")
        shares, folded, plain = zip(*results, strict=True)
        print(
            f"{kind}: {len(results)} commits, {sum(folded):,} of {sum(plain):,} rows"
            f" ({sum(folded) / sum(plain):.0%}), median {median(shares):.0%}, worst {max(shares):.0%},"
            f" {sum(share <= 0.35 for share in shares)} at 35% or less\n"
        )


def is_made_by(edits, old, new):
    """Whether the edits, made in their order and nothing else, can turn `old` into `new`."""

    @cache
    def can_finish(done, i, j):
        if done == len(edits):
            return old[i:] == new[j:]
        removed, added = edits[done]
        while True:
            fits = old.startswith(removed, i) and new.startswith(added, j)
            if fits and can_finish(done + 1, i + len(removed), j + len(added)):
                return True
            if i == len(old) or old[i] != new[j : j + 1]:
                return False
            i, j = i + 1, j + 1

    return can_finish(0, 0, 0)


def is_rebuilt(diff, diffs):
    """Each changed line is shown or in a fold, once. A move is rebuilt but for its indentation."""
    old, new = diff.lines
    shown = [part.hunk for part in folded_hunks(diff) if isinstance(part, Shown)]
    pieces = [change for hunk in shown for change in hunk.changes] + [fold.lines for fold in diff.folds]
    for side in "old", "new":
        if sorted(k for piece in pieces for k in piece.on(side)) != [
            k for change in diff.changes for k in change.on(side)
        ]:
            return False
    for _, (i1, i2, j1, j2), edits, move in diff.folds:
        if not move and not is_made_by(edits, decode(old.raw(i1, i2)), decode(new.raw(j1, j2))):
            return False
        if move and j1 < j2:
            source = diffs[diffs.index(diff) + (move.file.offset if move.file else 0)].lines.old
            if b" ".join(new.raw(j1, j2).split()) not in b" ".join(
                source.raw(move.there.start, move.there.stop).split()
            ):
                return False
    return True


def shows_planted_edit(pairs, diff, index):
    lines = diff.new.data.split(b"\n")
    lines[index] = re.sub(rb"(?=\r?$)", f" {ODD}".encode(), lines[index], count=1)
    planted = [(old, new._replace(data=b"\n".join(lines)) if new == diff.new else new) for old, new in pairs]
    text = drawn(compared(planted), FOLDED._replace(wrap=False))
    return any(ODD in row and "⋯" not in row for row in text.split("\n"))


def count_losses(clones, most):
    counts, chance = Counter(), random.Random(0)
    for clone in clones:
        for commit, _ in commits(clone)[:most]:
            diffs = compared(pairs := pairs_of(clone, commit))
            counts["commits"] += bool(pairs)
            folded_lines = defaultdict(list)
            for diff in diffs:
                counts.update(fold.kind for fold in diff.folds)
                if diff.folds and diff.folds[0].kind != "generated file":
                    if not is_rebuilt(diff, diffs):
                        counts["NOT REBUILT"] += 1
                        print("not rebuilt:", clone, commit, diff.path)
                    for fold in diff.folds:
                        folded_lines[fold.kind] += [(diff, index) for index in fold.lines.new]
            for lines in filter(None, folded_lines.values()):
                counts["planted"] += 1
                if not shows_planted_edit(pairs, *chance.choice(lines)):
                    counts["PLANTED AND NOT SHOWN"] += 1
                    print("not shown:", clone, commit)
    print(dict(counts))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("what", choices=["rows", "losses"])
    parser.add_argument(
        "--commits", type=int, help="Of each clone. Default: 10 of a kind for rows, else 110."
    )
    parser.add_argument("clones", nargs="+", type=Path)
    arguments = parser.parse_args()
    if arguments.what == "rows":
        count_rows(arguments.clones, arguments.commits or 10)
    else:
        count_losses(arguments.clones, arguments.commits or 110)
