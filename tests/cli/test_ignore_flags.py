import subprocess

import pytest
from support.command import run


def write(folder, old, new):
    (folder / "old").write_bytes(old)
    (folder / "new").write_bytes(new)


@pytest.mark.parametrize(
    ("flags", "old", "new"),
    [
        ("-w", b"ab\n", b"a b\r"),
        ("-w", b"a b\nx\n", b"ab\ny\n"),
        ("-b", b"a b\n", b"a\t b \n"),
        ("-b", b"a\n", b" a\n"),
        ("-Z", b"a\n", b"a \r\n"),
        ("-i", b"a\n", b"A\n"),
        ("-i", "é\n".encode(), "É\n".encode()),
        ("-B", b"a\nb\n", b"a\n\nb\n"),
        ("-B", b"a\nb\n", b"a\n\nb\nc\n"),
        ("-B", b"a\n", b"a\n \n"),
        ("-BZ", b"a\n", b"a\n \n"),
        (r"-I ^#\+ -I ^;", b"a\n## 1\n", b"a\n; 2\n"),
        ("--strip-trailing-cr", b"a\r\nb\r\n", b"a\nc\n"),
        ("--strip-trailing-cr", b"a\r\r\n", b"a\n"),
        ("--strip-trailing-cr -Ix", b"a\r\r\n", b"a\r\n"),
        ("-qw", b"a b\n", b"ab\n"),
    ],
)
def test_status_and_hunks_are_those_of_gnu_diff(tmp_path, flags, old, new):
    write(tmp_path, old, new)
    args = [*flags.split(), "old", "new"]
    ours, gnu = (
        run(*args, cwd=tmp_path),
        subprocess.run(["diff", "-u", *args], cwd=tmp_path, capture_output=True),
    )
    assert ours.returncode == gnu.returncode
    assert ours.stdout.split(b"\n")[2:] == gnu.stdout.split(b"\n")[2:]


def test_a_mask_hides_its_match_and_the_original_is_printed(tmp_path):
    write(tmp_path, b"10:01 start\n10:02 ok\n", b"11:30 start\n11:31 failed\n")
    done = run("--mask", r"^\d+:\d+", "old", "new", cwd=tmp_path)
    assert done.returncode == 1
    assert done.stdout.endswith(b" 10:01 start\n-10:02 ok\n+11:31 failed\n")
    done = run("--mask", r"^\d+:\d+", "--mask", "ok|failed", "old", "new", cwd=tmp_path)
    assert (done.returncode, done.stdout) == (0, b"")


@pytest.mark.parametrize("flag", ["-I", "--mask"])
def test_a_bad_pattern_is_refused_even_for_equal_files(tmp_path, flag):
    write(tmp_path, b"a\n", b"a\n")
    done = run(flag, "[a", "old", "new", cwd=tmp_path)
    assert done.returncode == 2
    assert done.stderr.count(b"\n") == 1


@pytest.mark.parametrize("flags", [["-B"], ["-B", "-Ix"], ["-B", "-Ix", "-Z"]], ids=" ".join)
def test_a_line_with_a_cr_is_not_blank_beside_a_pattern_or_a_gate(flags, tmp_path):
    (tmp_path / "old").write_bytes(b"a\r\n")
    (tmp_path / "new").write_bytes(b"a\r\n\r\n")
    theirs = subprocess.run(["diff", *flags, "old", "new"], cwd=tmp_path, capture_output=True)
    assert run(*flags, "old", "new", cwd=tmp_path).returncode == theirs.returncode
    assert run(*flags, "--max-distance=0", "old", "new", cwd=tmp_path).returncode == theirs.returncode
    assert (b"@@ -1 +1,2 @@" in run(*flags, "-y", "old", "new", cwd=tmp_path).stdout) == bool(theirs.stdout)
