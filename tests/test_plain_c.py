"""The C code is strict C11, works without GCC's extensions or x86, and has no cycle among its files."""

import os
import shutil
import subprocess
import sys
import sysconfig
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
STRICT = ["-std=c11", "-pedantic", "-Wall", "-Wextra", "-Werror", "-isystem", sysconfig.get_path("include")]
SOURCES = sorted((ROOT / "ses_diff/native").rglob("*.c"))


def test_the_usual_build_is_strict_c11():
    subprocess.run(["cc", *STRICT, "-fsyntax-only", *SOURCES], check=True)


def symbols(object_file, which):
    listing = subprocess.run(["nm", "-gP", which, object_file], check=True, capture_output=True, text=True)
    return {line.split()[0] for line in listing.stdout.splitlines()}


def dependency_order(sources, folder):
    """The C files, each after those whose functions or data it uses. Raises CycleError if none exists."""
    defined, used = {}, {}
    object_file = folder / "unit.o"
    for source in sources:
        subprocess.run(["cc", *STRICT, "-DSES_PLAIN_C", "-c", source, "-o", object_file], check=True)
        defined[source] = symbols(object_file, "--defined-only")
        used[source] = symbols(object_file, "--undefined-only")
    graph = {source: [other for other in sources if used[source] & defined[other]] for source in sources}
    return list(TopologicalSorter(graph).static_order())


@pytest.mark.long
def test_no_c_files_depend_on_each_other_in_a_cycle(tmp_path):
    assert dependency_order(SOURCES, tmp_path)[-1].name == "module.c"


def test_a_cycle_through_three_c_files_is_found(tmp_path):
    for name, callee in ("ab", "bc", "ca"):
        (tmp_path / f"{name}.c").write_text(f"void {callee}(void);\nvoid {name}(void) {{ {callee}(); }}\n")
    with pytest.raises(CycleError):
        dependency_order(sorted(tmp_path.glob("*.c")), tmp_path)


@pytest.mark.long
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
    chosen = "--long", "-k", "not pure and not lanes", *(ROOT / "tests/kernel_tests.txt").read_text().split()
    python("-m", "pytest", "-q", "-p", "no:cacheprovider", *chosen)
