"""The soundness benchmark's driver and judges, of which the tests run a short slice."""

import sys
from pathlib import Path

sys.path.append(str(Path(__file__).parents[2] / "benchmarks"))

from layout_languages import declared
from layout_soundness import has_equal_keys, run

__all__ = ["JUDGES", "has_equal_keys", "run"]

JUDGES = declared("JUDGES")
