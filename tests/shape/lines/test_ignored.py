import random
import re
import subprocess
from itertools import combinations, pairwise

import pytest
from support.examples import examples

from ses_diff.shape.alignment import Alignment
from ses_diff.shape.lines.ignored import significant_hunks
from ses_diff.tokenizers import tokenize
from ses_diff.tokenizers.ignore import Ignore, intern_ignoring, strip_cr

FLAGS = {
    "-w": {"all_space": True},
    "-b": {"space_change": True},
    "-Z": {"trailing_space": True},
    "-i": {"case": True},
    "-B": {"blank_lines": True},
    "--strip-trailing-cr": {"strip_cr": True},
    "-I^#": {"matching": ("^#",)},
}
COMBINATIONS = [flags for size in (1, 2, 3, len(FLAGS)) for flags in combinations(FLAGS, size)]


def hunks(old, new, flags, context=3):
    ignore = Ignore(**{name: value for flag in flags for name, value in FLAGS[flag].items()})
    old, new = (tokenize(strip_cr(data) if ignore.strip_cr else data, "line") for data in (old, new))
    changes = Alignment(old, new, intern_ignoring(old, new, ignore), False).changes
    return significant_hunks(old, new, changes, context, ignore)


def gnu_diff(folder, old, new, *flags):
    if "-i" in flags:  # GNU diff 3.8 folds only ASCII, where 3.12 folds every script.
        old, new = (data.replace("É".encode(), "é".encode()) for data in (old, new))
    (folder / "old").write_bytes(old)
    (folder / "new").write_bytes(new)
    return subprocess.run(["diff", *flags, "old", "new"], cwd=folder, capture_output=True)


def disturbed(rng, lines):
    lines = list(lines)
    for _ in range(rng.randint(1, 2)):
        at = rng.randrange(len(lines))
        line = lines[at]
        lines[at] = rng.choice(
            [
                *(line.upper(), b" " + line, line.replace(b" ", b""), line.replace(b" ", b"\t\f")),
                *(line.replace(b"\n", end) for end in (b" \n", b"\r\n", b"\r\r\n", b"\v\n", b"\xc2\xa0\n")),
                *(line + more for more in (b"\n", b" \n", b"\r\n", b"# note\n")),
                line.replace("é".encode(), "É".encode()),
                b"",
            ]
        )
    return b"".join(lines)[: rng.choice([None, None, None, -1])]


@pytest.mark.parametrize("flags", COMBINATIONS, ids="".join)
def test_the_flags_give_gnu_diffs_exit_status(tmp_path, flags):
    rng = random.Random("".join(flags))
    for _ in range(examples(25)):
        lines = [rng.choice([f"é {i} x\n", f"a {i}\n", f"# {i}\n", "\n"]).encode() for i in range(6)]
        old, new = b"".join(lines), disturbed(rng, lines)
        assert bool(hunks(old, new, flags)) == gnu_diff(tmp_path, old, new, *flags).returncode, (old, new)


@pytest.mark.parametrize("context", [0, 1, 3])
def test_the_changes_shown_are_those_that_gnu_diff_shows(tmp_path, context):
    rng = random.Random(context)
    old = [b"line %d\n" % i for i in range(40)]
    for _ in range(60):
        new = list(old)
        for at in sorted(rng.sample(range(40), 6), reverse=True):
            new.insert(at, rng.choice([b"# %d\n", b"# %d\n", b"real %d\n"]) % at)
        pair = b"".join(old), b"".join(new)
        found = hunks(*pair, ["-I^#"], context)
        added = [line for hunk in found for *_, j1, j2 in hunk.changes for line in new[j1:j2]]
        assert added == re.findall(
            rb"(?m)^\+([#r].*\n)", gnu_diff(tmp_path, *pair, f"-U{context}", "-I^#").stdout
        )
        assert all(hunk.old_end <= after.old_start for hunk, after in pairwise(found))
        for hunk in found:
            inserted = sum(j2 - j1 for *_, j1, j2 in hunk.changes)
            assert hunk.new_end - hunk.new_start == hunk.old_end - hunk.old_start + inserted


def test_a_moved_blank_line_is_judged_as_gnu_diff_judges_it(tmp_path):
    rng = random.Random(1)
    for _ in range(150):
        old, new = (b"".join(b"%d\n" % i + b"\n" * rng.choice([0, 0, 1, 2]) for i in range(5)) for _ in "ab")
        assert bool(hunks(old, new, ["-B"])) == gnu_diff(tmp_path, old, new, "-B").returncode, (old, new)
