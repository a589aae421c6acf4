import json
import subprocess

import jsonpatch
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


@pytest.mark.parametrize(
    ("old", "new", "status"),  # The status is that of GNU diff 3.12 under C.UTF-8.
    [
        ("ÉTÉ", "été", 0),
        ("ΟΔΟΣ", "οδοσ", 0),
        ("İ", "i", 0),
        ("Ⱥ b \u212a", "ⱥ B k", 0),
        ("ß", "ẞ", 0),
        ("ß", "SS", 1),
        ("σ", "ς", 1),
        ("ı", "I", 1),
    ],
)
@pytest.mark.parametrize("unit", ["line", "word", "char", "sentence"])
def test_case_is_ignored_in_every_script(tmp_path, old, new, status, unit):
    write(tmp_path, f"{old}\n".encode(), f"{new}\n".encode())
    assert run("-i", "-g", unit, "old", "new", cwd=tmp_path).returncode == status
    write(tmp_path, f"{old} end\n1\n".encode(), f"{new} end\n2\n".encode())
    if unit != "sentence":
        gated = run("-i", "-g", unit, "--max-distance=1", "old", "new", cwd=tmp_path)
        assert gated.returncode == status


@pytest.mark.parametrize("unit", ["line", "word"])
def test_a_guessed_code_page_hides_no_letter_as_a_change_of_case(tmp_path, unit):
    write(tmp_path, "x ю\n".encode("cp866"), "X ╬\n".encode("cp866"))  # In cp1252, î and Î.
    done = run("-i", "-g", unit, "old", "new", cwd=tmp_path)
    assert done.returncode == 1 and b"@@" in done.stdout
    write(tmp_path, b"caf\xe9\n", b"CAF\xe9\n")
    assert run("-i", "-g", unit, "old", "new", cwd=tmp_path).returncode == 0


@pytest.mark.parametrize("flags", [[r"--mask=\W"], [r"-Is\W"], [r"--mask=\W", "-gjson"]], ids=" ".join)
def test_a_guessed_code_page_hides_no_letter_as_a_sign(tmp_path, flags):
    write(tmp_path, '"sŁ"\n'.encode("cp1250"), '"sĄ"\n'.encode("cp1250"))  # In cp1252, £ and ¥.
    done = run(*flags, "old", "new", cwd=tmp_path)
    assert done.returncode == 1 and b"give --encoding" in done.stderr
    assert run(*flags, "--encoding=cp1252", "old", "new", cwd=tmp_path).returncode == 0


def test_a_pattern_that_needs_no_code_page_still_hides_a_change(tmp_path):
    write(tmp_path, "# Привет\nid=a1\n".encode("cp1251"), "# Пока\nid=a1\n".encode("cp1251"))
    assert run("-I^#", r"--mask=id=\w+", "old", "new", cwd=tmp_path).returncode == 0
    write(tmp_path, "Привет id=a1\n".encode("cp1251"), "Привет id=b2\n".encode("cp1251"))
    assert run(r"--mask=id=\w+", "old", "new", cwd=tmp_path).returncode == 0


@pytest.mark.parametrize("encoding", ["cp1252", "utf-16"])
def test_case_is_ignored_in_other_encodings(tmp_path, encoding):
    write(tmp_path, "L'ÉTÉ\n".encode(encoding), "l'été\n".encode(encoding))
    assert run("-i", "--encoding", encoding, "old", "new", cwd=tmp_path).returncode == 0


@pytest.mark.parametrize(
    ("flags", "old", "new", "patched"),
    [
        (['--mask="ts".*'], '{"ts":1,"v":1}', '{"ts":2,"v":2}', {"ts": 1, "v": 2}),
        (['--mask="ts".*'], '[{"ts":1,"v":1}]', '[0,{"ts":2,"v":1}]', [0, {"ts": 1, "v": 1}]),
        (["-i"], '{"a":"x","v":1}', '{"a":"X","v":2}', {"a": "x", "v": 2}),
        (["-U0", "-Ia"], '{"a":1,"m":0,"v":1}', '{"m":0,"v":2}', {"a": 1, "m": 0, "v": 2}),
    ],
)
def test_a_patch_by_value_leaves_out_what_is_ignored(tmp_path, flags, old, new, patched):
    write(tmp_path, old.encode(), new.encode())
    done = run("-gjson", *flags, "old", "new", cwd=tmp_path)
    assert jsonpatch.apply_patch(json.loads(old), json.loads(done.stdout)) == patched


def records(secret, *names):
    return [{"name": name, "key": f"{secret}-{name[0]}", "more": {"key": secret, "n": 1}} for name in names]


@pytest.mark.parametrize("flag", [r"--mask=secret\d", "-Isecret"])
@pytest.mark.parametrize("after", ["a b2 c d", "a b x c d", "b c d a", "a b c d x"])
def test_guards_by_value_test_nothing_that_is_ignored(tmp_path, flag, after):
    def document(secret, names):
        return [{"name": "x"} if item["name"] == "x" else item for item in records(secret, *names.split())]

    old, new = document("secret1", "a b c d"), document("secret1", after)
    write(tmp_path, json.dumps(old).encode(), json.dumps(new).encode())
    written = run("-gjson", flag, "old", "new", cwd=tmp_path).stdout
    assert b"secret" not in written
    patch = json.loads(written)
    assert jsonpatch.apply_patch(document("secret3", "a b c d"), patch) == document("secret3", after)
    with pytest.raises(jsonpatch.JsonPatchTestFailed):
        jsonpatch.apply_patch(document("secret1", "y a b c d"), patch)


def test_guards_by_value_pass_over_what_differs_in_case(tmp_path):
    write(tmp_path, b'[{"a":"x","b":"y","v":1}]', b'[{"a":"X","b":"y","v":2}]')
    patch = json.loads(run("-gjson", "-i", "old", "new", cwd=tmp_path).stdout)
    assert jsonpatch.apply_patch([{"a": "X", "b": "y", "v": 1}], patch) == [{"a": "X", "b": "y", "v": 2}]
    with pytest.raises(jsonpatch.JsonPatchTestFailed):
        jsonpatch.apply_patch([{"a": "x", "b": "z", "v": 1}], patch)


@pytest.mark.parametrize("unit", ["line", "word", "char"])
@pytest.mark.parametrize(("flag", "ours", "theirs"), [("--mask=[A-Z]+", "QQ", "ZZ"), ("-i", "QQ", "qq")])
def test_guards_test_no_token_that_is_ignored(tmp_path, unit, flag, ours, theirs):
    def tokens(text):
        (tmp_path / "target").write_text(text)
        return json.loads(run("--tokens", "-g", unit, "target", cwd=tmp_path).stdout)

    text = "a\nk {0}\nv {1}\nk {0}\n".format
    write(tmp_path, text(ours, 1).encode(), text(theirs, 2).encode())
    written = run("-fjson-patch", "-g", unit, flag, "old", "new", cwd=tmp_path).stdout
    assert b"Q" not in written
    patch = json.loads(written)
    assert "".join(jsonpatch.apply_patch(tokens(text(theirs, 1)), patch)) == text(theirs, 2)
    with pytest.raises(jsonpatch.JsonPatchTestFailed):
        jsonpatch.apply_patch(tokens(text(ours, 1).replace("v", "w")), patch)


def test_a_mask_that_takes_half_of_an_object_is_refused_for_a_patch(tmp_path):
    write(tmp_path, b'{"ts":1}', b'{"ts":{"a":2}}')
    done = run("-gjson", '--mask="ts".*', "old", "new", cwd=tmp_path)
    assert (done.returncode, done.stdout, done.stderr.count(b"\n")) == (2, b"", 1)
