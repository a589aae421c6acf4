"""The base of the three commands. It adds to click groups in --help, and GNU's optional `=VALUE`."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Generic, TypeVar

import click

from ses_diff.cli.typed_options import Arguments, Option, action

A = TypeVar("A", bound=Arguments)


class Command(click.Command, Generic[A]):
    """`run` takes the operands and the typed options, and returns the exit status.

    `advice` is for flags that people bring from other tools, where click's guess would mislead.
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
        advice: dict[str, str] | None = None,
    ) -> None:
        params: list[click.Parameter] = [*arguments.options()]
        params.append(click.Argument(["operands"], nargs=-1, metavar=operands))
        context = {"help_option_names": ["-h", "--help"], "max_content_width": 100}
        super().__init__(name, params=params, context_settings=context, help=help, epilog=epilog)
        self._arguments, self._run = arguments, run
        self._groups, self._examples, self._advice = arguments.groups(), examples, advice or {}
        self._help = action(
            "-h", "--help", run=lambda context, _: context.get_help(), help="Show this message and exit."
        )

    def get_help_option(self, ctx: click.Context) -> click.Option:
        """click's own would look up a translation, which imports `locale` and slows every start."""
        return self._help

    def invoke(self, ctx: click.Context) -> int:
        return self._run(ctx.params["operands"], self._arguments.from_click(ctx.params))

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        try:
            return super().parse_args(ctx, self._with_bare_values(args))
        except click.NoSuchOption as error:
            typed = next((arg for arg in args if arg.startswith(error.option_name)), "")
            advice = self._advice.get(typed)
            if not typed and any(re.match(r"-[A-Za-z]*M\d", arg) for arg in args):
                typed, advice = "-M with a number", self._advice.get("-M")
            if advice is None:
                raise
            raise click.UsageError(f"there is no {typed}; {advice}") from error

    def _with_bare_values(self, args: list[str]) -> list[str]:
        """Turns `--color` into `--color=auto`, or click would take the next file name for its value."""
        options = {name: param for param in self.params if isinstance(param, Option) for name in param.opts}
        filled = list(args)
        index = 0
        while index < len(args) and args[index] != "--":
            option = options.get(args[index])
            if option and not option.is_flag:
                choices = getattr(option.type, "choices", ())
                chosen = index + 1 < len(args) and args[index + 1] in choices
                if option.bare is not None and not chosen and args[index].startswith("--"):
                    filled[index] += f"={option.bare}"
                else:
                    index += 1
            index += 1
        return filled

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for title, options in self._groups.items():
            records = [record for option in options if (record := option.get_help_record(ctx))]
            if title == next(reversed(self._groups)):
                records.append(("-h, --help", "Show this help."))
            with formatter.section(title):
                formatter.write_dl(records)

    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Examples"):
            formatter.write_dl(self._examples, col_max=52)
        if self.epilog:
            formatter.write_paragraph()
            formatter.write_text(self.epilog)
