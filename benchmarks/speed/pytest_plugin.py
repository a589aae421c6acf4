"""What the pytest plugin costs when it is idle, and how soon it explains two long strings that differ.

Give it the Pythons of two environments: one with pytest and ses-diff's wheel, and the same with ses-diff
uninstalled. `-p no:ses_diff` is no baseline, since pytest would still read the list of our files.
"""

import re
import resource
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

LINES = 10_000
FAILING = f"""
def test_it():
    old = "".join(f"row {{n}}: {{n * 79 % 1009}} items in stock\\n" for n in range({LINES}))
    new = "".join(f"row {{n}}: {{n * 79 % 1009 + (n % 10 == 5)}} items in stock\\n" for n in range({LINES}))
    assert new == old
"""


def pytest(python, folder, *flags):
    """Its output, and the CPU seconds that it took."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    command = [python, "-m", "pytest", "-p", "no:cacheprovider", *flags]
    done = subprocess.run(command, cwd=folder, env={}, capture_output=True, text=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return done.stdout, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def idle(pythons, folder, rounds=100):
    """The cost is less than the noise of one run, so this takes the median of many pairs."""
    pairs = [[pytest(python, folder)[1] for python in pythons] for _ in range(rounds)]
    added = median(ours / without - 1 for ours, without in pairs)
    print(f"empty run: {added:+.1%} on {median(without for _, without in pairs):.3f} s without ses-diff")


def explained(python, folder, *flags, rounds=3):
    """The time of the failing test, as pytest gives it. Ours includes importing the library."""

    def seconds(*more):
        said = pytest(python, folder, "--durations=1", "--durations-min=0", *flags, *more)[0]
        assert "1 failed" in said and ("(- right, + left)" in said) == bool(more), said
        return float(re.search(r"([\d.]+)s (call|setup|teardown)", said)[1])

    ours, own = map(min, zip(*[(seconds("--ses-diff"), seconds()) for _ in range(rounds)], strict=True))
    print(f"{LINES} lines {' '.join(flags)}: {ours:.2f} s, and pytest's own {own:.2f} s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        idle(sys.argv[1:3], folder)
        Path(folder, "test_long.py").write_text(FAILING)
        explained(sys.argv[1], folder)
        explained(sys.argv[1], folder, "-vv")
