import os
import subprocess
import sysconfig

import pytest
from support.command import run
from support.terminal import on_terminal

from ses_diff.cli.diff_command import command
from ses_diff.cli.options.completion import script

# What is typed before Tab, and the last argument that it becomes.
CASES = {
    "--granu": "--granularity",
    "--granularity sen": "sentence",
    "-g par": "paragraph",
    "--granularity=sen": "--granularity=sentence",
    "--color=al": "--color=always",
    "--color dra": "draft, two.txt",
    "-o dra": "draft, two.txt",
    "--minimal old dra": "draft, two.txt",
}
SHELLS = {
    "bash": (["--norc", "-i"], "source ./script"),
    "zsh": (["-f", "-i"], "cp script _ses-diff; fpath+=$PWD; autoload compinit; compinit -uD"),
}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", sysconfig.get_path("scripts"), prepend=os.pathsep)  # A Tab runs the command.
    (tmp_path / "draft, two.txt").touch()
    return tmp_path


@pytest.mark.parametrize("shell", SHELLS)
def test_tab_completes_options_choices_and_files(folder, shell):
    flags, load = SHELLS[shell]
    (folder / "script").write_text(script(shell, command, "ses-diff"))
    record = 'ses-diff() { printf "%s\\n" "${@: -1}" >> got; }'
    keys = [(b"ready> ", f"{load}; {record}; echo step$((0))\n".encode())]
    for step, typed in enumerate(CASES):
        keys.append((b"step%d" % step, f"ses-diff {typed}\t; echo step$(({step + 1}))\n".encode()))
    keys.append((b"step%d" % len(CASES), b"exit\n"))
    on_terminal(*flags, program=shell, cwd=folder, env={"PS1": "ready> "}, keys=keys)
    assert [line.rstrip("=") for line in (folder / "got").read_text().splitlines()] == list(CASES.values())


def test_bash_completes_after_git(folder):
    asked = "COMP_WORDS=(git ses-diff --granu) COMP_CWORD=2; _git_ses_diff; echo $COMPREPLY"
    loaded = 'eval "$(git-ses-diff --completion bash)"'
    assert subprocess.check_output(["bash", "-c", f"{loaded}; {asked}"]) == b"--granularity\n"


def test_fish_completes_options_choices_and_files(folder):
    (folder / "script").write_text(script("fish", command, "ses-diff"))
    asked = "".join(f"complete -C 'ses-diff {typed}';" for typed in CASES)
    shown = subprocess.check_output(["fish", "--no-config", "-c", f"source ./script; {asked}"], cwd=folder)
    assert [line.split("\t")[0] for line in shown.decode().splitlines()] == list(CASES.values())


@pytest.mark.parametrize("shell", ["bash", "zsh", "fish"])
def test_the_command_prints_its_script(shell):
    done = run("--completion", shell)
    assert (done.returncode, done.stdout.decode().strip()) == (0, script(shell, command, "ses-diff").strip())


@pytest.mark.parametrize(
    ("words", "answer"),
    [("--granu", b"plain,--granularity"), ("-g sen", b"plain,sentence"), ("x", b"file,x")],
)
def test_clicks_protocol_is_answered(words, answer):
    env = {
        "_SES_DIFF_COMPLETE": "bash_complete",
        "COMP_WORDS": f"ses-diff {words}",
        "COMP_CWORD": str(len(words.split())),
    }
    assert run(env=env).stdout.strip() == answer
