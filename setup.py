"""The C extension, whose settings depend on the interpreter. All else is in pyproject.toml."""

import sysconfig
from pathlib import Path

from setuptools import Extension, setup

# A free-threaded Python has no limited API. For any other, one wheel serves 3.11 and later.
free_threaded = bool(sysconfig.get_config_var("Py_GIL_DISABLED"))


def files(pattern: str) -> list[str]:
    return sorted(path.as_posix() for path in Path("ses_diff").rglob(pattern))


kernels = Extension(
    "ses_diff.native._kernels",
    sources=files("*.c"),
    depends=files("*.h"),
    define_macros=[("Py_GIL_DISABLED", "1")] if free_threaded else [],
    py_limited_api=not free_threaded,
    optional=True,  # Where it cannot be compiled, the install goes on and the pure-Python twins run.
)
setup(ext_modules=[kernels], options={} if free_threaded else {"bdist_wheel": {"py_limited_api": "cp311"}})
