"""The soak's cases for `--fold`: two folders in which a name changed throughout, beside one other edit."""

import io
import random
import tempfile
from contextlib import redirect_stderr
from pathlib import Path

from soak_formats import expect

from ses_diff.cli.diff_command import command

_LINES = ["    total = fetch({})\n", "    print(fetch, {})\n", "    size = {}\n", "def step{}():\n"]


def check_folds(seed, index):
    rng = random.Random(f"folds/{seed}/{index}")
    count = rng.randint(1, 8)
    old = [[rng.choice(_LINES).format(rng.randrange(999)) for _ in range(12)] for _ in range(count)]
    new = [[line.replace("fetch", "load") for line in lines] for lines in old]
    edited = rng.choice(new)
    at = rng.randrange(len(edited))
    edited[at] = edited[at].replace("\n", " or surprise\n")
    with tempfile.TemporaryDirectory() as folder:
        for side, files in ("a", old), ("b", new):
            Path(folder, side).mkdir()
            for number, lines in enumerate(files):
                Path(folder, side, f"f{number}.py").write_text("".join(lines))
        gate = rng.choice([[], [f"--max-distance={rng.randint(0, 12)}"]])
        plain = _run(folder, "-u", "--no-fold", *gate)
        expect("folds: the status and the patch stay", _run(folder, "-u", "--fold", *gate) == plain)
        status, view = _run(folder, f"--format={rng.choice(['inline', 'side-by-side'])}", "--fold", *gate)
    expect("folds: a view has the same status", status == plain[0])
    expect("folds: a lone edit is shown", b"surprise" in view, view)


def _run(folder, *flags):
    """The exit status and the output."""
    old, new, output = (Path(folder, name) for name in ("a", "b", "output"))
    arguments = ["--no-config", "-r", "--width=160", *flags, f"--output={output}", str(old), str(new)]
    with redirect_stderr(io.StringIO()):
        return command.invoke(command.make_context("ses-diff", arguments)), output.read_bytes()
