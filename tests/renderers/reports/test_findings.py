"""An annotation or a link points at a real line of a real file. Other programs make the diffs."""

import json
import os
import re
import subprocess

import pytest
from support.command import search_path
from support.reports import numbered
from support.trees import build

UNFORMATTED = b"import os\n\n\n\n\n\n\ndef f():\n    a = 1\n    b = 2\n    c = 3\n    return a+b+c\n"
READ = "ses-diff --from-diff -f gitlab"


@pytest.fixture
def shell(tmp_path):
    """Runs a script in a repository. `f` is a decoy at the root, and has the same lines as pkg/got/f."""
    old, new = numbered(9), b"first\n" + numbered(9, [7])
    root = build(tmp_path / "repo", {"f": new, "pkg/want/f": old, "pkg/got/f": old, "pkg/a.py": UNFORMATTED})

    def run(script):
        env = {**os.environ, "PATH": search_path()}
        done = subprocess.run(["bash", "-c", script], cwd=root, env=env, capture_output=True, text=True)
        assert done.returncode < 2 and not done.stderr
        return done.stdout

    run("git init -q; git add .; git -c user.name=a -c user.email=a@example.com commit -qm a; cp f pkg/got/f")
    return run


def places(report):
    return [(issue["location"]["path"], issue["location"]["lines"]["begin"]) for issue in json.loads(report)]


@pytest.mark.parametrize(
    "script",
    [
        f"git diff | {READ}",
        f"cd pkg; git diff | {READ}",
        f"echo other >f; cd pkg/got; git diff --relative | {READ}",
        f"git diff --no-prefix | {READ}",
        f"git -c diff.mnemonicPrefix=true diff | {READ}",
        f"git diff --src-prefix=x: | {READ}",
        f"git diff --src-prefix=x: --dst-prefix=y: | {READ}",
        f"git diff --src-prefix=OLD --dst-prefix=NEW | {READ}",
        f"git diff --src-prefix=tree/old/ --dst-prefix=tree/new/ | {READ}",
        f"git diff -R | {READ}",
        f"git diff --no-index pkg/want pkg/got | {READ}",
        f"cd pkg; git diff --no-index want got | {READ}",
        f"git diff --no-index $PWD/pkg/want $PWD/pkg/got | {READ}",
        f"cd pkg; diff -ru want got | {READ}",
        f"cd pkg/want; diff -u f ../got/f | {READ}",
        f"cd pkg; diff -u got/f <(cat want/f) | {READ}",
        "cd pkg; ses-diff -f gitlab want got",
        "cd pkg/want; ses-diff -f gitlab . ../got",
        "cd pkg/want; ses-diff -f gitlab $PWD ${PWD%/*}/got",
        "cd ..; ses-diff -f gitlab repo/pkg/want repo/pkg/got",
        "ln -s pkg/got link; ses-diff -f gitlab pkg/want/f link/f",
        "cd pkg; ses-diff -f gitlab -L expected -L actual want/f got/f",
        "cd pkg; cat got/f | ses-diff -f gitlab -L want/f -L got/f want/f -",
        "cd pkg; cp want/f ../../copy; ses-diff -f gitlab got/f ../../copy",
        "cd pkg; git ses-diff -f gitlab",
        "cd pkg; git ses-diff --relative -f gitlab",
        "cd pkg; git -c difftool.x.cmd='ses-diff -f gitlab $LOCAL $REMOTE' difftool -d --no-symlinks -t x",
        "rm -rf .git; export CI_PROJECT_DIR=$PWD; cd pkg; ses-diff -f gitlab want got",
    ],
)
def test_the_path_is_from_the_root_and_the_lines_are_those_on_disk(shell, script):
    assert places(shell(script)) == [("pkg/got/f", 1), ("pkg/got/f", 8)]


@pytest.mark.parametrize(
    "script",
    [
        f"ruff format --no-cache -q --diff a.py | {READ}",
        f"sed -i 's/$/\\r/' a.py; ruff format --no-cache -q --diff a.py | tr -d '\\r' | {READ}",
        f"ruff format - <a.py | diff -u -L a.py.orig -L a.py a.py - | {READ}",
        f"ruff format - <a.py | diff -U0 -L $PWD/a.py:before -L $PWD/a.py:after a.py - | {READ}",
        "ses-diff -f gitlab a.py <(ruff format - <a.py)",
        "ruff format - <a.py | ses-diff -f gitlab a.py -",
        "ruff format - <a.py | ses-diff -f gitlab -L a.py -L a.py a.py -",
        "ruff format - <a.py | ses-diff -f gitlab -L before -L after a.py -",
    ],
)
def test_a_formatters_diff_marks_the_line_on_disk(shell, script):
    found = places(shell(f"cd pkg; {script}"))
    assert found[-1] == ("pkg/a.py", UNFORMATTED.splitlines().index(b"    return a+b+c") + 1)


def test_a_diff_of_files_that_are_not_checked_out_keeps_its_own_path_and_lines(shell):
    report = shell(f"git diff --src-prefix=x: --dst-prefix=y: >../diff; rm -r pkg; {READ} ../diff")
    assert places(report) == [("pkg/got/f", 1), ("pkg/got/f", 8)]


@pytest.mark.parametrize("flags", ["", "--relative"])
def test_the_pagers_link_leads_to_the_file(shell, tmp_path, flags):
    view = "ses-diff --from-diff --color always --titles --hyperlinks"
    shown = shell(f"echo other >f; cd pkg/got; git diff {flags} . | {view}")
    assert re.findall(r"file://[^/]*([^\x1b]+)", shown) == [f"{tmp_path}/repo/pkg/got/f"]
