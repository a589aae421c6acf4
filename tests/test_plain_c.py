"""The C code as a compiler without GCC's extensions, on a processor other than x86, would see it."""

import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

ROOT = Path(__file__).parents[1]
STRICT = ["-std=c11", "-pedantic", "-Wall", "-Wextra", "-Werror", "-isystem", sysconfig.get_path("include")]
SOURCES = sorted((ROOT / "ses_diff/native").rglob("*.c"))
KERNEL_TESTS = ["tests/engine", "tests/tokenizers", "tests/renderers/patches/test_unified.py"]


def test_the_usual_build_is_strict_c11():
    subprocess.run(["cc", *STRICT, "-fsyntax-only", *SOURCES], check=True)


def test_the_kernels_pass_their_tests_without_simd_or_builtins(tmp_path):
    package = shutil.copytree(ROOT / "ses_diff", tmp_path / "ses_diff", ignore=shutil.ignore_patterns("*.so"))
    build = ["cc", *STRICT, "-DSES_PLAIN_C", "-O2", "-shared", "-fPIC", *SOURCES]
    subprocess.run([*build, "-o", package / "native/_kernels.abi3.so"], check=True)

    def python(*args):
        env = {**os.environ, "PYTHONPATH": str(tmp_path), "PYTHONSAFEPATH": "1", "SES_DIFF_PURE": "0"}
        done = subprocess.run([sys.executable, *args], cwd=ROOT, env=env, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    assert "(C kernels, portable)" in python("-m", "ses_diff", "--version")
    python("-m", "pytest", "-q", "-p", "no:cacheprovider", "-k", "not pure and not lanes", *KERNEL_TESTS)
