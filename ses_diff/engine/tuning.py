"""Choices that change a kernel's speed and never its result. Tests vary them to reach every path."""

import os
from typing import NamedTuple

_WIDEST = 8 if os.environ.get("SES_DIFF_NO_AVX512", "") in ("", "0") else 4


class Tuning(NamedTuple):
    lanes: int = _WIDEST  # The widest SIMD kernel allowed, in 64-bit lanes.
    checkpoints: int = 32  # How many whole rows' worth of memory the band kernel may keep.
    wavefront: bool = True  # Whether diagonal transition is tried first.
    widening: bool = True  # Whether the band starts narrow, which wastes work if the distance is large.
    strip_rows: int = 2048  # In pure Python. The C strip is fixed at 1,024.
