"""Applies patches to targets that have drifted, beside GNU patch (--fuzz=0) and git apply.

A case is wrong if we apply a patch that both refuse, give a result that neither gives, or refuse a
patch on the very file that it was made from. Prints each wrong case and the totals, and exits 1 if
there is any. Cases in which both agree and we refuse are counted, and --refusals prints them.

With --format, GNU diff writes context or normal diffs. git apply reads neither. It gets the unified twin
of a context diff, and GNU patch alone judges a normal one.
"""

from __future__ import annotations

import argparse
import os
import random
import re
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import ses_diff

WRONG = ("applied what both refuse", "a result that neither gives", "refused its own file")
REFUSALS = ("both apply; we take it for applied", "both apply; we refuse")
_BATCH = 500
_WRITERS = ("git", "GNU diff", "ses-diff")
_CONTEXTS = (0, 1, 2, 3, 3, 5)


class Case(NamedTuple):
    seed: int
    writer: str
    context: int
    reverse: bool
    old: bytes
    new: bytes
    target: bytes
    applied_already: bool  # Before the target drifted.

    @property
    def name(self) -> str:
        return f"f{self.seed}"


def make_case(seed: int) -> Case:
    dice = random.Random(seed)
    words = dice.choice([2, 4, 12, 1000])

    def lines(count: int) -> list[bytes]:
        return [dice.choice([b"\n", *[b"%d\n" % dice.randrange(words)] * 7]) for _ in range(count)]

    def edited(text: list[bytes], times: int) -> list[bytes]:
        text = list(text)
        for _ in range(times):
            at = dice.choice([0, len(text), *[dice.randint(0, len(text))] * 2])
            kind, size = dice.choice(["gain", "gain", "lose", "replace", "repeat"]), dice.randint(1, 3)
            if kind == "repeat":
                start = dice.choice([max(at - size, 0), dice.randint(0, len(text))])
                text[at:at] = text[start : start + dice.choice([size, 8])]
            else:
                at = at if kind == "gain" else max(min(at, len(text) - size), 0)
                text[at : at + size * (kind != "gain")] = lines(size * (kind != "lose"))
        return text

    def joined(text: list[bytes], unended: bool) -> bytes:
        return b"".join(text).removesuffix(b"\n" * unended)

    old = lines(dice.choice([0, 1, 3, 6, 12, 30])) * dice.choice([1, 1, 3])
    unended = dice.random() < 0.1
    while True:
        sides = [(old, unended), (edited(old, dice.randint(1, 3)), unended != (dice.random() < 0.08))]
        if joined(*sides[0]) != joined(*sides[1]):
            break
    reverse, applied_already = dice.random() < 0.4, dice.random() < 0.2
    base, unended = sides[reverse != applied_already]
    drifts = dice.choice([0, 0, 1] if applied_already else [0, 1, 1, 1, 2, 3])
    target = joined(edited(base, drifts), unended != (dice.random() < 0.04))
    writer, context = dice.choice(_WRITERS), dice.choice(_CONTEXTS)
    return Case(seed, writer, context, reverse, joined(*sides[0]), joined(*sides[1]), target, applied_already)


def write_patches(cases: list[Case], folder: Path, form: str = "unified") -> dict[Case, bytes]:
    """One run of git or GNU diff writes the patches of every case with the same context."""
    patches = {}
    for writer, context in {(case.writer, case.context) for case in cases}:
        group = {case.name: case for case in cases if (case.writer, case.context) == (writer, context)}
        if writer == "ses-diff":
            for name, case in group.items():
                names = {"old_name": f"a/{name}", "new_name": f"b/{name}"}
                patches[case] = ses_diff.diff(case.old, case.new, context=context, **names).render().encode()
            continue
        root = folder / f"{writer}{context}"
        _fill(root / "a", {name: case.old for name, case in group.items()})
        _fill(root / "b", {name: case.new for name, case in group.items()})
        command = ["git", "diff", "--no-index", "--no-prefix"] if writer == "git" else ["diff", "-r"]
        flag = {"unified": f"-U{context}", "context": f"-C{context}", "normal": "--normal"}[form]
        output = _run([*command, flag, "a", "b"], root).stdout
        for patch in re.split(rb"(?m)^(?=diff )", output)[1:]:
            name = patch.partition(b"\n")[0].rpartition(b"/")[2].decode()
            index = f"Index: a/{name}\n" * (form == "normal")  # GNU patch does not read the `diff` line.
            patches[group[name]] = index.encode() + patch
    return patches


def gnu_results(patches: dict[Case, bytes], folder: Path) -> dict[Case, bytes | None]:
    """None for a refusal. GNU patch goes on to the next file after one, and leaves a .rej file."""
    _fill(folder, {case.name: case.target for case in patches})
    for reverse in False, True:
        _gnu_patch([case for case in patches if case.reverse == reverse], patches, folder)
    return _results(patches, folder)


def _gnu_patch(cases: list[Case], patches: dict[Case, bytes], folder: Path) -> None:
    """A hunk can make GNU patch abort. That counts as a refusal, and the other cases are run again."""
    if not cases:
        return
    command = ["patch", "-p1", "--force", "--fuzz=0", "--no-backup-if-mismatch", *["-R"] * cases[0].reverse]
    if _run(command, folder, b"".join(patches[case] for case in cases)).returncode in (0, 1):
        return
    if len(cases) == 1:
        (folder / f"{cases[0].name}.rej").touch()
        return
    _fill(folder, {case.name: case.target for case in cases})
    for case in cases:
        (folder / f"{case.name}.rej").unlink(missing_ok=True)
    for half in cases[::2], cases[1::2]:
        _gnu_patch(half, patches, folder)


def git_results(patches: dict[Case, bytes], folder: Path) -> dict[Case, bytes | None]:
    """With --reject, git apply does the same. Only -U0 patches get --unidiff-zero."""
    _fill(folder, {case.name: case.target for case in patches})
    for reverse, zero in {(case.reverse, not case.context) for case in patches}:
        group = [
            patch for case, patch in patches.items() if (case.reverse, not case.context) == (reverse, zero)
        ]
        flags = ["--reject", "--whitespace=nowarn", *["-R"] * reverse, *["--unidiff-zero"] * zero]
        said = _run(["git", "apply", *flags], folder, b"".join(group)).stderr
        if len(re.findall(rb"(?m)^Appl(?:ied|ying) patch ", said)) != len(group):
            raise RuntimeError(f"git apply did not try every patch: {said[-500:]!r}")
    return _results(patches, folder)


def verdict(case: Case, patch: bytes, gnu: bytes | None, git: bytes | None) -> str:
    before, after = (case.new, case.old) if case.reverse else (case.old, case.new)
    try:
        ours = ses_diff.apply_patch(patch, case.target, reverse=case.reverse)
    except ses_diff.PatchError as refusal:
        if case.target == before:
            return WRONG[2]
        if gnu != git:
            return "the two differ; we refuse"
        if gnu is None:
            return "all refuse"
        if case.applied_already or case.target == after:
            return "both apply it a second time; we refuse"
        return REFUSALS[" already" not in str(refusal)]
    if ours not in (gnu, git) or (case.target == before and ours != after):
        return WRONG[0] if gnu is git is None else WRONG[1]
    if case.target == after:
        return "applied a second time, as one of the two does"
    return "all give the same result" if gnu == git else "the two differ; we give the result of one"


def judged(seeds: range, form: str = "unified") -> Iterator[tuple[str, Case, bytes]]:
    for start in range(0, len(seeds), _BATCH):
        with tempfile.TemporaryDirectory() as name:
            cases = [make_case(seed) for seed in seeds[start : start + _BATCH]]
            if form != "unified":
                cases = [case._replace(writer="GNU diff") for case in cases]
            patches = write_patches(cases, Path(name), form)
            gnu = git = gnu_results(patches, Path(name, "gnu"))
            if form != "normal":
                unified = patches if form == "unified" else write_patches(cases, Path(name))
                git = git_results(unified, Path(name, "git"))
        for case in cases:
            yield verdict(case, patches[case], gnu[case], git[case]), case, patches[case]


def _results(patches: dict[Case, bytes], folder: Path) -> dict[Case, bytes | None]:
    return {
        case: None if (folder / f"{case.name}.rej").exists() else (folder / case.name).read_bytes()
        for case in patches
    }


def _fill(folder: Path, files: dict[str, bytes]) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name, data in files.items():
        (folder / name).write_bytes(data)


def _run(command: list[str], folder: Path, stdin: bytes = b"") -> subprocess.CompletedProcess[bytes]:
    env = {
        "PATH": os.environ["PATH"],
        "LC_ALL": "C",
        "GIT_CONFIG_NOSYSTEM": "1",
        "GIT_CEILING_DIRECTORIES": str(folder.parent),
    }
    return subprocess.run(command, input=stdin, cwd=folder, env=env, capture_output=True)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=20_000)
    parser.add_argument("--format", choices=["unified", "context", "normal"], default="unified")
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--refusals", action="store_true", help="also print what only we refuse")
    args = parser.parse_args()
    totals: Counter[str] = Counter()
    for outcome, case, patch in judged(range(args.first_seed, args.first_seed + args.cases), args.format):
        totals[outcome] += 1
        if outcome in WRONG or (args.refusals and outcome in REFUSALS):
            print(f"{outcome}: seed {case.seed}{' -R' * case.reverse}: {patch!r} on {case.target!r}")
    for outcome in dict.fromkeys([*WRONG, *REFUSALS, *sorted(totals)]):
        print(f"{totals[outcome]:7,}  {outcome}")
    return int(any(totals[outcome] for outcome in WRONG))


if __name__ == "__main__":
    sys.exit(main())
