import ast
import json
import re

import pytest
from support.appliers import git_apply, gnu_patch
from support.command import run
from support.reports import Files, rendered
from support.repository import Repository

from ses_diff.model.options import DecodeOptions, DiffOptions
from ses_diff.model.source import Source
from ses_diff.renderers.view import View
from ses_diff.tokenizers.ignore import Ignore

OLD = b"a = f(1, 2)\nb = g('x', 3)\nc = h(4)\n"
REFORMATTED = b'a = f(\n    1,\n    2,\n)\nb = g(\n    "x", 3\n)\n\nc = h(4)\n'
EDITED = REFORMATTED.replace(b"3", b"5")


def shown(format, old, new, name="f.py", encoding=None, context=3, **view):
    decoding = DecodeOptions(encodings=(encoding, encoding))
    options = DiffOptions("code", ignore=Ignore(layout=True), context=context, decoding=decoding)
    sides = Source(f"a/{name}", old), Source(f"b/{name}", new)
    chunks = rendered(format, [Files(*sides, options)], View(**view))
    return b"".join(chunk if isinstance(chunk, bytes) else chunk.encode() for chunk in chunks)


def patched(old, new, **settings):
    patch = shown("unified", old, new, "file", **settings)
    assert gnu_patch(old, patch) == git_apply(old, patch)
    return gnu_patch(old, patch)


def python(text):
    return b"#!/usr/bin/python3\n" + text


@pytest.fixture
def folder(tmp_path):
    for name, data in ("old.py", OLD), ("same.py", REFORMATTED), ("new.py", EDITED):
        (tmp_path / name).write_bytes(data)
    return tmp_path


@pytest.mark.parametrize("flags", ["", "-u", "-q", "-y", "--stat", "--max-distance=0", "--min-similarity=1"])
def test_layout_alone_is_no_difference(folder, flags):
    same, edited = (
        run("--ignore-layout", *flags.split(), "old.py", n, cwd=folder) for n in ("same.py", "new.py")
    )
    assert (same.returncode, same.stdout, same.stderr) == (0, b"", b"")
    assert edited.returncode == 1


def test_the_default_view_is_the_new_text_with_the_real_change_marked():
    assert shown("inline", OLD, EDITED, context=9).split(b"@@\n")[1] == EDITED.replace(b"5", b"[-3-]{+5+}")


@pytest.mark.parametrize(
    ("old", "new", "marked"),
    [
        (b"x = a\n", b"x = f(a)\n", b"x = {+f(+}a{+)+}\n"),
        (b"f(a, b, c)\n", b"f(\n  a, c\n)\n", b"f(\n  a, [-b, -]c\n)\n"),
        (b"x = a + b\n", b"x=a\n", b"x=a[- + b-]\n"),
        (b"f('one two')\n", b'f("one three")\n', b'f("one [-two-]{+three+}")\n'),
        (b"a=1\nb=2\nc=3\n", b"a = 1\nc = 3\n", b"a = 1\n[-b=2-]\nc = 3\n"),
        (b"if a:\n  x\n  y\n  z\nw\n", b"if a:\n  x\ny\nz\nw\n", b"if a:\n  x\n[-  -]y\n[-  -]z\nw\n"),
    ],
)
def test_what_is_marked(old, new, marked):
    assert shown("inline", old, new).split(b"\n", 3)[3] == marked


def test_a_report_has_real_lines_and_counts_real_edits():
    [file] = json.loads(shown("json", OLD, EDITED))["files"]
    lines = [(line["kind"], line["old"], line["new"], line["spans"]) for line in file["hunks"][0]["lines"]]
    assert file["distance"] == 1
    assert lines[1:] == [
        ("removed", 2, None, [[11, 12]]),
        ("added", None, 5, []),
        ("added", None, 6, [[9, 10]]),
        ("added", None, 7, []),
        ("kept", 3, 9, []),
    ]
    assert re.search(rb"::error file=b/f.py,line=5,endLine=7", shown("github", OLD, EDITED))


@pytest.mark.parametrize(("format", "number"), [("side-by-side", r"│ *(\d+)"), ("html", r'data-n="(\d+)"><')])
def test_two_columns_hold_every_new_line(format, number):
    numbers = re.findall(number, shown(format, OLD, EDITED, context=9).decode())
    assert list(map(int, numbers)) == list(range(1, 10))


def test_a_patch_leaves_the_old_layout_elsewhere():
    assert patched(python(OLD), python(EDITED)) == python(b'a = f(1, 2)\nb = g(\n    "x", 5\n)\nc = h(4)\n')


def test_a_patch_lands_on_the_right_one_of_equal_places():
    repeated = b"x = 1\n" * 30
    old, new = b"f(a, b, c, d)\n" + repeated, b"f(\na,\nb,\nc,\nd)\n" + repeated[:60] + b"y\n" + repeated[60:]
    assert patched(python(old), python(new)) == python(old[:74] + b"y\n" + old[74:])


def test_a_patch_indents_new_lines_as_the_old_file_does():
    old = b"def f():\n  a = 1\n  b = 2\n  c = 3\ndef g():\n  return 4\n"
    new = old.replace(b"  ", b"    ").replace(b"2", b"5")
    assert patched(python(old), python(new)) == python(old.replace(b"2", b"5"))


def test_the_optional_bracket_that_ends_the_statement_above_is_no_change():
    old, new = b"x = a\nz = c\n", b"x = (\n    a\n)\ny = b\nz = c\n"
    assert patched(python(old), python(new)) == python(b"x = a\ny = b\nz = c\n")
    assert b"\n)\n{+y = b+}\n" in shown("inline", old, new)


def test_a_patch_takes_in_the_block_where_no_one_indentation_fits():
    others = b"def g():\n  return 4\n" * 5
    old = b"def f():\n   a = 1\n   b = 2\n   c = 3\n" + others
    new = re.sub(rb"\n +", b"\n\t", old).replace(b"2", b"5")
    result = patched(python(old), python(new))
    assert ast.dump(ast.parse(result)) == ast.dump(ast.parse(new))
    assert result.endswith(others)


@pytest.mark.parametrize(
    ("old", "new", "result"),
    [
        (b"a=1", b"a = 1\nb = 2\n", b"a=1\nb = 2\n"),
        (b"a=1\nb=2", b"a = 1\n", b"a=1\n"),
        (b"a=1\r\nb=2\r\n", b"a = 1\r\nb = 3\r\n", b"a=1\r\nb = 3\r\n"),
        (b"\xef\xbb\xbfa=1\n", b"\xef\xbb\xbfz = 0\na = 1\n", b"\xef\xbb\xbfz = 0\na=1\n"),
        (b"", b"a = 1\n", b"a = 1\n"),
    ],
)
def test_a_patch_at_the_ends_of_a_file(old, new, result):
    assert gnu_patch(old, shown("unified", old, new)) == result


def test_half_of_a_shift_jis_character_is_no_backslash():
    old, new = (f'f("表", "a{gap}b")\nx{gap}= 1\n'.encode("shift_jis") for gap in (" ", "  "))
    assert gnu_patch(old, shown("unified", old, new, encoding="shift_jis")) == new.replace(b"x  ", b"x ")


def test_another_encoding_or_a_lone_cr_is_a_difference():
    assert b"encoding" in shown("inline", "x = 'é'\n".encode(), "x = 'é'\n".encode("utf-16"))
    assert shown("inline", b"if a:\r  x # c\r  y\r", b"if a:\r  x # c\ry\r")


@pytest.mark.parametrize(
    "flags", ["-w", "-i", "-B", "--mask=x", "-g word", "--word-regex=.", "-f json-patch"]
)
def test_what_does_not_go_with_it_is_refused(folder, flags):
    done = run("--ignore-layout", *flags.split(), "old.py", "new.py", cwd=folder)
    assert (done.returncode, done.stdout, done.stderr.count(b"\n")) == (2, b"", 1)
    assert b"--ignore-layout" in done.stderr


def test_config_keeps_a_patch_a_patch_and_says_what_it_hid(folder, monkeypatch):
    monkeypatch.setenv("SES_DIFF_IGNORE_LAYOUT", "true")
    done = run("old.py", "new.py", cwd=folder)
    assert gnu_patch(OLD, done.stdout).startswith(b"a = f(1, 2)\n")
    assert b"SES_DIFF_IGNORE_LAYOUT hid a difference" in done.stderr
    for flag in "-w", "--no-ignore-layout", "--granularity=word":
        done = run(flag, "old.py", "same.py", cwd=folder)
        assert (done.returncode, done.stderr) == (1, b"")


def test_the_command_line_wins_over_another_ignore_option_in_config(folder):
    (folder / "upper.py").write_bytes(OLD.upper())
    done = run("--ignore-layout", "old.py", "upper.py", cwd=folder, env={"SES_DIFF_IGNORE_CASE": "true"})
    assert (done.returncode, done.stderr) == (1, b"")


def test_git_shows_only_the_files_with_real_changes(tmp_path):
    repository = Repository(tmp_path / "repository")
    for name in "same.py", "edited.py", "gone.py":
        repository.write(name, OLD)
    repository.link("link.py", "a+b")
    repository.commit()
    repository.write("same.py", REFORMATTED)
    assert repository.git("ses-diff", "--ignore-layout", "--exit-code").returncode == 0
    repository.write("edited.py", EDITED)
    repository.write("blank.py", "\n")
    repository.link("link.py", "a + b")
    (repository.path / "gone.py").unlink()
    repository.commit()
    names = repository.git("ses-diff", "--ignore-layout", "--name-only", "HEAD~", "HEAD").stdout
    assert names.split() == [b"blank.py", b"edited.py", b"gone.py", b"link.py"]
    command = "ses-diff --ignore-layout"
    by_driver = repository.git("diff", "HEAD~", env={"GIT_EXTERNAL_DIFF": command})
    for done in by_driver, repository.git("difftool", "-y", "-x", command, "HEAD~"):
        assert b"[-3-]{+5+}" in done.stdout and b"same.py" not in done.stdout
    patch = repository.git("ses-diff", "--ignore-layout", "-u", "HEAD~", "HEAD").stdout
    repository.git("checkout", "-q", "HEAD~", check=True)
    repository.git("apply", "--index", input=patch, check=True)
    assert repository.git("ses-diff", "--ignore-layout", "--exit-code", "main").returncode == 0
    assert (repository.path / "same.py").read_bytes() == OLD


def test_the_leader_of_a_comment_that_grew_by_a_line_is_not_emphasised():
    old, new = b"# Keep this. It ends here.\n", b"# Keep this. One\n# more. It ends here.\n"
    [file] = json.loads(shown("json", old, new))["files"]
    lines = file["hunks"][0]["lines"]
    assert [line["text"][a:b].strip() for line in lines for a, b in line["spans"]] == ["One", "more."]
