import random

import pytest
from rapidfuzz.distance import Levenshtein
from support.command import run
from support.repository import Repository
from support.trees import build


@pytest.mark.parametrize(
    ("flags", "status", "said"),
    [
        (["--max-distance", "3"], 0, ""),
        (["--max-distance", "2"], 1, "distance 3 is over the maximum of 2"),
        (["--max-distance", "0", "-q"], 1, "distance 3 is over the maximum of 0"),
        (["--min-similarity", "0.7"], 0, ""),  # In floats, 1 - 0.7 is not 3 in 10.
        (["--min-similarity", "70%"], 0, ""),
        (["--min-similarity", "0.7001"], 1, "similarity 0.7 is under the minimum of 0.7001"),
        (["--min-similarity", "0", "--max-distance", "1"], 1, "distance 3 is over the maximum of 1"),
        (["--max-distance", "2", "--exit-zero"], 0, "distance 3 is over the maximum of 2"),
        (["--exit-zero"], 0, ""),
    ],
)
def test_the_status_follows_the_bound(flags, status, said):
    result = run("--strings", "0123456789", "0123456abc", *flags)
    assert result.stdout
    assert (result.returncode, result.stderr.decode()) == (status, said and f"ses-diff: old => new: {said}\n")


@pytest.mark.parametrize(
    "flags", [["--max-distance", "-1"], ["--min-similarity", "1.5"], ["--min-similarity", "nan"]]
)
def test_a_bad_bound_is_trouble(flags):
    result = run("--strings", "a", "b", *flags)
    assert result.returncode == 2 and flags[0].encode() in result.stderr


def test_exit_zero_does_not_hide_trouble():
    assert run("--exit-zero", "missing", "also missing").returncode == 2


def test_each_file_of_a_tree_is_judged_alone(tmp_path):
    files = {"a/near": "1\n2\n", "b/near": "1\nx\n", "b/new": "1\n2\n", "a/bin": "\0a", "b/bin": "\0b"}
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    result = run("-r", "--max-distance", "1", "a", "b", cwd=tmp_path)
    assert result.returncode == 1
    assert [line.split(b": ")[1] for line in result.stderr.splitlines()] == [b"bin", b"new"]


def test_the_verdict_is_exact_past_the_work_budget(tmp_path):
    rng = random.Random(3)
    old, new = ("".join(rng.choices("ab", k=150_000)) for _ in range(2))
    (tmp_path / "old").write_text(old)
    (tmp_path / "new").write_text(new)
    distance = Levenshtein.distance(old, new)
    for bound, status in (distance, 0), (distance - 1, 1):
        assert run("-q", "-gchar", f"--max-distance={bound}", "old", "new", cwd=tmp_path).returncode == status


@pytest.mark.parametrize("flags", ["--max-distance 0", "-f markdown", "-f junit", "--report json=report"])
def test_a_gate_or_a_report_never_passes_over_a_subfolder(tmp_path, flags):
    build(tmp_path / "expected", {"sub/f": b"1\n"}), build(tmp_path / "actual", {"sub/f": b"2\n"})
    assert run("expected", "actual", *flags.split(), cwd=tmp_path).returncode == 1
    assert run("expected", "actual", "-x", "*/", *flags.split(), cwd=tmp_path).returncode == 0


@pytest.mark.parametrize(
    ("name", "alarm", "calm"), [("github", b"::error ", b"::notice "), ("gitlab", b'"major"', b'"info"')]
)
def test_a_run_that_cannot_fail_raises_no_alarm(name, alarm, calm):
    failing, passing = (
        run("--strings", "a", "b", "-f", name, *flags).stdout for flags in ([], ["--exit-zero"])
    )
    assert alarm in failing and passing == failing.replace(alarm, calm)


TEXT = "".join(f"name{number} = 'é'\n" for number in range(30))
UNSEEN = {
    "name": lambda folder: (folder / "test_a.py").rename(folder / "skip_a.py"),
    "mode": lambda folder: (folder / "test_a.py").chmod(0o755),
    "new file": lambda folder: (folder / "conftest.py").touch(),
    "deleted file": lambda folder: (folder / "empty").unlink(),
    "encoding": lambda folder: (folder / "test_a.py").write_bytes(TEXT.encode("utf-8-sig")),
}


@pytest.mark.parametrize("what", UNSEEN)
@pytest.mark.parametrize("unit", ["-gline", "-gword", "--ignore-layout"])
def test_a_change_that_no_token_shows_is_one_edit_by_every_way_in(tmp_path, what, unit):
    for side in "old", "new":
        build(tmp_path / side, {"test_a.py": TEXT.encode(), "empty": b""})
    repository = Repository(tmp_path / "new")
    repository.commit()
    UNSEEN[what](repository.path)
    repository.commit()
    diff = repository.git("diff", "HEAD~").stdout
    for gate, status in ("--max-distance=0", 1), ("--min-similarity=1", 1), ("--max-distance=1", 0):
        runs = [repository.git("ses-diff", unit, gate, "HEAD~", "HEAD")]
        runs += [run(unit, gate, "-M", "-x.git", "old", "new", cwd=tmp_path)]
        if unit == "-gline" and what != "name":
            runs += [run("--normal", gate, "-x.git", "old", "new", cwd=tmp_path)]
        if unit != "--ignore-layout":
            runs += [run(unit, gate, "--from-diff", stdin=diff, cwd=tmp_path)]
        assert [done.returncode for done in runs] == [status] * len(runs)
        assert all((f"1 for the {what}".encode() in done.stderr) == status for done in runs[:2])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize(("value", "edits"), [("é", 1), ("e", 2)])
@pytest.mark.parametrize("output", ["json-patch", "markdown", "inline", "unified"])
def test_a_gate_by_value_counts_a_new_encoding(tmp_path, encoding, value, edits, output):
    (tmp_path / "a.json").write_text('["é"]', "utf-8")
    (tmp_path / "b.json").write_text(f'["{value}"]', encoding)
    within, over = (
        run("-gjson", f"-f{output}", f"--max-distance={most}", "a.json", "b.json", cwd=tmp_path)
        for most in (edits, edits - 1)
    )
    assert (within.returncode, over.returncode) == (0, 1) and b"1 for the encoding" in over.stderr
    assert output == "json-patch" or (b"UTF-8" if edits == 1 else b"e") in over.stdout


def gate(folder, name, old, new, *flags):
    build(folder / "a", {name: old.encode()}), build(folder / "b", {name: new.encode()})
    return run(*flags, f"a/{name}", f"b/{name}", cwd=folder).returncode


MEANINGFUL = [
    ("f.yaml", "a:\n  b: 1\n  c: 2\n", "a:\n  b: 1\nc: 2\n"),
    ("f.py", "if a:\n    b()\n    c()\n", "if a:\n    b()\nc()\n"),
    ("f.py", "s = 'a b'\n", "s = 'a  b'\n"),
    ("Makefile", "a:\n\tb\n", "a:\n    b\n"),
    ("f.js", "function f() { return 1 }\n", "function f() { return\n1 }\n"),
    ("f.sh", "rm -r /a/b\n", "rm -r / a/b\n"),
    ("f.tsv", "1\t500\t\n", "1\t\t500\n"),
    ("f.md", "```sh\nrm a\nls b\n```\n", "```sh\nrm a ls b\n```\n"),
    ("f.md", "- a\n  - b\n", "- a\n- b\n"),
    ("f.rst", ".. note::\n\n   a\n\n   b\n", ".. note::\n\n   a\n\nb\n"),
    ("f.tex", "a\n\nb\n", "a\nb\n"),
]


@pytest.mark.parametrize("unit", ["word", "code", "sentence", "paragraph"])
@pytest.mark.parametrize(("name", "old", "new"), MEANINGFUL)
def test_white_space_with_a_meaning_is_not_free(tmp_path, name, old, new, unit):
    assert gate(tmp_path, name, old, new, "-g", unit, "--max-distance=0") == 1
    diff = run(f"a/{name}", f"b/{name}", cwd=tmp_path).stdout
    assert run("--from-diff", "-g", unit, "--max-distance=0", stdin=diff).returncode == 1


@pytest.mark.parametrize(
    ("name", "old", "new", "flags", "edits"),
    [
        ("f", "1,500,\n", "1,,500\n", ["--word-regex=[^,]+"], 2),
        ("f", "1\t500\n", "1\t\t500\n", [r"--word-regex=[^\t]+"], 1),
        ("f", "a, b\n", "a,\n  b\n", [r"--word-regex=\w+"], 0),
        ("f", "a,b\n", "a,x,b\n", ["--word-regex=[^,]+"], 1),
        ("f", "a,b\n", "a,b,x\n", ["--word-regex=[^,]+"], 1),
        ("f.md", "one two\nthree\n", "one\ntwo three\n", ["-gword"], 0),
        ("f.md", "```\nx\n```\n- a b\n  c\n\nd\n", "```\nx\n```\n- a\n  b c\n\n\nd\n", ["-gword"], 0),
        ("f.c", "int f() {\n  g(a,b);\n}\n", "int f()\n{\n\tg(a, b);\n}\n", ["-gcode"], 0),
        ("f.py", "if a:\n  b(1,2)\n", "if a:\n    b(1, 2)\n", ["-gcode"], 0),
        ("f.py", "if a:\n  b\nx = 2\n", "if a:\n  b\n  x = 1\nx = 2\n", ["-gcode"], 3),
        ("f.yaml", "a:\n  b: 1\n  c: 2\n", "a:\n  b: 3\nc: 2\n", ["-gword"], 2),
        ("f.yaml", "a:\n  b: 1\n  c: 2\nd: 1\n", "a:\n  b: 1\nc: 2\nd: 2\n", ["-gword", "-w"], 1),
    ],
)
def test_text_between_tokens_costs_an_edit_only_where_it_has_a_meaning(
    tmp_path, name, old, new, flags, edits
):
    assert gate(tmp_path, name, old, new, *flags, f"--max-distance={edits}") == 0
    if edits:
        assert run(*flags, f"--max-distance={edits - 1}", "a", "b", cwd=tmp_path).returncode == 1
