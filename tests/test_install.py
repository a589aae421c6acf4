"""Installs the package in each way that a user might, and runs it away from the checkout."""

import os
import shutil
import subprocess
import sys
import tarfile
import tomllib
import venv
import zipfile
from pathlib import Path

import pytest
from support.appliers import gnu_patch
from support.shell import bash, complaint

CHECKOUT = Path(__file__).parents[1]
OLD, NEW = CHECKOUT / "fixtures/old.py", CHECKOUT / "fixtures/new.py"
EMPTY_TREE = "4b825dc642cb6eb9a060e54bf8d69288fbee4904"


@pytest.fixture(scope="module")
def call(pip_environment, tmp_path_factory):
    """Runs a program in an empty folder, with no way to import the checkout, and returns its output."""
    folder = tmp_path_factory.mktemp("elsewhere")
    base = {k: v for k, v in pip_environment.items() if k not in ("PYTHONPATH", "SES_DIFF_PURE")}

    def call(*command, status=0, **env):
        result = subprocess.run(command, cwd=folder, env=base | env, capture_output=True)
        assert result.returncode == status, (result.stdout + result.stderr).decode(errors="replace")
        return result.stdout

    return call


@pytest.fixture(scope="module")
def repository(call, tmp_path_factory):
    """A repository of the checkout's files as they are now, less those that git ignores."""
    folder = tmp_path_factory.mktemp("repository")

    def git(*arguments):
        call("git", "-C", folder, *arguments, GIT_CONFIG_GLOBAL="/dev/null", GIT_CONFIG_NOSYSTEM="1")

    git("init")
    git("--work-tree", CHECKOUT, "add", "--all")
    git("-c", "user.name=Test", "-c", "user.email=test@example.org", "commit", "--message=Snapshot")
    git("checkout", "--", ".")
    return folder


@pytest.fixture(scope="module")
def sdist(call, repository, tmp_path_factory):
    folder = tmp_path_factory.mktemp("sdist")
    call(sys.executable, "-m", "build", "--sdist", "--outdir", folder, repository)
    (archive,) = folder.iterdir()
    return archive


@pytest.fixture
def install_and_run(call, repository, tmp_path):
    """Installs into an empty environment, checks that the four commands work, and returns its --version."""

    def install_and_run(requirement, **env):
        home = tmp_path / "environment"
        venv.create(home, symlinks=True)
        python, command = home / "bin/python", home / "bin/ses-diff"
        call(sys.executable, "-m", "pip", "--python", python, "install", "--no-compile", requirement, **env)

        assert str(home) in call(python, "-c", "import ses_diff; print(ses_diff.__file__)").decode()
        assert gnu_patch(OLD.read_bytes(), call(command, OLD, NEW, status=1)) == NEW.read_bytes()
        # These paths import their dependencies late, so a plain diff would not miss an undeclared one.
        assert b"\x1b[" in call(command, "--color=always", OLD, NEW, status=1)
        script = call(command, "--strings", "-f", "script", "go 🇫🇷", "go 🇫🇮", status=1)
        assert script.decode() == "At position 3 substitute 🇫🇷 with 🇫🇮\n"
        page = call(command, "-f", "html", OLD, NEW, status=1)
        assert b"<style>" in page and b"<script>" in page
        patched = tmp_path / "patched"
        call(command, "-o", tmp_path / "patch", OLD, NEW, status=1)
        call(home / "bin/ses-patch", "-o", patched, tmp_path / "patch", OLD)
        assert patched.read_bytes() == NEW.read_bytes()
        assert call(home / "bin/ses-merge", OLD, OLD, NEW) == NEW.read_bytes()
        change = call(
            "git",
            "-C",
            repository,
            "ses-diff",
            EMPTY_TREE,
            "HEAD",
            "--",
            "fixtures/old.py",
            status=1,
            PATH=f"{home}/bin:{os.environ['PATH']}",
        )
        assert gnu_patch(b"", change) == OLD.read_bytes()
        assert b"--granularity" in call(command, "--help")
        return call(command, "--version").decode()

    return install_and_run


def test_the_wheel_holds_types_but_no_c_sources_and_runs(call, repository, install_and_run, tmp_path):
    call(sys.executable, "-m", "build", "--wheel", "--outdir", tmp_path / "dist", repository)
    (wheel,) = (tmp_path / "dist").iterdir()
    with zipfile.ZipFile(wheel) as archive:
        names = archive.namelist()
    modules = {path.relative_to(repository).as_posix() for path in repository.glob("ses_diff/**/*.py")}

    assert "-cp311-abi3-" in wheel.name
    assert {*modules, "ses_diff/py.typed", "ses_diff/report.schema.json"} <= set(names)
    assert [name for name in names if name.endswith((".c", ".h")) or not name.startswith("ses_diff")] == []
    assert "C kernels" in install_and_run(wheel)


def test_it_runs_from_a_git_url(repository, install_and_run):
    assert "C kernels" in install_and_run(f"git+{repository.as_uri()}")


def test_it_runs_from_the_sdist(sdist, install_and_run):
    assert "C kernels" in install_and_run(sdist)


def test_it_runs_with_no_c_compiler(sdist, install_and_run, tmp_path):
    assert "pure Python" in install_and_run(sdist, PATH=str(tmp_path), CC=str(tmp_path / "cc"))


def test_it_builds_without_the_limited_api_for_a_free_threaded_python(call, repository, tmp_path):
    """The interpreter only claims to be one, which is all that setuptools asks before it refuses."""
    source = shutil.copytree(repository, tmp_path / "source", ignore=shutil.ignore_patterns("build", ".git"))
    claim = "import sysconfig\nsysconfig.get_config_vars()['Py_GIL_DISABLED'] = 1\n"
    (source / "setup.py").write_text(claim + (source / "setup.py").read_text())
    call(sys.executable, "-m", "build", "--wheel", "--outdir", tmp_path / "dist", source, CFLAGS="-O0")
    (wheel,) = (tmp_path / "dist").iterdir()
    with zipfile.ZipFile(wheel) as archive:
        (extension,) = (name for name in archive.namelist() if name.endswith(".so"))
    assert "abi3" not in wheel.name + extension


def test_a_bad_value_gets_its_reason_with_the_lowest_click(call, tmp_path):
    required = tomllib.loads((CHECKOUT / "pyproject.toml").read_text())["project"]["dependencies"]
    (lowest,) = (name.replace(">=", "==") for name in required if name.startswith("click"))
    call(sys.executable, "-m", "pip", "install", "--no-deps", "--no-compile", "--target", tmp_path, lowest)
    reasons = {
        "--report=nope=x": "unknown format",
        "--context=x": "number of lines",
        "--max-input=x": "not a size",
        "--max-size=0": "above 0",
        "--min-similarity=7": "from 0 to 1",
        "--rename-threshold=0": "from 1 to 100",
    }
    for argument, reason in reasons.items():
        assert reason in complaint(bash(f"PYTHONPATH={tmp_path} ses-diff {argument} {OLD} {NEW}"))


def test_the_sdist_holds_the_tests_and_nothing_compiled(sdist):
    with tarfile.open(sdist) as archive:
        names = {name.partition("/")[2] for name in archive.getnames()}
    assert {"scripts/test", "tests/conftest.py", "tests/support/command.py", "fixtures/old.py"} <= names
    assert [name for name in names if name.endswith((".so", ".pyc"))] == []
