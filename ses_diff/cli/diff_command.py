"""`ses-diff`."""

from __future__ import annotations

import os
import stat

import click

from ses_diff.cli.base_command import Command, typed_options
from ses_diff.cli.exit_status import SAME
from ses_diff.cli.gnu_options import GnuFolders, GnuFormats
from ses_diff.cli.operands import find_all_pairs, find_pairs, labelled
from ses_diff.cli.options import Comparing, ComparisonArguments, Folders, Ignoring, Output
from ses_diff.cli.output import refuse_to_overwrite, write
from ses_diff.cli.run_comparison import compare_and_write
from ses_diff.cli.settings import Settings, read_settings
from ses_diff.cli.typed_options import Arguments, file_path, flag, repeated, value
from ses_diff.comparison import patch_text
from ses_diff.errors import DiffError
from ses_diff.renderers.view import GNU_FORMATS
from ses_diff.shape.lines.hunks import ALL_CONTEXT
from ses_diff.sources.files import STDIN, read_file
from ses_diff.sources.source import Source
from ses_diff.tokenizers import CODE, tokenize
from ses_diff.tokenizers.table import refuse_code


class Input(Arguments, title="Input"):
    strings = flag(
        "--strings",
        implies=[Comparing.granularity.to("char"), Output.context.to(ALL_CONTEXT)],
        help="OLD and NEW are the texts themselves, compared by char.",
    )
    tokens = flag("--tokens", help="Print one file as the JSON array that a JSON patch applies to.")
    label = repeated("-L", "--label", parse=str, metavar="NAME", help="Call OLD this; given again, NEW.")
    from_file = value(
        "--from-file", parse=file_path(), default=None, metavar="OLD", help="Compare OLD with each operand."
    )
    to_file = value(
        "--to-file", parse=file_path(), default=None, metavar="NEW", help="Compare each operand with NEW."
    )


class CalledByGit(Arguments, title="Git"):
    from_diff = flag(
        "--from-diff", help="Show a diff from FILE or standard input in any view, as core.pager."
    )
    filter = flag("--filter", help="Restyle a diff from standard input line for line, for git add -p.")
    git_driver = flag("--git-driver", help="Take git's arguments for an external diff.")
    difftool = value(
        "--difftool", parse=str, default=None, metavar="PATH", help="OLD and NEW are git's copies of PATH."
    )


class DiffArguments(Input, Folders, GnuFolders, GnuFormats, CalledByGit, ComparisonArguments):
    pass


def _run(operands: tuple[str, ...], given: DiffArguments) -> int:
    if given.exclude_from:
        from ses_diff.sources.exclusions import read_patterns

        listed = [pattern for path in given.exclude_from for pattern in read_patterns(read_file(path).data)]
        given = given.with_values(Folders.exclude.to((*given.exclude, *listed)))
    settings = read_settings(given)
    if settings.format in GNU_FORMATS or any(map(given.has, GnuFormats.options())):
        from ses_diff.cli.gnu_formats import with_gnu_options

        settings = with_gnu_options(settings, given, typed_options())
    folders = given.over(settings.arguments)
    if given.strings:
        view = settings.view._replace(
            headers=False, titles=False, line_numbers=settings.arguments.line_numbers
        )
        settings = settings._replace(view=view)
    else:
        refuse_to_overwrite(
            settings.outputs, (operands or [STDIN]) if given.filter or given.from_diff else operands
        )
    if given.from_diff:
        from ses_diff.cli.from_diff import run_from_diff

        own = [*Input.options(), *Folders.options(), *GnuFolders.options(), *CalledByGit.options()]
        unusable = [option for option in own if option is not CalledByGit.from_diff]
        return run_from_diff(operands, given, settings, unusable)
    if given.tokens:
        if settings.options.granularity == CODE and not given.has(Comparing.granularity):
            settings = settings.without([Comparing.granularity, Ignoring.ignore_layout])
        return _print_tokens(operands, given.strings, settings)
    if given.filter:
        if operands not in ((), ("-",)):
            raise DiffError("--filter reads a diff from standard input, and takes no file")
        from ses_diff.cli.filter_mode import run_filter

        return run_filter(given, settings)
    if given.git_driver:
        from ses_diff.cli.called_by_git import run_driver

        return run_driver(operands, settings)
    if given.from_file is not None or given.to_file is not None:
        pairs = _paired_with_one(operands, given, settings)
        return compare_and_write(find_all_pairs(pairs, given.label, folders, settings), settings)
    if len(operands) != 2:
        got = " ".join(map(repr, operands)) or "nothing"
        raise DiffError(f"expected OLD and NEW, but got {got}; see ses-diff --help")
    old, new = operands
    if given.strings:
        names = labelled("old", "new", given.label)
        before, after = (Source(name, os.fsencode(text)) for name, text in zip(names, operands, strict=True))
        return compare_and_write([(before, after)], settings)
    if given.difftool is not None or (_under_git() and not given.label):
        from ses_diff.cli.called_by_git import is_difftool_call, run_difftool

        if given.difftool is not None or is_difftool_call(old, new):
            return run_difftool(old, new, given.difftool or os.environ.get("BASE", ""), folders, settings)
    return compare_and_write(find_pairs(old, new, given.label, folders, settings), settings)


def _paired_with_one(
    operands: tuple[str, ...], given: DiffArguments, settings: Settings
) -> list[tuple[str, str]]:
    """Each operand with the file of --from-file or of --to-file."""
    flag, fixed = (
        ("--to-file", given.to_file or "") if given.from_file is None else ("--from-file", given.from_file)
    )
    if given.strings or None not in (given.from_file, given.to_file):
        raise DiffError(f"{flag} does not go with {'--strings' if given.strings else '--to-file'}")
    if not operands:
        raise DiffError(f"{flag} needs a file to compare with {fixed}")
    is_pipe = fixed == STDIN or (os.path.exists(fixed) and stat.S_ISFIFO(os.stat(fixed).st_mode))
    if len(operands) > 1 and is_pipe:
        raise DiffError(f"{fixed}: a pipe can be read only once; give {flag} a file, or one operand")
    if len(operands) > 1 and "json-patch" in settings.formats:
        raise DiffError(f"a JSON patch is of one pair; give {flag} one operand")
    refuse_to_overwrite(settings.outputs, [fixed])
    return [(operand, fixed) if given.from_file is None else (fixed, operand) for operand in operands]


def _under_git() -> bool:
    return "GIT_EXEC_PATH" in os.environ


class _DiffCommand(Command[DiffArguments]):
    """Recognises the arguments that git appends when it runs ses-diff as an external diff."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if "GIT_DIFF_PATH_TOTAL" in os.environ:
            from ses_diff.cli.called_by_git import mark_gits_arguments

            args = mark_gits_arguments(args, self)
        return super().parse_args(ctx, args)


def _print_tokens(operands: tuple[str, ...], strings: bool, settings: Settings) -> int:
    from ses_diff.renderers.json_text import array_lines, dumps

    if len(operands) != 1:
        raise DiffError(f"--tokens takes one file, but got {len(operands)}")
    data = os.fsencode(operands[0]) if strings else read_file(operands[0], settings.size_limit).data
    if settings.options.by_value:
        raise DiffError("--tokens does not go with -g json, whose patch applies to the document itself")
    if settings.options.granularity == CODE:
        raise refuse_code("--tokens")
    data = patch_text(data, settings.decoding.encodings[0], settings.decoding).data
    tokens = tokenize(data, settings.options.granularity, settings.options.word_regex)
    write(array_lines(map(dumps, tokens)), settings.output)
    return SAME


command = _DiffCommand(
    "ses-diff",
    DiffArguments,
    _run,
    help="Show the shortest way to turn OLD into NEW. Each is a file, a folder, a pipe, or - for stdin.",
    operands="OLD NEW",
    foreign_flags="gnu_diff",
    examples=[
        ("ses-diff old.py new.py", "Lines, with the changed words marked."),
        ("ses-diff a/main.c b/main.c > fix.patch", "A patch for git apply or patch -p1."),
        ("ses-diff -g word draft.md final.md", "Words, however they are wrapped."),
        ("ses-diff -rN v1 v2", "Two folders, as one patch."),
        ("ses-diff --strings -f script kitten sitting", "The edits, one by one."),
    ],
    epilog="Exit status: 0 if the inputs are the same, 1 if they differ, 2 on trouble.",
)
