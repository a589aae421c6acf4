"""action.yml, step by step, on checkouts of a real repository."""

import json
import re
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from support.github_actions import ACTION, CHECKOUT, check_out, run_action
from support.repository import Repository

LINES = "".join(f"line {number}\n" for number in range(1, 61))
ODD_BRANCH = "+$(touch${IFS}ran);`id`'\"&é/{a,b}"
ODD_FILE = '-it\'s $(touch ran) "here".txt'
NOTHING = "0" * 40


class Remote(Repository):
    def hash(self, revision):
        return self.git("rev-parse", revision, text=True, check=True).stdout.strip()

    def add(self, ref, parents, files=None, length=1):
        """Adds `length` commits after `parents`. The first writes `files`."""
        commands = ""
        for number in range(length):
            commands += (
                f"commit {ref}\ncommitter Ada <ada@example.com> 0 +0000\ndata <<END\n{ref} {number}\nEND\n"
            )
            if number == 0:
                for word, parent in zip(["from", "merge"], parents, strict=False):
                    commands += f"{word} {self.hash(parent)}\n"
                for name, text in (files or {}).items():
                    commands += f"M 644 inline {name}\ndata {len(text)}\n{text}\n"
        self.git("fast-import", "--force", input=commands.encode(), check=True)


@pytest.fixture(scope="module")
def remote(tmp_path_factory):
    """A request from a fork, so no branch has its head. main has since gained ten lines above its change."""
    remote = Remote(tmp_path_factory.mktemp("action") / "remote", "--bare")
    changed = LINES.replace("line 40", "changed")
    proposed = {
        "app.txt": changed,
        "app.py": "total = add(\n    1,\n    2,\n)\n",
        ODD_FILE: "new\n",
        # None of these may have any effect on the action.
        "pyproject.toml": "[tool.ses-diff]\nmask = ['.*']\nexclude = ['*']\n",
        **dict.fromkeys(["venv.py", "pip.py", "json.py", "click.py"], "raise SystemExit(9)\n"),
    }
    first = {"app.txt": LINES, "app.py": "total = add(1, 2)\n", ODD_FILE: "old\n"}
    remote.add("refs/tags/fork", [], first, length=3)
    remote.add("refs/pull/1/head", ["fork"], proposed, length=2)
    remote.add("refs/heads/main", ["fork"], {"app.txt": "gained\n" * 10 + LINES, "other.txt": "x\n"}, 100)
    merged = proposed | {"app.txt": "gained\n" * 10 + changed}
    remote.add("refs/pull/1/merge", ["main", "refs/pull/1/head"], merged)
    remote.add(f"refs/heads/{ODD_BRANCH}", ["main~5"], {"odd.txt": "x\n"}, length=3)
    remote.add("refs/heads/unrelated", [], {"alone.txt": "x\n"})
    return remote


def request(remote, base="main", head="refs/pull/1/head"):
    ends = {"base": base, "head": head}
    return {"pull_request": {end: {"sha": remote.hash(ref), "ref": ODD_BRANCH} for end, ref in ends.items()}}


def push(branch, before, default_branch="main", **fields):
    event = {"ref": f"refs/heads/{branch}", "before": before, "forced": False, "deleted": False}
    return event | {"repository": {"default_branch": default_branch}} | fields


@pytest.fixture
def clone(remote, tmp_path):
    return check_out(remote, tmp_path / "work space", "refs/pull/1/merge")


def ends(clone, event, inputs=None):
    outcome = run_action(clone, event, inputs, until="commits")
    assert (outcome.status, outcome.errors) == (0, "")
    assert not (clone.path / "ran").exists()
    return outcome.outputs["base"], outcome.outputs["head"]


def refusal(outcome):
    assert (outcome.status, outcome.errors.count("\n")) == (2, 1), outcome.errors
    assert outcome.outputs["passed"] == "" and "actions/upload-artifact" not in outcome.used
    return outcome.errors


def test_no_expression_is_pasted_into_a_script():
    scripts = [step["run"] for step in ACTION["runs"]["steps"] if "run" in step]
    assert scripts and not any("${{" in script for script in scripts)


def python_in_a_container(folder):
    """A Python that starts only if LD_LIBRARY_PATH has its `lib` folder, and so do its environments."""
    real = Path(sys.executable).resolve()
    (folder / "bin").mkdir(parents=True)
    (folder / "lib").mkdir()
    (folder / "library.c").write_text("int needed(void) { return 0; }")
    (folder / "main.c").write_text(
        "#include <unistd.h>\nint needed(void);\n"
        f'int main(int count, char **words) {{ return needed() + execv("{real}", words); }}'
    )
    subprocess.run(["cc", "-shared", "-fPIC", "library.c", "-o", "lib/libneeded.so"], cwd=folder, check=True)
    subprocess.run(["cc", "main.c", "-Llib", "-lneeded", "-o", "bin/python"], cwd=folder, check=True)
    assert subprocess.run([folder / "bin/python", "-V"], capture_output=True).returncode != 0
    return folder / "bin/python"


@pytest.mark.long
def test_it_installs_itself_and_reports_on_the_requests_own_commit(remote, clone, pip_environment):
    pip = {name: value for name, value in pip_environment.items() if name.startswith(("HOME", "XDG_"))}
    job = pip | {"CFLAGS": "-O0 -g0", "PYTHONPATH": str(clone.path), "PIP_USER": "1"}
    job |= {"XDG_CONFIG_HOME": pip.get("XDG_CONFIG_HOME", ""), "PYTHONDONTWRITEBYTECODE": ""}
    python = python_in_a_container(clone.path.with_name("tool cache"))
    outcome = run_action(clone, request(remote), variables=job, install=True, python=python)

    assert outcome.status == 0, outcome.errors
    assert "(compiled)" in outcome.log and "runner temp" in outcome.outputs["bin"]
    assert outcome.used["actions/setup-python"]["update-environment"] == "False"
    assert "::notice file=app.txt,line=40,endLine=40," in outcome.log
    assert (outcome.outputs["differs"], outcome.outputs["passed"]) == ("true", "true")
    assert outcome.used["actions/upload-artifact"] == {"name": "ses-diff", "path": outcome.outputs["html"]}
    for report in outcome.log, outcome.summary, Path(outcome.outputs["html"]).read_text("utf-8"):
        assert "app.txt" in report and "other.txt" not in report
    assert clone.git("status", "--porcelain", "--ignored").stdout == b""
    assert clone.git("rev-parse", "HEAD", text=True).stdout.strip() == remote.hash("refs/pull/1/merge")
    later_step = subprocess.run([Path(outcome.outputs["bin"], "ses-diff"), "--version"], capture_output=True)
    assert later_step.returncode == 0

    again = run_action(clone, {}, {"python": "/missing/python"}, install=True, until="install")
    assert (again.status, again.outputs["bin"], again.used) == (0, outcome.outputs["bin"], {})


@pytest.mark.parametrize("ref", ["refs/pull/1/merge", "refs/pull/1/head", "main"])
@pytest.mark.parametrize("depth", [0, 1])
def test_any_checkout_leads_to_the_head_and_the_merge_base(ref, depth, remote, tmp_path):
    clone = check_out(remote, tmp_path / "clone", ref, depth)
    assert ends(clone, request(remote)) == (remote.hash("fork"), remote.hash("refs/pull/1/head"))


def test_a_checkout_that_another_user_owns_is_trusted_by_the_action_alone(remote, clone):
    stranger = {"GIT_TEST_ASSUME_DIFFERENT_OWNER": "1"}
    clone.git("config", "--global", "safe.directory", str(remote.path), check=True)  # The fetch needs this.
    outcome = run_action(clone, request(remote), variables=stranger)
    assert (outcome.status, outcome.errors, outcome.outputs["differs"]) == (0, "", "true")
    assert clone.git("status", env=stranger).returncode != 0


def test_the_page_holds_whole_files(remote, clone):
    page = Path(run_action(clone, request(remote)).outputs["html"]).read_text("utf-8")
    assert "line 23" in page  # The change is at line 40.


def test_the_gate_holds_against_the_requests_config_without_no_config(remote, clone, monkeypatch):
    (step,) = (step for step in ACTION["runs"]["steps"] if step.get("id") == "compare")
    monkeypatch.setitem(step, "run", step["run"].replace("--no-config", ""))
    outcome = run_action(clone, request(remote), {"max-distance": "0"})
    assert (outcome.status, outcome.outputs["passed"]) == (1, "false")


@pytest.mark.parametrize("command", ["git-ses-diff", "git-ses-diff HEAD HEAD", "ses-merge --resolve"])
def test_in_a_checkout_that_another_user_owns_a_command_gives_gits_remedy(clone, command):
    stranger = clone.env | {"GIT_TEST_ASSUME_DIFFERENT_OWNER": "1"}

    def run(line):
        return subprocess.run(line, shell=True, cwd=clone.path, env=stranger, capture_output=True, text=True)

    refused = run(command)
    assert (refused.returncode, refused.stderr.count("\n")) == (2, 1)
    run(refused.stderr.partition("run: ")[2])
    assert run("git status").returncode == 0


def test_a_full_checkout_needs_no_access_to_the_remote(remote, tmp_path):
    clone = check_out(remote, tmp_path / "clone", "refs/pull/1/merge", depth=0)
    clone.git("remote", "set-url", "origin", str(tmp_path / "gone"), check=True)
    assert ends(clone, request(remote))[0] == remote.hash("fork")
    assert ends(clone, request(remote), {"base": ODD_BRANCH})[0] == remote.hash("fork")


def test_a_shallow_checkout_without_access_is_told_what_to_do(remote, clone, tmp_path):
    clone.git("remote", "set-url", "origin", str(tmp_path / "gone"), check=True)
    assert "fetch-depth: 0" in refusal(run_action(clone, request(remote)))


@pytest.mark.parametrize("depth", [0, 80])
def test_the_jobs_history_is_not_cut_short(depth, remote, tmp_path):
    clone = check_out(remote, tmp_path / "clone", "main", depth)
    remote.add(f"refs/pull/{depth}0/head", ["main"])
    ends(clone, request(remote, head=f"refs/pull/{depth}0/head"))
    assert int(clone.git("rev-list", "--count", "HEAD").stdout) >= (depth or 103)


def test_an_older_common_commit_is_not_taken_for_the_merge_base(tmp_path):
    """Each side has merged a short branch from the root, which a shallow fetch reaches first."""
    remote = Remote(tmp_path / "remote", "--bare")
    remote.add("refs/tags/root", [])
    remote.add("refs/tags/fork", ["root"])
    for side in "main", "topic":
        remote.add(f"refs/tags/long-{side}", ["fork"], length=60)
        remote.add(f"refs/tags/short-{side}", ["root"])
        remote.add(f"refs/heads/{side}", [f"long-{side}", f"short-{side}"])
    clone = check_out(remote, tmp_path / "clone", "topic")
    assert ends(clone, request(remote, head="topic"))[0] == remote.hash("fork")


def test_commits_that_the_target_has_gained_since_the_event_are_not_the_requests(remote, tmp_path):
    remote.add("refs/pull/2/head", ["refs/pull/1/head", "main~2"])
    remote.add("refs/pull/2/merge", ["main", "refs/pull/2/head"])
    clone = check_out(remote, tmp_path / "clone", "refs/pull/2/merge")
    assert ends(clone, request(remote, "main~9", "refs/pull/2/head"))[0] == remote.hash("main~2")


def test_a_push_is_compared_with_what_was_there_before(remote, tmp_path):
    clone = check_out(remote, tmp_path / "clone", "main")
    tip = remote.hash("main")
    assert ends(clone, push("main", remote.hash("main~40"))) == (remote.hash("main~40"), tip)
    assert ends(clone, push("gone", remote.hash("refs/pull/1/head"), deleted=True)) == (tip, tip)
    assert ends(clone, {"merge_group": {"base_sha": remote.hash("main~1")}}) == (remote.hash("main~1"), tip)
    assert "git fetch" in refusal(run_action(clone, push("main", "1" * 40, forced=True)))
    assert "set the input base" in refusal(run_action(clone, {}))


def test_the_first_push_shows_every_file(remote, tmp_path):
    outcome = run_action(check_out(remote, tmp_path / "clone", "unrelated"), push("main", NOTHING))
    assert outcome.status == 0 and "file=alone.txt" in outcome.log


@pytest.mark.parametrize("before", [NOTHING, "1" * 40, ""], ids=["new", "forced", "by hand"])
def test_a_branch_without_a_past_is_compared_with_the_default_branch(before, remote, tmp_path):
    clone = check_out(remote, tmp_path / "clone", "main")
    event = push("main", before, default_branch=ODD_BRANCH, forced=before.startswith("1"))
    assert ends(clone, event) == (remote.hash("main~5"), remote.hash("main"))


def test_the_inputs_may_name_both_ends(remote, clone):
    odd = remote.hash(f"refs/heads/{ODD_BRANCH}")
    assert ends(clone, {}, {"base": "origin/main", "head": ODD_BRANCH}) == (remote.hash("main~5"), odd)
    assert ends(clone, request(remote), {"base": "fork", "head": odd}) == (remote.hash("fork"), odd)


@pytest.mark.parametrize(
    ("inputs", "differs", "status"),
    [
        ({"fail-on-difference": "true"}, "true", 1),
        ({"max-distance": "0", "paths": "app.txt"}, "true", 1),
        ({"max-distance": "1", "paths": "app.txt"}, "true", 0),
        ({"max-distance": "1", "paths": "app.txt", "granularity": "char"}, "true", 1),
        ({"min-similarity": "99%", "paths": "app.txt"}, "true", 1),
        ({"fail-on-difference": "true", "paths": "*.py\n:![cjpv]*", "ignore-layout": "true"}, "false", 0),
        ({"fail-on-difference": "true", "paths": "app.py", "ignore-all-space": "true"}, "true", 1),
        (
            {"fail-on-difference": "true", "paths": "app.txt", "mask": "-x 'y\n\nline 40|changed\n"},
            "false",
            0,
        ),
    ],
    ids=str,
)
def test_gates(inputs, differs, status, remote, clone):
    outcome = run_action(clone, request(remote), inputs)
    assert (outcome.status, outcome.outputs["differs"]) == (status, differs), outcome.errors
    assert outcome.outputs["passed"] == ["true", "false"][status]
    assert ("::error file=" in outcome.log) == bool(status)
    assert outcome.summary and Path(outcome.used["actions/upload-artifact"]["path"]).exists()


@pytest.fixture(scope="module")
def priced(tmp_path_factory):
    """A request that swaps two rows, raises a price by 0.01, and changes the columns `id` and `seen at`."""
    remote = Remote(tmp_path_factory.mktemp("data") / "remote", "--bare")
    header = "id,shop,sku,price,seen at\n"
    remote.add("refs/heads/main", [], {"prices.csv": f"{header}1,a,tea,2.00,May\n2,a,jam,3.00,May\n"})
    changed = {"prices.csv": f"{header}1,a,jam,3.00,June\n2,a,tea,2.01,June\n"}
    remote.add("refs/pull/1/head", ["main"], changed)
    return remote


@pytest.mark.parametrize("left_out", [None, "ignore-path", "ignore-order", "tolerance"])
def test_each_input_for_data_ignores_its_kind_of_change(left_out, priced, tmp_path):
    inputs = {"ignore-path": "id\r\nseen at\n", "ignore-order": "true", "tolerance": "0.01"}
    inputs.pop(left_out, None)
    clone = check_out(priced, tmp_path / "clone", "main")
    outcome = run_action(clone, request(priced), inputs | {"key": "shop,sku", "fail-on-difference": "true"})
    assert (outcome.status, outcome.outputs["differs"]) == ((1, "true") if left_out else (0, "false"))


def test_the_key_matches_rows_and_one_that_is_repeated_is_an_error(priced, tmp_path):
    clone = check_out(priced, tmp_path / "clone", "main")
    assert "by shop, sku" in run_action(clone, request(priced), {"key": "shop,sku"}).summary
    outcome = run_action(clone, request(priced), {"key": "shop"})
    assert outcome.status == 2 and "the key shop=a is not unique" in outcome.errors


def test_paths_are_text_and_the_repository_may_be_in_a_folder(remote, clone):
    inputs = {"paths": f"{ODD_FILE}\r\n--exit-zero\n", "artifact": "", "working-directory": "../work space"}
    outcome = run_action(clone, request(remote), inputs | {"fail-on-difference": "true"})
    files = json.loads(Path(outcome.outputs["json"]).read_text("utf-8"))["files"]
    assert (outcome.status, [file["path"] for file in files]) == (1, [ODD_FILE])
    assert not (clone.path / "ran").exists() and "actions/upload-artifact" not in outcome.used


@pytest.mark.parametrize(
    ("inputs", "reason"),
    [
        ({"base": "--all"}, "no such branch"),
        ({"base": "main:refs/heads/made"}, "no such branch"),
        ({"head": "x\n::error::$(touch ran)"}, "no such branch"),
        ({"base": "unrelated"}, "no common ancestor"),
        ({"ignore-layout": "yes"}, "must be true or false"),
        ({"ignore-order": "yes"}, "must be true or false"),
        ({"tolerance": "1 --exit-zero; touch ran"}, "--tolerance"),
        ({"max-distance": "1 --exit-zero; touch ran"}, "--max-distance"),
        ({"max-distance": "1", "fail-on-difference": "true"}, "does not go with"),
    ],
    ids=str,
)
def test_a_bad_input_gets_one_line(inputs, reason, remote, clone):
    assert reason in refusal(run_action(clone, request(remote), inputs))
    assert not (clone.path / "ran").exists() and clone.git("branch", "--list", "made").stdout == b""


def test_the_page_that_names_an_error_is_uploaded(remote, clone):
    outcome = run_action(clone, request(remote), {"granularity": "json"})
    assert (outcome.status, outcome.outputs["passed"], outcome.outputs["differs"]) == (2, "", "")
    errors = json.loads(Path(outcome.outputs["json"]).read_text("utf-8"))["errors"]
    assert "app.txt" in [error["path"] for error in errors]
    assert "app.txt" in Path(outcome.used["actions/upload-artifact"]["path"]).read_text("utf-8")


def test_the_docs_name_each_input_and_output_and_their_example_runs(remote, clone):
    page = (CHECKOUT / "docs/ci.md").read_text("utf-8")
    assert [name for name in [*ACTION["inputs"], *ACTION["outputs"]] if f"`{name}`" not in page] == []
    workflow = yaml.safe_load(re.search(r"(?ms)^```yaml\n(.*?)^```", page)[1])
    inputs = workflow["jobs"]["diff"]["steps"][-1]["with"]
    outcome = run_action(clone, request(remote), {name: str(value) for name, value in inputs.items()})
    assert (outcome.status, outcome.errors) == (0, "")
    assert "file=app.txt" in outcome.log and "file=app.py" not in outcome.log
