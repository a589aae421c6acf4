"""The recipes of docs/ci.md, run step by step on a repository that is checked out as each service does it."""

import json
import re
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from support.github_actions import check_out, expand, run_action
from support.repository import Repository

_, COMMENT, GITHUB, GITLAB = re.findall(  # The first uses action.yml, which test_action.py runs.
    r"(?ms)^```yaml\n(.*?)^```", (Path(__file__).parents[1] / "docs/ci.md").read_text("utf-8")
)
LINES = "".join(f"line {number}\n" for number in range(1, 61))
SWITCHES_OFF = {
    "pyproject.toml": "[tool.ses-diff]\nmask = ['.*']\nexclude = ['*']\ngitignore = true\n",
    ".gitattributes": "*.txt -diff\n",
    "actual/.gitignore": "*\n",
    "expected/.gitignore": "*\n",
}


def pull_request(path, extra_files=()):
    """`topic` changes line 40, `main` has since gained ten lines above it, and `merge` joins the two."""
    repository = Repository(path / "project")
    for name in "app.txt", "expected/out.txt", "actual/out.txt":
        repository.write(name, LINES)
    repository.commit()
    repository.git("tag", "fork", check=True)
    repository.git("checkout", "-qb", "topic", check=True)
    for name in "app.txt", "actual/out.txt":
        repository.write(name, LINES.replace("line 40", "changed"))
    for name in extra_files:
        repository.write(name, SWITCHES_OFF[name])
    repository.git("add", "-Af", check=True)
    repository.commit()
    repository.git("checkout", "-q", "main", check=True)
    for name in "app.txt", "expected/out.txt", "actual/out.txt":
        repository.write(name, "gained\n" * 10 + LINES)
    repository.commit()
    for command in "update-ref refs/remotes/origin/main main", "checkout -qb merge", "merge --no-edit topic":
        repository.git(*command.split(), check=True)
    return repository


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    return pull_request(tmp_path_factory.mktemp("recipes"))


def bash(repository, script, variables):
    env = repository.env | variables
    return subprocess.run(
        ["bash", "-ec", script], cwd=repository.path, env=env, capture_output=True, text=True
    )


def on_github(repository, recipe=GITHUB):
    """actions/checkout takes the merge commit, unless its `ref` names another."""
    ref = re.search(r"ref: (.*)", recipe)
    commit = {None: "merge", "${{ github.event.pull_request.head.sha }}": "topic"}[ref and ref[1]]
    repository.git("checkout", "-q", "--detach", commit, check=True)
    steps = re.findall(r"run: (?!pip )(.*)", recipe)
    return [bash(repository, step, {"GITHUB_BASE_REF": "main"}) for step in steps]


def on_gitlab(repository, commit, variables):
    """One shell runs the whole script. Gives its result, and the Code Quality report."""
    rules = re.findall(r"- if: (.*)", GITLAB)
    variables = {"CI_DEFAULT_BRANCH": "main"} | variables
    assert any(bash(repository, f"[[ {rule} ]]", variables).returncode == 0 for rule in rules)
    repository.git("checkout", "-q", "--detach", commit, check=True)
    repository.git("clean", "-fdq", check=True)
    script = re.findall(r"(?m)^    - (?!pip |if:)(.*)", GITLAB)
    result = bash(repository, "\n".join(script), variables)
    assert all("passed over" in line for line in result.stderr.splitlines())
    assert all((repository.path / name).exists() for name in re.findall(r"\w+\.(?:html|xml|json)", GITLAB))
    return result, json.loads((repository.path / "quality.json").read_text())


MERGE_REQUEST = {"CI_PIPELINE_SOURCE": "merge_request_event", "CI_MERGE_REQUEST_DIFF_BASE_SHA": "fork"}


def test_github_marks_the_lines_of_the_pull_requests_own_commit(repository):
    shown, checked = on_github(repository)
    assert [(step.returncode, step.stderr) for step in (shown, checked)] == [(0, ""), (1, "")]
    assert "::notice file=app.txt,line=40,endLine=40," in shown.stdout
    assert "::error file=actual/out.txt,line=40,endLine=40," in checked.stdout
    assert "app.txt" in (repository.path / re.search(r"path: (.*)", GITHUB)[1]).read_text()


def test_github_would_mark_other_lines_without_the_ref(repository):
    shown, _ = on_github(repository, re.sub(r"ref: .*", "", GITHUB))
    assert "file=app.txt,line=50," in shown.stdout


def test_gitlab_reports_the_drift_of_a_merge_request(repository):
    result, issues = on_gitlab(repository, "topic", MERGE_REQUEST)
    assert result.returncode == 1
    assert [issue["location"] for issue in issues] == [
        {"path": "actual/out.txt", "lines": {"begin": 40, "end": 40}}
    ]
    assert "out.txt" in (repository.path / "drift.xml").read_text()


def test_gitlab_shows_only_the_requests_changes_in_a_merged_result(repository):
    on_gitlab(repository, "merge", MERGE_REQUEST | {"CI_MERGE_REQUEST_SOURCE_BRANCH_SHA": "topic"})
    page = (repository.path / "diff.html").read_text()
    assert "app.txt" in page and "expected/out.txt" not in page


def test_gitlab_makes_a_report_on_the_default_branch(repository):
    result, issues = on_gitlab(repository, "main", {"CI_PIPELINE_SOURCE": "push", "CI_COMMIT_BRANCH": "main"})
    assert (result.returncode, issues) == (0, [])


def test_a_pull_request_cannot_switch_off_its_own_check(tmp_path):
    repository = pull_request(tmp_path, SWITCHES_OFF)
    shown, checked = on_github(repository)
    assert "file=app.txt" in shown.stdout and checked.returncode == 1
    obeying = GITHUB.replace("ses-diff -rN", "ses-diff --config pyproject.toml -rN")
    assert on_github(repository, obeying)[1].returncode == 0
    assert on_gitlab(repository, "topic", MERGE_REQUEST)[0].returncode == 1
    for gate in [], ["--max-distance=0"]:
        assert repository.git("ses-diff", *gate, "main...topic", "app.txt").returncode == 1


MOCK_GH = r"""
import argparse, json, pathlib, re
parser = argparse.ArgumentParser()
for name in "command", "path", "--jq", "--field", "--method":
    parser.add_argument(name)
for name in "--paginate", "--silent":
    parser.add_argument(name, action="store_true")
given, store = parser.parse_args(), pathlib.Path(__file__).with_name("comments.json")
comments = json.loads(store.read_text())
if given.method == "PATCH":
    comment = comments[int(re.fullmatch(r"repos/o/r/issues/comments/(\d+)", given.path)[1])]
else:
    assert given.path == "repos/o/r/issues/7/comments"
if given.method == "POST":
    comments.append(comment := ["github-actions[bot]", ""])
if given.method:
    comment[1] = pathlib.Path(given.field.removeprefix("body=@")).read_text("utf-8")
    store.write_text(json.dumps(comments))
else:
    assert given.jq == ".[] | [.id, .user.login, .body] | @tsv"
    for number, (login, body) in enumerate(comments if given.paginate else comments[:30]):
        print(number, login, body.translate({9: r"\t", 10: r"\n", 13: r"\r", 92: r"\\"}), sep="\t")
"""


def test_one_comment_is_kept_up_to_date_whatever_the_diff_holds(tmp_path):
    step = yaml.safe_load(COMMENT)["jobs"]["diff"]["steps"][-1]
    assert "${{" not in step["run"]
    (tmp_path / "gh").write_text(f"#!{sys.executable}{MOCK_GH}")
    (tmp_path / "gh").chmod(0o755)
    mark = "<!-- ses-diff -->"
    others = [["ada", f"{mark}\nA copy"], ["github-actions[bot]", f"Coverage\n{mark}"]] * 20
    (tmp_path / "comments.json").write_text(json.dumps(others))
    project = Repository(tmp_path / "project")
    project.write("app.txt", "first\n")
    project.commit()
    project.git("tag", "base", check=True)
    for turn, text in enumerate(["$(touch ran) `touch ran` '\" EOF", f"{mark} ${{{{ github.token }}}}"]):
        project.write("app.txt", f"{text}\n")
        project.commit()
        clone = check_out(project, tmp_path / f"clone {turn}", "HEAD")
        outputs = run_action(clone, {}, {"base": "base"}).outputs
        context = {
            "github": {"event": {"pull_request": {"number": 7}}},
            "steps": {"diff": {"outputs": outputs}},
        }
        variables = {name: expand(value, context) for name, value in step["env"].items()}
        variables |= {"GITHUB_REPOSITORY": "o/r", "RUNNER_TEMP": str(tmp_path)}
        variables["PATH"] = f"{tmp_path}:{clone.env['PATH']}"
        done = bash(clone, f"set -o pipefail\n{step['run']}", variables)
        assert (done.returncode, done.stderr) == (0, "")
        *untouched, (_, body) = json.loads((tmp_path / "comments.json").read_text())
        assert untouched == others and not (clone.path / "ran").exists()
        assert body == f"{mark}\n{Path(outputs['markdown']).read_text('utf-8')}"
        assert f"+{text}\n" in body and outputs["head"][:12] in body
