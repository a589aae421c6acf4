"""A default that leaves something out says so, and is otherwise silent."""

from pathlib import Path

import pytest
from support.command import run

KEPT = b"kept\n" * 9


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch):
    (tmp_path / "ses-diff").mkdir()
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path))
    monkeypatch.chdir(tmp_path)


def diff(settings, files, *flags):
    Path("ses-diff/config.toml").write_text(settings)
    for name, data in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_bytes(data)
    return run(*flags, "old", "new")


def warning(key, verb="hid"):
    place = f"{Path.cwd() / 'ses-diff/config.toml'}: {key}"
    return f"ses-diff: {place} {verb} a difference; --no-config shows everything\n".encode()


@pytest.mark.parametrize(
    ("setting", "old", "new"),
    [
        ("ignore-all-space = true", b"a\n", b"  a\n"),
        ("ignore-space-change = true", b"a b\n", b"a  b\n"),
        ("ignore-trailing-space = true", b"a\n", b"a \n"),
        ("ignore-case = true", b"a\n", b"A\n"),
        ("ignore-blank-lines = true", b"a\n", b"a\n\n"),
        ("ignore-matching-lines = ['^#']", b"#1\n", b"#2\n"),
        ("mask = ['[0-9]']", b"a1\n", b"a2\n"),
        ("strip-trailing-cr = true", b"a\n", b"a\r\n"),
    ],
)
def test_each_ignore_setting_is_named_when_it_hides_a_change(setting, old, new):
    expected = warning(setting.split()[0])
    empty = diff(setting, {"old": old, "new": new})
    assert (empty.returncode, empty.stdout, empty.stderr) == (0, b"", expected)
    partial = diff(setting, {"old": old + KEPT + b"x\n", "new": new + KEPT + b"y\n"})
    assert (partial.returncode, partial.stderr) == (1, expected)
    whole = diff(setting, {"old": old + KEPT + b"x\n", "new": old + KEPT + b"y\n"})
    assert (whole.returncode, whole.stderr) == (1, b"")


@pytest.mark.parametrize("flags", ["-q", "-y", "--stat", "-g word -f json-patch", "--max-distance=0", "-i"])
def test_every_output_gets_the_warning(flags):
    done = diff("ignore-all-space = true", {"old": b"a\n", "new": b" a\n"}, *flags.split())
    assert (done.returncode, done.stderr) == (0, warning("ignore-all-space"))


@pytest.mark.parametrize("flag", ["-w", "-b", "--no-config", "--no-ignore-all-space", "--mask= +$"])
def test_what_the_command_line_asks_for_gets_no_warning(flag):
    assert diff("ignore-all-space = true", {"old": b"a \n", "new": b"a  \n"}, flag).stderr == b""


def test_only_the_setting_that_hid_something_is_named():
    done = diff("ignore-case = true\nignore-all-space = true", {"old": b"a\n", "new": b"A\n"})
    assert done.stderr == warning("ignore-case")


def test_stripped_crs_spoil_a_patch_but_not_a_view():
    files = {"old": b"a\r\n", "new": b"b\r\n"}
    assert diff("strip-trailing-cr = true", files).stderr == warning("strip-trailing-cr")
    assert diff("strip-trailing-cr = true", files, "-y").stderr == b""


def test_a_variable_is_named():
    done = run("--strings", "a", "A", env={"SES_DIFF_IGNORE_CASE": "1"})
    assert done.stderr.startswith(b"ses-diff: SES_DIFF_IGNORE_CASE hid a difference")


@pytest.mark.parametrize("setting", ["exclude = ['build']", "gitignore = true"])
def test_an_excluded_folder_is_named_unless_it_is_the_same(setting):
    files = {f"{side}/{name}": b"build\n" for side in ("old", "new") for name in (".gitignore", "build/a/b")}
    assert diff(setting, files, "-r").stderr == b""
    expected = warning(setting.split()[0], "may have hidden")
    changed = diff(setting, {"new/build/a/b": b"other\n"}, "-rq")
    assert (changed.returncode, changed.stdout, changed.stderr) == (0, b"", expected)
    assert diff(setting, {}, "-r", "-x", "build").stderr == b""
    assert diff(setting, {"new/build/a/b": b"build\n", "new/build/c": b""}, "-rN").stderr == expected
