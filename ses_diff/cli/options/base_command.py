"""The base of the four commands. It adds to click groups in --help, and GNU's ways to type a flag."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator
from typing import Generic, TypeVar

import click

from ses_diff.cli.options.typed import ALIAS_MARK, Arguments, Option, action

A = TypeVar("A", bound=Arguments)

_HELP = ["-h", "--help"]
_TYPED, _NAMED = "ses_diff.typed", "ses_diff.named"  # Keys of click's `Context.meta`.
_NUMBER_STARTS = frozenset("0123456789.")


def typed_options() -> list[str]:
    """The running command's arguments as they were typed, without the operands."""
    options: list[str] = click.get_current_context().meta[_TYPED]
    return options


class Command(click.Command, Generic[A]):
    """`run` takes the operands and the typed options, and returns the exit status.

    `foreign_flags` names the table in cli/foreign_flags.py of the tool that this command replaces.
    """

    def __init__(
        self,
        name: str,
        arguments: type[A],
        run: Callable[[tuple[str, ...], A], int],
        *,
        help: str,
        operands: str,
        examples: list[tuple[str, str]],
        epilog: str,
        foreign_flags: str | None = None,
    ) -> None:
        params: list[click.Parameter] = [*arguments.options()]
        params.append(click.Argument(["operands"], nargs=-1, metavar=operands))
        context = {"help_option_names": _HELP, "max_content_width": 100}
        super().__init__(name, params=params, context_settings=context, help=help, epilog=epilog)
        self._arguments, self._run = arguments, run
        self.groups, self.examples, self._foreign_flags = arguments.groups(), examples, foreign_flags
        self._help = action(
            "-h", "--help", run=lambda context, _: context.get_help(), help="Show this message and exit."
        )

    def get_help_option(self, ctx: click.Context) -> click.Option:
        """click's own would look up a translation, which imports `locale` and slows every start."""
        return self._help

    def invoke(self, ctx: click.Context) -> int:
        with ctx.scope(cleanup=False):  # For `typed_options`.
            return self._run(ctx.params["operands"], self._arguments.from_click(ctx.params))

    def get_params(self, ctx: click.Context) -> list[click.Parameter]:
        """Only the options that the command line names. click's work on each of the rest delays start-up."""
        named: set[str] | None = ctx.meta.get(_NAMED)
        if named is None:
            return super().get_params(ctx)
        return [
            param
            for param in self.params
            if not isinstance(param, Option) or not named.isdisjoint(param.opts + param.secondary_opts)
        ]

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        try:
            spelled = list(self._spelled_out(ctx, args))
        except click.UsageError:
            if not ctx.resilient_parsing:
                raise
            spelled = args
        try:
            return super().parse_args(ctx, spelled.copy())  # click empties the list.
        except (click.BadParameter, click.BadOptionUsage) as error:
            from ses_diff.cli.foreign_flags import DIFFERENT, advice

            hints = advice(self._foreign_flags, DIFFERENT)
            if isinstance(error, click.BadOptionUsage):
                names = [error.option_name]
            else:
                names = error.param.opts if error.param else []
            typed = {arg.partition("=")[0] if arg.startswith("--") else arg[:2] for arg in spelled}
            for name in sorted(hints.keys() & names & typed):
                raise click.UsageError(f"{error.format_message().rstrip('.')}; {hints[name]}") from error
            raise

    def _spelled_out(self, ctx: click.Context, args: list[str]) -> Iterator[str]:
        """The arguments with clusters split, abbreviations completed and optional values filled in.

        `--color` becomes `--color auto`, or click would take the next file name for its value.
        """
        options = {
            name: param
            for param in self.params
            if isinstance(param, Option)
            for name in (*param.opts, *param.secondary_opts)
        }
        waiting, operands, named = deque(args), set[int](), set[str]()
        while waiting and waiting[0] != "--":
            arg = waiting.popleft()
            if arg == "-" or not arg.startswith("-"):
                operands.add(len(args) - len(waiting) - 1)
                yield arg
                continue
            is_long = arg.startswith("--")
            name, equals, attached = arg.partition("=") if is_long else (arg[:2], "", arg[2:])
            if name not in options and name not in _HELP:
                from ses_diff.cli.foreign_flags import resolve

                name = resolve(arg if arg[1].isdecimal() else name, [*options, *_HELP], self._foreign_flags)
            option = options.get(name)
            alias = name if is_long else name + ALIAS_MARK
            named.add(name)
            if option is None:
                yield name + equals + attached
            elif option.attached and name in option.opts and (equals or attached[:1] in _NUMBER_STARTS):
                named.add(option.attached)
                yield from (alias, option.attached, attached)
            elif option.is_flag and not is_long:
                yield alias
                if attached.startswith("-"):
                    raise click.UsageError(f"{arg} is not an option; put a space after {name}")
                waiting.extendleft([f"-{attached}"] if attached else [])
            elif attached and not is_long and not attached.startswith("-"):
                yield from (alias, attached)
            elif option.is_flag or equals or attached:
                yield name + equals + attached
            else:
                yield alias if waiting else name  # An error for a missing value quotes this.
                chosen = waiting and waiting[0] in getattr(option.type, "choices", ())
                if option.bare is not None and is_long and not chosen:
                    yield option.bare
                elif waiting:
                    yield waiting.popleft()
        end = len(args) - len(waiting) + 1  # After `--`, if there is one.
        ctx.meta[_TYPED] = [arg for index, arg in enumerate(args[:end]) if index not in operands]
        if (
            named <= options.keys() and not ctx.resilient_parsing
        ):  # Help, errors and completion need them all.
            ctx.meta[_NAMED] = named
        yield from waiting

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for title, options in self.groups.items():
            records = [record for option in options if (record := option.get_help_record(ctx))]
            if title == next(reversed(self.groups)):
                records.append(("-h, --help", "Show this help."))
            with formatter.section(title):
                formatter.write_dl(records)

    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Examples"):
            formatter.write_dl(self.examples, col_max=52)
        if self.epilog:
            formatter.write_paragraph()
            formatter.write_text(self.epilog)
