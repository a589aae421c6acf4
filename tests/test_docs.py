"""The docs' examples run, their links lead somewhere, and they name every option."""

import doctest
import re
import shutil
import subprocess
from functools import partial
from importlib import import_module
from pathlib import Path

import pytest
from support.repository import Repository

CHECKOUT = Path(__file__).parents[1]
PAGES = {
    path: path.read_text("utf-8") for path in [CHECKOUT / "README.md", *sorted(CHECKOUT.glob("docs/*.md"))]
}
# Installing and measuring are checked elsewhere.
SET_UP = ("scripts/", "pip ", "pipx ", "python benchmarks/")
# Each enters a working copy with one change, to a file that ../copy has too.
WORKING_COPY = {
    "svn": """svnadmin create ../store; svn checkout -q "file://$(realpath ../store)" ../svn; cd ../svn
        echo old | tee f > ../copy/f; svn add -q f; svn commit -qm Old; echo newer > f""",
    "hg": """hg init ../hg; cd ../hg
        echo old | tee f > ../copy/f; hg commit -qAm Old -u Ada; echo newer > f; hg commit -m New -u Ada""",
}


def blocks(language):
    return [
        pytest.param(text, id=f"{path.name}-{number}")
        for path, page in PAGES.items()
        for number, text in enumerate(re.findall(rf"(?ms)^```{language}\n(.*?)^```", page), 1)
    ]


def run_line(line, repository):
    settings = {"stdin": subprocess.DEVNULL, "capture_output": True, "encoding": "utf-8", "timeout": 120}
    return subprocess.run(["bash", "-c", line], cwd=repository.path, env=repository.env, **settings)


@pytest.fixture(scope="module")
def examples_folder(tmp_path_factory):
    """Holds `project`, a repository with every file and branch that the examples name, and `copy` of it."""
    folder = tmp_path_factory.mktemp("examples")
    repository = Repository(folder / "project")
    old, new = ((CHECKOUT / f"fixtures/{side}.py").read_text() for side in ("old", "new"))
    olds = [
        "old.py",
        "old.conf",
        "monday.log",
        "draft.md",
        "v1/a.py",
        "expected/a.py",
        "src/a.py",
        "docs/a.md",
    ]
    for name in olds:
        repository.write(name, old)
    for name in ["new.py", "new.conf", "tuesday.log", "final.md", "v2/a.py", "actual/a.py"]:
        repository.write(name, new)
    repository.commit()
    for command in "update-ref refs/remotes/origin/main HEAD", "checkout -q -b topic":
        repository.git(*command.split(), check=True)
    repository.write("src/a.py", new)
    repository.commit()
    shutil.copytree(repository.path, folder / "copy")
    repository.write("docs/a.md", new)
    run_line("ses-diff old.py new.py > fix.patch", repository)
    run_line("ses-diff -g word -f json-patch draft.md final.md > edits.json", repository)
    return folder


@pytest.fixture
def shell(examples_folder, tmp_path, request):
    """Runs a line in this test's own copy of the examples' repository."""
    shutil.copytree(examples_folder, tmp_path, dirs_exist_ok=True)
    if "README" in request.node.name:
        shutil.copytree(CHECKOUT / "fixtures/examples", tmp_path / "project", dirs_exist_ok=True)
    return partial(run_line, repository=Repository(tmp_path / "project"))


@pytest.mark.parametrize("text", blocks("console"))
def test_a_session_prints_what_it_shows(text, shell):
    for step in re.split(r"(?m)^\$ ", text)[1:]:
        command, _, expected = step.partition("\n")
        result = shell(command)
        assert result.stdout + result.stderr == expected


@pytest.mark.parametrize("text", blocks("sh"))
def test_commands_run_without_trouble(text, shell):
    for line in text.splitlines():
        if not line.startswith(SET_UP):
            if program := re.match("(svn|hg) ", line):
                line = f"{WORKING_COPY[program[1]]}\n{line}\ncmp f ../copy/f >&2"
            elif line.startswith("git format-patch"):
                line = f"git -C ../copy checkout -q main\n{line}\ncmp src/a.py ../copy/src/a.py >&2"
            result = shell(line.replace(" --review", ""))  # tests/review/ gives that flag a terminal.
            assert (result.stderr, result.returncode <= 1) == ("", True), line


@pytest.mark.parametrize("text", blocks("toml"))
def test_config_is_accepted(text, shell):
    path = text.partition("\n")[0].removeprefix("# ")
    write = f"mkdir -p $(dirname {path}); cat > {path} <<'END'\n{text}END\n"
    result = shell(f"{write}ses-diff --config {path} -y old.py new.py")
    assert (result.returncode, result.stderr) == (1, "")


@pytest.mark.parametrize(
    "path", [path for path, page in PAGES.items() if ">>> " in page], ids=lambda p: p.name
)
def test_python_examples_give_what_they_show(path):
    assert doctest.testfile(str(path), module_relative=False, encoding="utf-8").failed == 0


def test_links_lead_to_a_file_and_a_heading():
    for path, page in PAGES.items():
        for file, anchor in re.findall(r"\]\((?!https:)([^)#\s]*)#?([^)\s]*)\)", page):
            target = (path.parent / file).resolve() if file else path
            assert target.exists(), (path.name, file)
            titles = re.findall(r"(?m)^#+ (.*)", PAGES.get(target, ""))
            anchors = [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles]
            assert not anchor or anchor in anchors, (path.name, file, anchor)


def test_the_readme_leads_to_every_page():
    assert [
        path.name for path in list(PAGES)[1:] if f"(docs/{path.name})" not in PAGES[CHECKOUT / "README.md"]
    ] == []


@pytest.mark.parametrize(
    ("command", "pages"),
    [("diff", "usage"), ("git", "usage review git"), ("patch", "patching"), ("merge", "merging")],
)
def test_every_option_is_documented(command, pages):
    text = "".join(PAGES[CHECKOUT / f"docs/{name}.md"] for name in pages.split())
    named = set(re.findall(r"(?<![\w-])--?[A-Za-z][\w-]*", text))
    options = import_module(f"ses_diff.cli.{command}_command").command.params[:-1]
    assert [o.name for o in options if not o.hidden and named.isdisjoint(o.opts + o.secondary_opts)] == []


def test_the_architecture_page_names_only_what_exists():
    patterns = ["*", *(f"{name}/**/*" for name in ("ses_diff", "tests", "fixtures", "benchmarks", "scripts"))]
    paths = [f"/{path.relative_to(CHECKOUT).as_posix()}" for each in patterns for path in CHECKOUT.glob(each)]
    named = re.findall(r"`([\w/]+\.py|[\w/]+(?=/`))", PAGES[CHECKOUT / "docs/architecture.md"])
    assert named
    assert [name for name in named if not any(path.endswith(f"/{name}") for path in paths)] == []
