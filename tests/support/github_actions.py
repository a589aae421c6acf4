"""Runs action.yml's steps as GitHub's runner does, in a checkout like that of actions/checkout."""

import re
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import yaml
from support.command import commands_folder
from support.repository import Repository

CHECKOUT = Path(__file__).parents[2]
ACTION = yaml.safe_load((CHECKOUT / "action.yml").read_text("utf-8"))
OPERATORS = {"||": " or ", "&&": " and ", "!cancelled()": "True"}


class Outcome(NamedTuple):
    status: int
    log: str
    errors: str
    summary: str
    outputs: dict
    used: dict  # The `with` of each other action that would have run.


def check_out(remote, path, ref, depth=1):
    """One commit is fetched by its hash, and no branch. At depth 0, all branches are fetched too."""
    clone = Repository(path)
    commit = remote.git("rev-parse", ref, text=True, check=True).stdout.strip()
    clone.git("remote", "add", "origin", remote.path.as_uri(), check=True)
    how = f"--depth={depth}" if depth else "+refs/heads/*:refs/remotes/origin/*"
    clone.git("fetch", "--no-tags", "origin", how, f"+{commit}:refs/remotes/pull/1/merge", check=True)
    clone.git("checkout", "--detach", commit, check=True)
    return clone


def evaluate(expression, context):
    """The part of GitHub's expression language that the action uses. What is missing is the empty string."""

    def in_python(match):
        if match[0] in OPERATORS:
            return OPERATORS[match[0]]
        value = context
        for key in match[0].split("."):
            value = value.get(key, {})
        return repr(str(value).lower() if isinstance(value, bool) else value or "")

    return eval(re.sub(r"\|\||&&|!cancelled\(\)|\w+(?:\.[\w-]+)+", in_python, expression))


def expand(text, context):
    return re.sub(r"\$\{\{(.*?)\}\}", lambda match: str(evaluate(match[1], context)), str(text))


def run_action(
    clone, event, inputs=None, *, variables=None, install=False, until=None, python=sys.executable
):
    """Without `install`, the commands under test stand in for those that the action would install.

    `python` is the one that actions/setup-python supplies.
    """
    inputs = inputs or {}
    assert inputs.keys() <= ACTION["inputs"].keys()
    temp = clone.path.with_name("runner temp")
    temp.mkdir(exist_ok=True)
    defaults = {name: entry["default"] for name, entry in ACTION["inputs"].items()}
    context = {"github": {"event": event}, "inputs": defaults | inputs, "steps": {}}
    runner = {
        "GITHUB_ACTIONS": "true",
        "GITHUB_ACTION_PATH": str(CHECKOUT),
        "GITHUB_OUTPUT": str(temp / "output"),
        "GITHUB_STEP_SUMMARY": str(temp / "summary"),
        "GITHUB_REF": event.get("ref", "refs/pull/1/merge"),
        "GITHUB_SHA": clone.git("rev-parse", "HEAD", text=True).stdout.strip(),
        "GITHUB_WORKSPACE": str(clone.path),
        "RUNNER_OS": "Linux",
        "RUNNER_TEMP": str(temp),
    }
    (temp / "summary").write_text("")
    status, log, errors, used = 0, "", "", {}
    for step in ACTION["runs"]["steps"]:
        condition = step.get("if", "True").removeprefix("${{").removesuffix("}}")
        if (status and "cancelled()" not in condition) or not evaluate(condition, context):
            continue
        if "uses" in step:
            name = step["uses"].partition("@")[0]
            used[name] = {key: expand(value, context) for key, value in step["with"].items()}
            outputs = {"python-path": str(python)} if name == "actions/setup-python" else {}
        elif step["id"] == "install" and not install:
            outputs = {"bin": str(commands_folder())}
        else:
            (temp / "output").write_text("")
            own = {name: expand(value, context) for name, value in step["env"].items()}
            done = subprocess.run(
                [
                    step["shell"],
                    "--noprofile",
                    "--norc",
                    "-eo",
                    "pipefail",
                    "-c",
                    expand(step["run"], context),
                ],
                cwd=clone.path / expand(step.get("working-directory", ""), context),
                env=clone.env | runner | (variables or {}) | own,
                stdin=subprocess.DEVNULL,
                capture_output=True,
                encoding="utf-8",
            )
            status, log, errors = done.returncode, log + done.stdout, errors + done.stderr
            outputs = dict(line.split("=", 1) for line in (temp / "output").read_text().splitlines())
        context["steps"][step.get("id")] = {"outputs": outputs}
        if until and step.get("id") == until:
            break
    outputs = {name: expand(entry["value"], context) for name, entry in ACTION["outputs"].items()}
    return Outcome(status, log, errors, (temp / "summary").read_text("utf-8"), outputs, used)
