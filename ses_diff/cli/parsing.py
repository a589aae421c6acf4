"""What click lacks for a command in GNU's manner: groups in --help, and optional `=VALUE`."""

from __future__ import annotations

import re
from types import FunctionType
from typing import Any

import click


class _Converter(click.types.FuncParamType):
    """Reports the message of the function's ValueError, where click 8.2.0 would give only the value."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        try:
            return self.func(value)
        except ValueError as error:
            self.fail(str(error), param, ctx)


class Option(click.Option):
    """`bare` is the value of a long option given without `=VALUE`.

    `scope` says whether config may set it: "comparison" always, "display" only for a person.
    """

    def __init__(
        self, *names: str, bare: str | None = None, scope: str | None = None, **settings: Any
    ) -> None:
        if isinstance(settings.get("type"), FunctionType):
            settings["type"] = _Converter(settings["type"])
        super().__init__(names, **settings)
        self.bare, self.scope = bare, scope
        # A flag that config can turn on can be turned off again, without a line of --help for each.
        self._negated = scope is not None and self.is_flag and not self.secondary_opts
        if self._negated:
            self.secondary_opts = [f"--no-{name[2:]}" for name in self.opts if name.startswith("--")]

    def get_help_record(self, ctx: click.Context) -> tuple[str, str] | None:
        """Without click's notes on ranges, such as `[x>=0]`, which a refusal gives when they matter."""
        if (record := super().get_help_record(ctx)) is None:
            return None
        return record[0].partition(" / ")[0] if self._negated else record[0], self.help or ""


class Command(click.Command):
    """`advice` is for flags that people bring from other tools, where click's guess would mislead."""

    def __init__(
        self,
        name: str,
        groups: dict[str, list[Option]],
        operands: str,
        examples: list[tuple[str, str]],
        advice: dict[str, str] | None = None,
        **settings: Any,
    ) -> None:
        params: list[click.Parameter] = [option for options in groups.values() for option in options]
        params.append(click.Argument(["operands"], nargs=-1, metavar=operands))
        context = {"help_option_names": ["-h", "--help"], "max_content_width": 100}
        super().__init__(name, params=params, context_settings=context, **settings)
        self._groups, self._examples, self._advice = groups, examples, advice or {}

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
        """click would take the file name after `--color` for its value."""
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
