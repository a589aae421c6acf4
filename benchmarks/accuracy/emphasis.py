"""Checks that emphasis tells the truth on seeded commits of real histories, beside delta if it is given.

    python benchmarks/accuracy/emphasis.py CLONE... [--commits 200] [--seed 1] [--delta PROGRAM] [--show]

A block is a run of removed and added lines that has both. A word is a run of letters, digits and `_`.
It is new, or removed, if the block's other side lacks it. It is kept if it lies in a run of three words
that stands once on each side. In blocks with emphasis, at most 1% of new and of removed words may be plain.
The counts come from the JSON report, and the terminal must tint the same characters.
"""

import argparse
import json
import random
import re
import sys
import tempfile
from collections import Counter
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from programs import GIT_SES_DIFF, output

MAX_PLAIN_SHARE = 0.01
WORD = re.compile(r"\w+")
STYLE = re.compile(r"\x1b\[([\d;]*)([mK])")


class Line(NamedTuple):
    sign: str
    text: str
    marked: set[int]  # Indices into the text.

    def marked_text(self):
        """Without white space, which the terminal may spell out or expand."""
        return re.sub(r"[\s·⇥]", "", "".join(self.text[index] for index in sorted(self.marked)))


def report_lines(report, as_shown=False):
    """A view gives a moved line its own colour and marks only its edits, so `as_shown` takes those."""
    signs = {"kept": " ", "removed": "-", "added": "+"}
    for file in report["files"]:
        for hunk in file["hunks"]:
            yield Line("@", "", set())
            for line in hunk["lines"]:
                spans = (line.get("move", line) if as_shown else line)["spans"]
                marked = {index for span in spans for index in range(*span)}
                yield Line(signs[line["kind"]], line["text"].rstrip("\n"), marked)


def terminal_lines(shown):
    """Text is marked where its background differs from that of the line's sign."""
    for row in shown.decode(errors="replace").split("\n"):
        text, backgrounds, background = "", [], ""
        parts = STYLE.split(row)
        for piece, codes, command in zip(
            ["", *parts[3::3]], ["0", *parts[1::3]], ["m", *parts[2::3]], strict=True
        ):
            for code in re.findall(r"[34]8;5;\d+|[34]8;2;\d+;\d+;\d+|\d+", codes or "0") * (command == "m"):
                background = "" if code in ("0", "49") else code if code.startswith("4") else background
            text += piece
            backgrounds += [background] * len(piece)
        if not parts[0] and not text.startswith(("\\", "--- ", "+++ ")):
            marked = {index for index, color in enumerate(backgrounds[1:]) if color != backgrounds[0]}
            yield Line(text[:1], text[1:], marked)
        elif not text.startswith("\\"):
            yield Line(" ", "", set())


def blocks(lines):
    for changed, group in groupby(lines, lambda line: line.sign in ("-", "+")):
        block = list(group)
        sides = [[line for line in block if line.sign == sign] for sign in "-+"]
        if changed and all(sides):
            yield sides


def words(side):
    """Each word, and whether any of it is marked."""
    return [
        (word[0], not line.marked.isdisjoint(range(*word.span())))
        for line in side
        for word in WORD.finditer(line.text)
    ]


def triples(found):
    texts = [text for text, _ in found]
    return list(zip(texts, texts[1:], texts[2:], strict=False))


def count(old, new):
    counts = Counter({"blocks": 1})
    if not any(line.marked for line in old + new):
        return counts
    counts["blocks with emphasis"] = 1
    counts["spans"] = sum(index - 1 not in line.marked for line in old + new for index in line.marked)
    before, after = words(old), words(new)
    for name, own, other in ("removed", before, after), ("new", after, before):
        known = {text for text, _ in other}
        marks = [marked for text, marked in own if text not in known]
        counts[name] += len(marks)
        counts[f"{name} plain"] += marks.count(False)
        here, there = Counter(triples(own)), Counter(triples(other))
        starts = [index for index, triple in enumerate(triples(own)) if here[triple] == there[triple] == 1]
        kept = {start + offset for start in starts for offset in range(3)}
        counts["kept"] += len(kept)
        counts["kept marked"] += sum(own[index][1] for index in kept)
    return counts


def disagreements(reported, shown):
    """The lines whose marks the terminal lacks. Text that it would escape is left out."""
    wanted = Counter(
        (line.sign, line.marked_text())
        for line in reported
        if line.text.isascii() and line.text.replace("\t", " ").isprintable() and line.marked_text()
    )
    return (wanted - Counter((line.sign, line.marked_text()) for line in shown)).total()


def show(commit, old, new):
    print(commit)
    for line in old + new:
        runs = groupby(enumerate(line.text), lambda item, line=line: item[0] in line.marked)
        texts = [(marked, "".join(char for _, char in chars)) for marked, chars in runs]
        print(line.sign + "".join(f"«{text}»" if marked else text for marked, text in texts))


def measure(clone, commit, options, totals):
    revisions = f"{commit}^", commit
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "report.json")
        flags = "--no-config", "--color=always", "--theme=dark", f"--report=json={path}"
        shown = output(clone, options.program, *flags, *revisions, "--")
        report = json.loads(path.read_bytes())
    totals["ses-diff"]["disagreements"] += disagreements(report_lines(report, True), terminal_lines(shown))
    for old, new in blocks(report_lines(report)):
        totals["ses-diff"] += (counts := count(old, new))
        if options.show and counts["new plain"] + counts["removed plain"] + counts["kept marked"]:
            show(commit, old, new)
    if options.delta:
        patch = output(clone, "git", "diff", *revisions, "--")
        flags = "--no-gitconfig", "--color-only", "--dark", "--syntax-theme=none", "--max-line-length=0"
        for old, new in blocks(terminal_lines(output(clone, options.delta, *flags, given=patch))):
            totals["delta"] += count(old, new)


def share(part, whole):
    return f"{part:,} of {whole:,} ({part / max(whole, 1):.2%})"


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("clones", nargs="+")
    parser.add_argument("--commits", type=int, default=200, help="in all, shared among the clones")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--delta", help="the path of delta")
    parser.add_argument("--program", default=GIT_SES_DIFF)
    parser.add_argument("--show", action="store_true", help="print each block that has a wrong word")
    options = parser.parse_args()
    totals = {name: Counter() for name in ["ses-diff"] + ["delta"] * bool(options.delta)}
    for turn, clone in enumerate(options.clones):
        history = output(clone, "git", "rev-list", "--min-parents=1", "--no-merges", "HEAD").decode().split()
        wanted = len(range(turn, options.commits, len(options.clones)))
        for commit in random.Random(options.seed).sample(history, min(wanted, len(history))):
            measure(clone, commit, options, totals)
    for name, counts in totals.items():
        print(name)
        print("  blocks with emphasis     ", share(counts["blocks with emphasis"], counts["blocks"]))
        print("  new words left plain     ", share(counts["new plain"], counts["new"]))
        print("  removed words left plain ", share(counts["removed plain"], counts["removed"]))
        print("  kept words marked        ", share(counts["kept marked"], counts["kept"]))
        print("  spans                    ", f"{counts['spans']:,}")
    ours = totals["ses-diff"]
    print("Lines that the terminal marks otherwise than the report:", ours["disagreements"])
    too_plain = any(ours[f"{name} plain"] > MAX_PLAIN_SHARE * ours[name] for name in ("new", "removed"))
    return int(too_plain or ours["disagreements"] > 0 or not ours["new"])


if __name__ == "__main__":
    sys.exit(main())
