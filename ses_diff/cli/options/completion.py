"""Shell completion, which is click's: at each Tab, the shell's script runs the command to ask it."""

from __future__ import annotations

import os

import click
from click.shell_completion import ShellComplete, get_completion_class

from ses_diff.cli.options.typed import Option
from ses_diff.errors import DiffError

# git's own completion for bash looks for a function of this name after `git ses-diff`.
_AFTER_GIT = "_git_ses_diff() { _git_ses_diff_completion git-ses-diff; }\n"


def script(shell: str, command: click.Command, program: str) -> str:
    completion = _completion(shell, command, program)
    source = completion.source()
    if shell == "zsh":  # From fpath, click's script spends the second Tab on this, and completes nothing.
        return f"{source}compdef {completion.func_name} {program}\n"
    return source + _AFTER_GIT if (shell, program) == ("bash", "git-ses-diff") else source


def complete(command: click.Command, program: str) -> int | None:
    """The exit status after answering click's completion protocol, or None if nothing asked."""
    variable = _variable(program)
    request = os.environ.get(variable)
    if not request:
        return None
    shell, _, wanted = request.partition("_")
    if wanted not in ("source", "complete"):
        raise DiffError(f"{variable}: unknown request {request!r}; see {program} --completion")
    try:
        text = script(shell, command, program) if wanted == "source" else _answer(shell, command, program)
    except KeyError as error:
        raise DiffError(f"{variable} is set, but {error.args[0]} is not") from error
    click.echo(os.fsencode(text))
    return 0


def _answer(shell: str, command: click.Command, program: str) -> str:
    """click's answer, mended for `--name=value`. Without that, zsh would drop the name."""
    completion = _completion(shell, command, program)
    before, word = completion.get_completion_args()
    last = before[-1] if before and before[-1].startswith("--") else ""
    for param in command.params:
        if isinstance(param, click.Argument):
            param.type = click.Path(readable=False)
        elif isinstance(param, Option) and param.bare and last in param.opts and word != "=":
            before.append(param.bare)  # After a bare `--color` comes a file's name.
    if before[-1:] == ["="]:  # bash splits `--color=al` into three words.
        before.pop()
    name = word[: word.find("=") + 1] if word.startswith("--") else ""
    items = completion.get_completions(before, word)
    for item in items:
        item.value = name + item.value
    return "\n".join(map(completion.format_completion, items))


def _completion(shell: str, command: click.Command, program: str) -> ShellComplete:
    kind = get_completion_class(shell)
    if kind is None:
        raise DiffError(f"no completion for {shell}; see {program} --completion")
    return kind(command, {}, program, _variable(program))


def _variable(program: str) -> str:
    return f"_{program.replace('-', '_').upper()}_COMPLETE"
