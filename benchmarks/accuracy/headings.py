"""Counts right hunk headings on real source: ours, git's, and those of another ses-diff.

    python benchmarks/accuracy/headings.py [--seed N] [--files N] [--other PROGRAM] [--show N] FOLDER...

Random lines with text on them are changed, and each program makes a patch with no context. A heading is right
if it is the line that names the innermost declaration around the change, or is empty where there is none.
It needs universal-ctags, shfmt, rustc, and node with the packages typescript and postcss on NODE_PATH.
"""

import argparse
import random
import re
import subprocess
import sys
import tempfile
from collections import defaultdict
from pathlib import Path

from heading_judges import by_ast, by_ctags, by_markdown_it, by_node, by_rustc, by_shfmt

LINES_PER_FILE = 8
# The files' ending, git's name for its rules, and the judge.
LANGUAGES = {
    "C": (".c", "cpp", by_ctags),
    "C++": (".cc .cpp .hpp", "cpp", by_ctags),
    "C headers": (".h", "cpp", by_ctags),
    "C#": (".cs", "csharp", by_ctags),
    "CSS": (".css", "css", by_node),
    "Go": (".go", "golang", by_ctags),
    "Java": (".java", "java", by_ctags),
    "JavaScript": (".js", "default", by_node),
    "Kotlin": (".kt", "kotlin", by_ctags),
    "Markdown": (".md", "markdown", by_markdown_it),
    "PHP": (".php", "php", by_ctags),
    "Python": (".py", "python", by_ast),
    "Ruby": (".rb", "ruby", by_ctags),
    "Rust": (".rs", "rust", by_rustc),
    "Shell": (".sh", "bash", by_shfmt),
    "TypeScript": (".ts", "default", by_node),
}


def sample(paths, count, chooser):
    """Distinct UTF-8 files of 30 to 5,000 lines, with their lines."""
    found = {}
    for path in chooser.sample(paths, len(paths)):
        try:
            lines = path.read_bytes().decode("utf-8-sig").split("\n")
        except (OSError, UnicodeError):
            continue
        if 30 <= len(lines) <= 5000 and lines not in found.values():
            found[path] = lines
        if len(found) == count:
            break
    return found


def headings(command, folder):
    """By the new file's name and line."""
    patch = subprocess.run([*command, "-U0", "old", "new"], cwd=folder, capture_output=True)
    if patch.returncode != 1:
        sys.exit(f"{command[0]} failed: {patch.stderr.decode()}")
    found, name = {}, None
    for line in patch.stdout.decode(errors="replace").split("\n"):
        if match := re.match(r"\+\+\+ (?:b/)?new/(\S+)", line):
            name = match[1]
        elif match := re.match(r"@@ \S+ \+(\d+)\S* @@(.*)", line):
            found[name, int(match[1])] = match[2].strip()
    return found


def write_cases(files, judged, folder, chooser):
    """Writes the old and new files, and gives each change's path and right heading."""
    cases = {}
    for number, (path, spans) in enumerate(judged.items()):
        lines, name = files[Path(path)], f"{number}{Path(path).suffix}"
        # Every other line, so that no two changes join.
        choices = [line for line in range(chooser.choice([1, 2]), len(lines), 2) if lines[line - 1].strip()]
        old = list(lines)
        for line in chooser.sample(choices, min(LINES_PER_FILE, len(choices))):
            old[line - 1] += f" was{line}"
            first = max((first for first, last in spans if first < line <= last), default=None)
            cases[name, line] = path, lines[first - 1].strip() if first else ""
        for side, text in ("old", old), ("new", lines):
            (folder / side).mkdir(exist_ok=True)
            (folder / side / name).write_bytes("\n".join(text).encode())
    return cases


def is_right(heading, expected):
    """The programs cut a long line at 80 bytes, and ours adds the name that follows an unnamed struct."""
    if len(expected.encode()) > 80:
        return len(heading.encode()) > 60 and expected.startswith(heading)
    return heading == expected or (bool(expected) and heading.startswith(expected + " ..."))


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--files", type=int, default=60, help="for each language")
    parser.add_argument("--other", help="another ses-diff, such as an earlier release")
    parser.add_argument("--show", type=int, default=0, help="wrong headings to print for each language")
    parser.add_argument("--only", action="append", choices=LANGUAGES)
    arguments = parser.parse_args()
    by_ending = defaultdict(list)
    for path in sorted(path for folder in arguments.folders for path in folder.rglob("*.*")):
        by_ending[path.suffix].append(path)
    commands = {"ses-diff": [sys.executable, "-m", "ses_diff", "-rp"]}
    if arguments.other:
        commands["other"] = [arguments.other, "-rp"]
    commands["git"] = ["git", "-c", "core.attributesFile=attributes", "diff", "--no-index"]
    print("| Language | Changes |", " | ".join(commands), "|\n|---|--:|" + "--:|" * len(commands))
    for language in arguments.only or LANGUAGES:
        endings, driver, judge = LANGUAGES[language]
        chooser = random.Random(arguments.seed)
        files = sample([path for end in endings.split() for path in by_ending[end]], arguments.files, chooser)
        if not files:
            continue
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            (folder / "attributes").write_text(f"* diff={driver}\n")
            cases = write_cases(files, judge(files), folder, chooser)
            answers = [headings(command, folder) for command in commands.values()]
        # Among equal lines, a program may show the change at another one.
        cases = {key: case for key, case in cases.items() if all(key in found for found in answers)}
        wrong = [[key for key in cases if not is_right(found[key], cases[key][1])] for found in answers]
        shares = (f"{1 - len(keys) / len(cases):.1%}" for keys in wrong)
        print(f"| {language} | {len(cases)} |", " | ".join(shares), "|", flush=True)
        for key in chooser.sample(wrong[0], min(arguments.show, len(wrong[0]))):
            print(f"    {cases[key][0]}:{key[1]}: {answers[0][key]!r}, not {cases[key][1][:80]!r}")


if __name__ == "__main__":
    main()
