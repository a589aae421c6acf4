"""Counts the lines of real commits that we call moved, and that `git diff --color-moved` does.

    python benchmarks/accuracy/moves.py [--commits N] [--seed N] [--show N] [--missed N] CLONE...

git runs with `--color-moved=blocks --color-moved-ws=allow-indentation-change`. Blank lines do not count.
--show prints a seeded sample of our moves, to be read and judged, and --missed one of the blocks that only
git calls moved, for no plain reason.
"""

import argparse
import random
import re
import time
from collections import Counter
from itertools import groupby, product
from pathlib import Path

from programs import git, read_blobs

from ses_diff.comparison import compare
from ses_diff.comparison.moves import link_moves
from ses_diff.model.options import FOR_DISPLAY, DiffOptions
from ses_diff.model.source import FILE, Source, absent
from ses_diff.shape.blocks import cut
from ses_diff.shape.lines.move_candidates import is_import

MOST_FILES = 100  # A larger commit is left out, so that one import of a library does not decide the counts.
SHOWN_LINES = 8
MOVED = b"\x1b[35m"
COLORS = re.compile(rb"\x1b\[[0-9;]*m")


def pairs_of(clone, commit):
    """The commit's files in git's order, or none if it has too many."""
    raw = git(clone, "diff-tree", "-r", "-z", "-M", f"{commit}^", commit).split(b"\0")
    fields, sides = (field.decode(errors="replace") for field in raw), []
    while entry := next(fields):
        old_mode, new_mode, old_blob, new_blob, status = entry[1:].split()
        old_path = next(fields)
        sides += (old_path, old_blob), (next(fields) if status[0] == "R" else old_path, new_blob)
        if "160000" in (old_mode, new_mode) or status == "T":
            return []
    if len(sides) > 2 * MOST_FILES:
        return []
    blobs = read_blobs(clone, [blob for _, blob in sides])
    sources = [
        Source(path, blobs[blob], path=path, mode=FILE) if blob in blobs else absent(path, path)
        for path, blob in sides
    ]
    return list(zip(sources[::2], sources[1::2], strict=True))


def moved_by_git(clone, commit):
    """The text of each line that git calls moved, by (file's number, side, line's index)."""
    colors = ["-c", "color.diff.oldMoved=magenta", "-c", "color.diff.newMoved=magenta"]
    flags = ["--color", "--color-moved=blocks", "--color-moved-ws=allow-indentation-change", "-M", "-U0"]
    found, file, indices = {}, -1, None
    for colored in git(clone, *colors, "diff", *flags, f"{commit}^", commit).split(b"\n"):
        line = COLORS.sub(b"", colored)
        if line.startswith(b"diff --git"):
            file, indices = file + 1, None
        elif header := re.match(rb"@@ -(\d+)\S* \+(\d+)", line):
            indices = [int(number) - 1 for number in header.groups()]
        elif indices and line[:1] in (b"-", b"+"):
            side = int(line[:1] == b"+")
            if colored.startswith(MOVED) and line[1:].strip():
                found[file, side, indices[side]] = line[1:]
            indices[side] += 1
    return found


def moved_by_us(files):
    """Each changed line of a move, keyed as git's are: its end of the move, and its text with [[edits]]."""
    found = {}
    for number, texts in enumerate(files):
        for side, moved in enumerate(texts.moves or ()):
            lines = (texts.lines.old, texts.lines.new)[side]
            for index in (k for change in texts.changes for k in range(*change[2 * side : 2 * side + 2])):
                if index in moved.ends and (line := lines.raw(index, index + 1).rstrip(b"\n")).strip():
                    parts = cut(line, moved.marks.get(index, []))
                    text = "".join(f"[[{part}]]" if k % 2 else part for k, part in enumerate(parts))
                    found[number, side, index] = moved.ends[index], text
    return found


def reasons_against(files, lines):
    """For each line that only git calls moved, the plain reason why it is not, or "other"."""
    opposite = {}  # For each changed line, the stripped lines of the other side of its hunk.
    for number in {key[0] for key in lines}:
        texts = files[number]
        for hunk, side in product(texts.hunks, (0, 1)):
            other, ranges = (texts.lines.new, texts.lines.old)[side], [(c[:2], c[2:]) for c in hunk.changes]
            stripped = {other.raw(k, k + 1).strip() for each in ranges for k in range(*each[1 - side])}
            opposite |= {(number, side, k): stripped for each in ranges for k in range(*each[side])}

    def reason(key, text):
        if key not in opposite:
            return "our diff keeps it"
        return "in the same hunk" if text in opposite[key] else "import" if is_import(text) else "other"

    return {key: reason(key, line.strip()) for key, line in lines.items()}


def excerpt(title, lines):
    if len(lines) > SHOWN_LINES:
        lines = [*lines[: SHOWN_LINES // 2], f"... {len(lines)} lines", *lines[-SHOWN_LINES // 2 :]]
    return "\n".join([title, *(f"    {line.strip()[:100]!a}" for line in lines)])


def measure(clone, commit, counts, moves, missed):
    pairs = pairs_of(clone, commit)
    start = time.process_time()
    files = [compare(*pair, DiffOptions(), FOR_DISPLAY) for pair in pairs]
    if not any(file.text_differs for file in files):
        return
    compared = time.process_time()
    files = list(link_moves(files))
    counts["ms to compare"] += 1000 * (compared - start)
    counts["ms for moves"] += 1000 * (time.process_time() - compared)
    ours, theirs = moved_by_us(files), moved_by_git(clone, commit)
    reasons = reasons_against(files, {key: theirs[key] for key in sorted(theirs.keys() - ours.keys())})
    only_git = [key for key, reason in reasons.items() if reason == "other"]
    counts.update({"commits": 1, "ours": len(ours), "git": len(theirs), "both": len(ours.keys() & theirs)})
    counts.update(f"git alone ({reason})" for reason in reasons.values())
    for (file, side, end), keys in groupby(ours, lambda key: (key[0], key[1], ours[key][0])):
        if side:
            counts.update({"moves": 1, "across files": bool(end.file), "edited": any(end.edits)})
            source = f"{end.file.path if end.file else ''}:{end.there.start + 1} {end.edits}"
            title = f"{commit[:8]} {files[file].path}:{end.here.start + 1} from {source}"
            moves.append(excerpt(title, [ours[key][1] for key in keys]))
    for (file, side, _), run in groupby(enumerate(only_git), lambda at: (*at[1][:2], at[1][2] - at[0])):
        if side:
            keys = [key for _, key in run]
            lines = [theirs[key].decode(errors="replace") for key in keys]
            missed.append(excerpt(f"{commit[:8]} {files[file].path}:{keys[0][2] + 1}, git alone", lines))


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("clones", nargs="+", type=Path)
    for name, default in ("commits", 300), ("seed", 1), ("show", 0), ("missed", 0):
        parser.add_argument(f"--{name}", type=int, default=default)
    arguments = parser.parse_args()
    rng, total, moves, missed = random.Random(arguments.seed), Counter(), [], []
    for clone in arguments.clones:
        commits = git(clone, "rev-list", "--min-parents=1", "--max-parents=1", "HEAD").decode().split()
        for commit in rng.sample(commits, min(arguments.commits, len(commits))):
            measure(clone, commit, total, moves, missed)
    for found, count in (moves, arguments.show), (missed, arguments.missed):
        for text in rng.sample(found, min(count, len(found))):
            print(text)
    print(", ".join(f"{name}: {count:.0f}" for name, count in total.items()))


if __name__ == "__main__":
    main()
