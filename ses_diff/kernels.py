"""What the kernels share. A kernel is a module of hot loops with a `.pxd` beside it, which gives its C types.

The build compiles each with Cython, and Python then imports the compiled module in place of the source.
With no compiler the source runs as it is. This module is never compiled, and then stands in for `cython`.
"""

from __future__ import annotations

import os
import sys
from array import array
from contextlib import nullcontext
from importlib.machinery import SOURCE_SUFFIXES, FileFinder, SourceFileLoader

compiled = False  # As `cython.compiled`.
nogil = nullcontext()  # As `cython.nogil`.


def poll() -> None:
    """A long loop calls this now and then. Entering Python code lets the interpreter answer Ctrl-C."""


def zeros(typecode: str, count: int) -> array[int]:
    return array(typecode, [0]) * count


def run_sources() -> None:
    """For SES_DIFF_PURE=1: makes Python pass over the compiled modules in this package's folders."""
    package = os.path.join(os.path.dirname(__file__), "")

    def finder(folder: str) -> FileFinder:
        if not folder.startswith(package):
            raise ImportError
        return FileFinder(folder, (SourceFileLoader, SOURCE_SUFFIXES))

    sys.path_hooks.insert(0, finder)
