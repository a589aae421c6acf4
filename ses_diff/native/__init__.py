"""Loads the optional C extension. `kernels` is None where the pure-Python twins must run."""

from __future__ import annotations

import os
from types import ModuleType


def _load() -> ModuleType | None:
    if os.environ.get("SES_DIFF_PURE", "") not in ("", "0"):
        return None
    try:
        import ses_diff.native._kernels as compiled
    except ImportError:
        return None
    return compiled


kernels = _load()
