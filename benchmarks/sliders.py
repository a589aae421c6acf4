"""Counts misplaced blocks, ours against git's, where the right place is known by construction.

    python benchmarks/sliders.py [--seed N] [--show N] PATH...

Each case takes one whole unit out of a source file, or puts it back: a Python statement found by
`ast`, or a braced block in C, JavaScript or Rust, with its decorators, the comments above it and
the blank lines below (above, if it is the last in its parent).
Only cases with more than one answer count.
"""

import argparse
import ast
import random
import re
import subprocess
import tempfile
from collections import Counter, defaultdict
from pathlib import Path

from ses_diff.engine.budget import SMALL, align
from ses_diff.shape.lines.slide import slide
from ses_diff.shape.tighten import tighten
from ses_diff.tokenizers import intern_tokens, tokenize

LANGUAGES = {".py": "Python", ".c": "C", ".h": "C", ".js": "JavaScript", ".rs": "Rust"}
CASES_PER_FILE = 6
FILES_PER_LANGUAGE = 400
BRACES = re.compile(rb"""//[^\n]*|/\*.*?\*/|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])'|[{}\n]""", re.S)


def python_units(lines):
    try:
        tree = ast.parse(b"".join(lines))
    except (SyntaxError, ValueError):
        return
    for node in ast.walk(tree):
        if isinstance(node, ast.stmt) and node.end_lineno > node.lineno:
            start = min(part.lineno for part in [node, *getattr(node, "decorator_list", [])]) - 1
            if not lines[start].lstrip().startswith(b"elif"):
                yield with_leaders(lines, start, (b"#",)), node.end_lineno


def braced_units(lines):
    line, opened = 0, []
    for token in BRACES.findall(b"".join(lines)):
        line += token.count(b"\n")
        if token == b"{":
            opened.append(line)
        elif token == b"}" and opened and (start := opened.pop()) < line:
            # A brace on a line of its own belongs to the lines above, back to the last statement.
            if lines[start].strip() == b"{":
                while start and lines[start - 1].strip()[-1:] not in b";{}/":
                    start -= 1
            whole = re.match(rb"\s*(?!else|where)[A-Za-z_]", lines[start])
            if whole and indent(lines[start]) == indent(lines[line]) and lines[line].strip() in (b"}", b"};"):
                yield with_leaders(lines, start, (b"//", b"/*", b"*", b"#[", b"template")), line + 1


def indent(line):
    return len(line) - len(line.lstrip())


def with_leaders(lines, start, marks):
    while start and lines[start - 1].lstrip().startswith(marks):
        start -= 1
    return start


def ambiguous_units(path, lines):
    for start, end in (python_units if path.suffix == ".py" else braced_units)(lines):
        below = end
        while below < len(lines) and not lines[below].strip():
            below += 1
        if below < len(lines) and indent(lines[below]) >= indent(lines[start]):
            end = below
        else:
            while start and not lines[start - 1].strip():
                start -= 1
        if (start and lines[start - 1] == lines[end - 1]) or lines[end : end + 1] == [lines[start]]:
            yield start, end


def ours(old, new, slides):
    old, new = tokenize(old, "line"), tokenize(new, "line")
    ids = intern_tokens(old, new)
    changes = tighten(*ids, align(*ids, SMALL)[0], SMALL)
    changes = slide(old, new, ids, changes) if slides else changes
    return [k for i1, i2, j1, j2 in changes for k in [*range(i1, i2), *range(j1, j2)]]


def git(old, new, flag):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "old").write_bytes(old)
        Path(folder, "new").write_bytes(new)
        # With no context git first trims the files' common end, which hinders its sliding.
        command = ["git", "diff", "--no-index", "--no-ext-diff", "--no-color", "-U3", flag, "old", "new"]
        patch = subprocess.run(command, cwd=folder, capture_output=True, check=False).stdout
    changed, i, j = [], 0, 0
    for line in patch[patch.index(b"\n@@") + 1 :].split(b"\n"):
        if header := re.match(rb"@@ -(\d+)\S* \+(\d+)", line):
            i, j = int(header[1]) - 1, int(header[2]) - 1
        elif line.startswith((b"-", b"+")):
            changed.append(i if line.startswith(b"-") else j)
        i += line.startswith((b" ", b"-"))
        j += line.startswith((b" ", b"+"))
    return changed


TOOLS = {
    "ses-diff": lambda old, new: ours(old, new, True),
    "unslid": lambda old, new: ours(old, new, False),
    "git": lambda old, new: git(old, new, "--indent-heuristic"),
    "git, no heuristic": lambda old, new: git(old, new, "--no-indent-heuristic"),
}


def misplaced(lines, unit, changed):
    """Whether other text than the unit's is shown. Which blank lines go with it is not judged."""
    return [lines[k] for k in changed if lines[k].strip()] != [lines[k] for k in unit if lines[k].strip()]


def measure(paths, rng, show):
    counts = Counter()
    for path in rng.sample(paths, min(len(paths), FILES_PER_LANGUAGE)):
        lines = re.findall(rb"[^\n]*\n", path.read_bytes())
        units = sorted(set(ambiguous_units(path, lines))) if len(lines) < 4000 else []
        for start, end in rng.sample(units, min(len(units), CASES_PER_FILE)):
            texts = [b"".join(lines), b"".join(lines[:start] + lines[end:])]
            rng.shuffle(texts)
            counts["cases"] += 1
            for name, tool in TOOLS.items():
                changed = tool(*texts)
                wrong = misplaced(lines, range(start, end), changed)
                counts[name] += wrong
                if wrong and name == "ses-diff" and counts[name] <= show:
                    print(f"{path}:{start + 1}-{end} shown from line {changed[0] + 1}")
    return counts


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("paths", nargs="+", type=Path, help="source files, or folders of them")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--show", type=int, default=0, help="list this many of our misses per language")
    arguments = parser.parse_args()
    files = defaultdict(list)
    for root in arguments.paths:
        for path in sorted(root.rglob("*")) if root.is_dir() else [root]:
            if path.suffix in LANGUAGES and path.is_file():
                files[LANGUAGES[path.suffix]].append(path)
    print("| Language | Cases |", " | ".join(TOOLS), "|")
    for name, paths in files.items():
        counts = measure(paths, random.Random(arguments.seed), arguments.show)
        if cases := counts["cases"]:
            shares = (f"{counts[tool]} ({counts[tool] / cases:.1%})" for tool in TOOLS)
            print(f"| {name} | {cases} |", " | ".join(shares), "|", flush=True)


if __name__ == "__main__":
    main()
