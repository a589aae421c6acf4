"""No file of settings that a change brings along decides its verdict, its patch or its report."""

import json
import random
import re

import pytest
from support.command import run
from support.repository import Repository

from ses_diff.cli.diff_command import DiffArguments

# A harmful value for each key that config knows. The other keys are switches, and are turned on or off.
VALUES = {
    "exclude": ["*"],
    "granularity": "json",
    "word-regex": "$^",
    "encoding": "cp037",
    "max-input": 1,
    "ignore-matching-lines": ["."],
    "mask": [".*"],
    "format": "stat",
    "context": 0,
    "color": "always",
    "theme": "light",
    "width": 1,
    "tabsize": 100,
    "pager": "true",
    "max-size": 1,
}
KEYS = [next(name[2:] for name in o.opts if name[:2] == "--") for o in DiffArguments.options() if o.scope]
FAULTS = ["nonsense = 1", "exit-zero = true", "max-distance = 999", "output = 'x'", "= [", "mask = ['(']"]
ATTRIBUTES = ["-diff", "binary", "diff=none", "text", "-text", "eol=crlf", "ident", "export-ignore"]
ATTRIBUTES += ["linguist-generated", "working-tree-encoding=UTF-16", "filter=none", "-whitespace"]
CODE = "def total(items):\n" + "".join(f"    step_{number}(items)\n" for number in range(12))
EDITS = {
    "app.py": CODE.replace("step_3", "STEP_3"),
    "src/space.py": CODE.replace("    step_11", "step_11"),
    "src/blank.py": CODE + "\nother()\n",
}


def pyproject(rng):
    keys = rng.sample(KEYS, rng.randint(1, len(KEYS)))
    lines = [f"{key} = {json.dumps(VALUES.get(key, rng.random() < 0.8))}" for key in keys]
    return "\n".join(["[tool.ses-diff]", *lines, *rng.sample(FAULTS, rng.random() < 0.3), ""])


def settings_files(rng):
    attributes = [f"{rng.choice(['*', '*.py', 'app.py'])} {rule}\n" for rule in rng.sample(ATTRIBUTES, 3)]
    ignore = rng.choice(["all", "all", "dirty"])
    return {
        "pyproject.toml": pyproject(rng),
        rng.choice([".gitattributes", "src/.gitattributes"]): "".join(attributes),
        ".gitmodules": f'[submodule "m"]\npath = module\nurl = ./m\nignore = {ignore}\n',
        ".gitignore": rng.choice(["*\n", "*.py\nmodule\n", "src/\n"]),
    }


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """`main` is the target, and `edited` is the change without any file of settings."""
    repository = Repository(tmp_path_factory.mktemp("verdict") / "project")
    for name in EDITS:
        repository.write(name, CODE)
    repository.submodule("module", "1" * 40)
    repository.commit()
    repository.git("checkout", "-qb", "edited", check=True)
    for name, text in EDITS.items():
        repository.write(name, text)
    repository.submodule("module", "2" * 40)
    repository.commit()
    return repository


@pytest.mark.parametrize("seed", range(8))
def test_a_commit_cannot_pass_its_own_gate_or_leave_its_report(repository, seed):
    rng = random.Random(seed)
    repository.git("checkout", "-qf", "--detach", "edited", check=True)
    paths = [*EDITS, "module"]
    formats = rng.sample(["json", "markdown", "html", "junit", "github", "gitlab"], 2)
    unit = rng.choice(["-gline", "-gword", "-gcode", "--ignore-layout"])
    commands = [[unit, "--max-distance=0", "--quiet", "main...HEAD", "--", path] for path in paths]
    commands += [["-f", name, "main...HEAD", "--", *paths] for name in formats]

    def outcomes():
        runs = (repository.git("ses-diff", *command) for command in commands)
        # A report names the head's hash, and -f github also hashes its log.
        head = repository.git("rev-parse", "HEAD").stdout[:12]
        hashes = re.compile(head + rb"[0-9a-f]*|(?<=::)[0-9a-f]{64}")
        return [(done.returncode, hashes.sub(b"", done.stdout)) for done in runs]

    before = outcomes()
    assert [status for status, _ in before] == [1] * len(commands)
    for name, text in settings_files(rng).items():  # Not by git add, which would obey the new attributes.
        blob = repository.git("hash-object", "-w", "--stdin", input=text.encode()).stdout.decode().strip()
        repository.git("update-index", "--add", "--cacheinfo", f"100644,{blob},{name}", check=True)
        repository.write(name, text)
    repository.git("commit", "-qm", "Settings", check=True)
    assert outcomes() == before


@pytest.fixture
def folder(tmp_path):
    for side in ".git", "old", "new":
        (tmp_path / side).mkdir()
    (tmp_path / "old/app.py").write_text(CODE)
    (tmp_path / "new/app.py").write_text(EDITS["app.py"])
    return tmp_path


@pytest.mark.parametrize("seed", range(8))
def test_a_found_file_changes_no_status_patch_or_report_and_hides_no_line(folder, seed):
    def outcomes():
        flags = [], ["-q"], ["-t"], ["--stat"], ["-fhtml"], ["-fmarkdown"], ["-y", "--report=html=page"]
        runs = [run(*each, "old", "new", cwd=folder) for each in flags]
        return [(done.returncode, done.stdout) for done in runs], (folder / "page").read_bytes()

    before = outcomes()
    (folder / "pyproject.toml").write_text(pyproject(random.Random(seed)))
    assert outcomes() == before
    view = run("--color=always", "old", "new", cwd=folder)
    assert view.returncode == 1
    assert all(word in view.stdout for word in (b"step_0", b"step_3", b"STEP_3", b"step_6"))


def test_a_failing_run_names_the_flag_that_obeys_the_keys(folder):
    (folder / "pyproject.toml").write_text("[tool.ses-diff]\nignore-case = true\nwidth = 9\ntitles = true")
    said = f"{folder / 'pyproject.toml'}: passed over ignore-case; --config FILE obeys all of a file"
    assert run("old", "new", cwd=folder).stderr.decode() == f"ses-diff: {said}\n"
    for arguments, status in [
        ("old old", 0),
        ("--config pyproject.toml old new", 0),
        ("--no-ignore-case old new", 1),
        ("--no-config old new", 1),
    ]:
        done = run(*arguments.split(), cwd=folder)
        assert (done.returncode, done.stderr) == (status, b"")


def test_a_found_file_sets_the_look_of_a_view(folder):
    asked = run("--color=always", "-y", "--theme=light", "--titles", "old", "new", cwd=folder).stdout
    assert run("--color=always", "old", "new", cwd=folder).stdout != asked
    (folder / "pyproject.toml").write_text("[tool.ses-diff]\nside-by-side=true\ntheme='light'\ntitles=true")
    assert run("--color=always", "old", "new", cwd=folder).stdout == asked


def test_a_bad_key_costs_the_pager_one_line_and_not_the_log(repository, folder):
    log = repository.git("log", "-p", "edited").stdout
    (folder / "pyproject.toml").write_text("[tool.ses-diff]\ncolour = 'never'\nwidth = 0")
    done = run("--from-diff", stdin=log, cwd=folder)
    assert (done.returncode, done.stdout, done.stderr.count(b"\n")) == (0, log, 1)
    assert b"colour: unknown setting" in done.stderr


@pytest.mark.parametrize(
    ("pattern", "left"),
    [("*.py", "module"), ("src/", "app.py module"), ("src/b*", "app.py module src/space.py")],
)
def test_git_ses_diff_excludes_by_flag_and_by_key(repository, tmp_path, pattern, left):
    repository.git("checkout", "-qf", "edited", check=True)
    (tmp_path / "named.toml").write_text(f"exclude = ['{pattern}']")
    for flags in ["-x", pattern], ["--config", tmp_path / "named.toml"]:
        done = repository.git("ses-diff", "--name-only", *flags, "main", "edited", text=True)
        assert (done.stdout.split(), done.stderr.count("hid")) == (left.split(), 0)
    variable = {"SES_DIFF_EXCLUDE": pattern}
    done = repository.git("ses-diff", "--name-only", "main", "edited", env=variable, text=True)
    assert done.stdout.split() == left.split() and "SES_DIFF_EXCLUDE may have hidden" in done.stderr
