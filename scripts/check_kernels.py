"""Fails unless this Python imports every kernel of the checkout as a compiled module. Prints their files.

Compiling is optional, so a compile error would otherwise give a slow install and no failure.
"""

import sys
from importlib import import_module
from importlib.machinery import ExtensionFileLoader
from pathlib import Path

root = Path(__file__).resolve().parents[1]
kernels = [types for types in sorted(root.glob("ses_diff/**/*.pxd")) if types.with_suffix(".py").exists()]
if not kernels:
    sys.exit(f"check_kernels.py: found no kernel in {root}")
for types in kernels:
    module = import_module(".".join(types.relative_to(root).with_suffix("").parts))
    if not isinstance(module.__loader__, ExtensionFileLoader):
        sys.exit(f"check_kernels.py: {module.__name__} is not compiled; Python runs {module.__file__}")
    print(module.__file__)
