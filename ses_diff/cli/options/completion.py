"""Shell completion. The scripts list the options themselves, so a Tab starts no Python."""

from __future__ import annotations

import os
from shlex import quote
from typing import NamedTuple

import click
from click.shell_completion import shell_complete

from ses_diff.cli.options.typed import FilePath, Option
from ses_diff.errors import DiffError

SHELLS = ("bash", "zsh", "fish")

# bash splits `--format=x` into three words, or two while the value is empty.
_BASH = """\
%(function)s() {
    local word=${COMP_WORDS[COMP_CWORD]} option=${COMP_WORDS[COMP_CWORD-1]} words=
    if [[ $word == = ]]; then
        word= option+==
    elif [[ $option == = ]]; then
        option=${COMP_WORDS[COMP_CWORD-2]}=
    fi
    COMPREPLY=()
    case $option in
%(cases)s
        *) [[ $word == -* && " ${COMP_WORDS[*]:0:COMP_CWORD} " != *" -- "* ]] || return 0
           words=%(names)s ;;
    esac
    compopt +o default 2>/dev/null
    COMPREPLY=($(compgen -W "$words" -- "$word"))
    return 0
}
complete -o default -F %(function)s %(program)s
"""

_ZSH = """\
#compdef %(program)s
%(function)s() {
    _arguments -s -S \\
%(specs)s
        '*:file:_files'
}
if [[ $zsh_eval_context[-1] == loadautofunc ]]; then
    %(function)s "$@"
else
    compdef %(function)s %(program)s
fi
"""


class _Spelling(NamedTuple):
    """One spelling of an option."""

    text: str
    help: str
    takes_value: bool
    optional: bool  # The value may be left out, so the next word is an operand.
    choices: str
    is_path: bool


def script(shell: str, command: click.Command, program: str) -> str:
    writer = {"bash": _bash, "zsh": _zsh, "fish": _fish}.get(shell)
    if writer is None:
        raise DiffError(f"no completion for {shell}; choose from {', '.join(SHELLS)}")
    return writer(_spellings(command), program)


def complete(command: click.Command, program: str) -> int | None:
    """The exit status after answering click's completion protocol, or None if nothing asked."""
    variable = f"{_shell_function(program).upper()}_COMPLETE"
    instruction = os.environ.get(variable)
    if not instruction:
        return None
    for param in command.params:
        if isinstance(param, click.Argument):
            param.type = click.Path(readable=False)
    try:
        if shell_complete(command, {}, program, variable, instruction) == 0:
            return 0
    except KeyError as error:
        raise DiffError(f"{variable} is set, but {error.args[0]} is not") from error
    raise DiffError(f"{variable}: unknown request {instruction!r}; see {program} --completion")


def _shell_function(program: str) -> str:
    return "_" + program.replace("-", "_")


def _spellings(command: click.Command) -> list[_Spelling]:
    return [
        _Spelling(
            text,
            help=" ".join((option.help or "").split()).removesuffix("."),
            takes_value=not (option.is_flag or option.count),
            optional=text.startswith("--") and isinstance(option, Option) and option.bare is not None,
            choices=" ".join(map(str, getattr(option.type, "choices", ()))),
            is_path=isinstance(option.type, FilePath) or option.metavar == "FILE",
        )
        for option in command.get_params(click.Context(command, **command.context_settings))
        if isinstance(option, click.Option) and not option.hidden
        for text in (*option.opts, *option.secondary_opts)
    ]


def _bash(names: list[_Spelling], program: str) -> str:
    cases = [
        f"        {name.text}={'' if name.optional else '|' + name.text}) words={quote(name.choices)} ;;"
        for name in names
        if name.takes_value and not name.is_path
    ]
    return _BASH % {
        "function": _shell_function(program),
        "program": program,
        "cases": "\n".join(cases),
        "names": quote(" ".join(name.text for name in names)),
    }


def _zsh(names: list[_Spelling], program: str) -> str:
    specs = "\n".join(f"        {quote(_zsh_spec(name))} \\" for name in names)
    return _ZSH % {"function": _shell_function(program), "program": program, "specs": specs}


def _zsh_spec(name: _Spelling) -> str:
    described = "[" + "".join(f"\\{c}" if c in "\\[]:" else c for c in name.help) + "]"
    if not name.takes_value:
        return f"*{name.text}{described}"
    joint = "=-" if name.optional else "=" if name.text.startswith("--") else "+"
    action = "_files" if name.is_path else f"({name.choices})" if name.choices else " "
    return f"*{name.text}{joint}{described}{'::' if name.optional else ':'}value:{action}"


def _fish(names: list[_Spelling], program: str) -> str:
    lines = []
    for name in names:
        words = ["complete -c", program, "-l" if name.text.startswith("--") else "-s", name.text.lstrip("-")]
        if name.takes_value and not name.optional:
            words.append("-r" if name.is_path else "-x")
        elif name.choices:
            words.append("-f")
        if name.choices:  # The tab keeps the option's help from repeating beside each choice.
            words += ["-a", _fish_quote(" ".join(f"{choice}\\t" for choice in name.choices.split()))]
        lines.append(" ".join([*words, "-d", _fish_quote(name.help)]) + "\n")
    return "".join(lines)


def _fish_quote(text: str) -> str:
    return "'" + text.replace("\\", "\\\\").replace("'", "\\'") + "'"
