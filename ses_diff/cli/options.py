"""The options of a comparison, in the groups that --help shows."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import click

from ses_diff import __version__, native
from ses_diff.cli.parsing import Option
from ses_diff.renderers import FORMATS
from ses_diff.renderers.view import THEMES
from ses_diff.shape.lines.hunks import ALL_CONTEXT
from ses_diff.tokenizers import GRANULARITIES


def _context_lines(value: str | int) -> int:
    if value == "all":
        return ALL_CONTEXT
    if not str(value).isdecimal():
        raise ValueError(f"{value!r} is neither a number of lines nor 'all'")
    return min(int(value), ALL_CONTEXT)


def _size(value: str | int) -> int:
    text = str(value).upper().removesuffix("B").removesuffix("I")
    power = "KMGT".find(text[-1:]) + 1 if text else 0
    number = text[:-1] if power else text
    if not number.replace(".", "", 1).isdecimal():
        raise ValueError(f"{value!r} is not a size, such as 500M or 4G")
    return int(min(float(number) * 1024.0**power, 1 << 62))


def _report_size(value: str | int) -> int:
    if (size := _size(value)) < 1:
        raise ValueError("a report needs a size above 0")
    return size


def _report(value: str) -> tuple[str, str]:
    name, _, path = value.partition("=")
    if path in ("", "-"):
        raise ValueError(f"{value!r} is not FORMAT=PATH, such as html=diff.html")
    if name not in FORMATS:
        raise ValueError(f"unknown format {name!r}; choose from {', '.join(FORMATS)}")
    return name, path


def _share(value: str) -> str:
    """As a decimal, also when it is given as a percentage."""
    from decimal import Decimal

    number = value.removesuffix("%")
    if number.replace(".", "", 1).isdecimal():
        share = Decimal(number if number == value else f"{number}e-2")
        if share <= 1:
            return f"{share:f}"
    raise ValueError(f"{value!r} is not a share from 0 to 1, such as 0.95 or 95%")


def _show_version(context: click.Context, _: click.Parameter, wanted: bool) -> None:
    if not wanted or context.resilient_parsing:
        return
    if native.kernels is None:
        engine = "pure Python"
    else:
        engine = "C kernels, " + {8: "AVX-512", 4: "AVX2", 1: "portable"}[native.kernels.lanes()]
    click.echo(f"{context.info_name} {__version__} ({engine})")
    context.exit()


def number(least: int, most: int | None = None) -> click.IntRange:
    kind = click.IntRange(least, most)
    kind.name = "whole number"  # In a refusal, where click would say "integer range".
    return kind


def flag(*names: str, help: str, scope: str | None = None) -> Option:
    """None where it is not given, so that config can fill it in."""
    return Option(*names, is_flag=True, default=None, help=help, scope=scope)


def _choice(*names: str, of: Iterable[str], metavar: str, help: str, **settings: Any) -> Option:
    return Option(*names, type=click.Choice(list(of)), metavar=metavar, help=help, **settings)


COMPARING = [
    _choice(
        "-g",
        "--granularity",
        of=GRANULARITIES,
        metavar="UNIT",
        scope="display",
        help=f"What a token is: {', '.join(GRANULARITIES)}. Default: line.",
    ),
    Option("--word-regex", metavar="REGEX", scope="display", help="What a word is. Implies -g word."),
    Option("--word-diff-regex", hidden=True),
    flag("-d", "--minimal", scope="comparison", help="Find the shortest script however long it takes."),
    flag("-R", "--reverse", help="Swap OLD and NEW."),
    flag("-a", "--text", scope="comparison", help="Compare binary files as text."),
    Option(
        "--encoding",
        metavar="NAME[,NAME]",
        scope="comparison",
        help="The files' encoding, or one for each. Default: detected.",
    ),
    Option(
        "--max-input", type=_size, metavar="SIZE", scope="comparison", help="The largest input. Default: 2G."
    ),
]

IGNORING = [
    flag("-i", "--ignore-case", scope="comparison", help="The case of ASCII letters."),
    flag("-w", "--ignore-all-space", scope="comparison", help="All white space."),
    flag("-b", "--ignore-space-change", scope="comparison", help="The amount of white space."),
    flag("-Z", "--ignore-trailing-space", scope="comparison", help="White space at line ends."),
    flag("-B", "--ignore-blank-lines", scope="comparison", help="Changes whose lines are all blank."),
    Option(
        "-I",
        "--ignore-matching-lines",
        multiple=True,
        metavar="REGEX",
        scope="comparison",
        help="Changes whose lines all match a basic regex.",
    ),
    Option(
        "--mask",
        multiple=True,
        metavar="REGEX",
        scope="comparison",
        help="The parts of lines that match a Python regex.",
    ),
    flag("--strip-trailing-cr", scope="comparison", help="The CR of each CRLF."),
]

OUTPUT = [
    _choice(
        "-f",
        "--format",
        of=FORMATS,
        metavar="FORMAT",
        scope="display",
        help=f"One of {', '.join(FORMATS)}. Default: unified by line, json-patch by json, else inline.",
    ),
    flag("-u", "unified", help="The same as -f unified."),
    flag("-y", "--side-by-side", scope="display", help="The same as -f side-by-side."),
    Option("--suppress-common-lines", is_flag=True, hidden=True),
    flag("--stat", help="The same as -f stat."),
    _choice(
        "--word-diff",
        of=["plain", "color", "porcelain", "none"],
        bare="plain",
        metavar="[=MODE]",
        help="Inline by word, as plain, color or porcelain.",
    ),
    Option("--color-words", bare="", metavar="[=REGEX]", help="Inline by word, in colour."),
    flag("-q", "--brief", help="Say only whether files differ."),
    flag("-s", "--report-identical-files", help="Say so when files are the same."),
    Option(
        "-U",
        "--context",
        type=_context_lines,
        metavar="N|all",
        scope="comparison",
        help="Kept lines around each change. Default: 3.",
    ),
    Option("--unified", "unified_context", type=_context_lines, bare="3", hidden=True),
    flag("-p", "--show-c-function", scope="comparison", help="Name each hunk's function in a patch too."),
    flag("--guards/--no-guards", help="The test operations of a JSON patch. Default: on."),
    Option("-o", "--output", type=click.Path(readable=False), metavar="FILE", help="Write to FILE."),
]

CI = [
    Option(
        "--report",
        type=_report,
        multiple=True,
        metavar="FORMAT=PATH",
        help="Also write this format to PATH. Repeatable.",
    ),
    Option(
        "--max-size",
        type=_report_size,
        metavar="N",
        scope="comparison",
        help="The largest Markdown report. Default: 65536.",
    ),
    Option(
        "--max-distance",
        type=number(0),
        metavar="N",
        help="Exit 1 only if a file is more than N edits away.",
    ),
    Option("--min-similarity", type=_share, metavar="R", help="Exit 1 only if a file is less alike: 0 to 1."),
    Option("--exit-code", is_flag=True, hidden=True),  # git's flag for what we always do.
    flag("--exit-zero", help="Exit 0 on differences. An error is still 2."),
]

DISPLAY = [
    _choice(
        "--color",
        of=["auto", "always", "never"],
        bare="auto",
        metavar="WHEN",
        scope="display",
        help="auto, always or never. Default: auto.",
    ),
    Option("--no-color", is_flag=True, hidden=True),
    _choice("--theme", of=THEMES, metavar="NAME", scope="display", help=f"One of {', '.join(THEMES)}."),
    flag("--syntax/--no-syntax", scope="display", help="Colour the code by its language."),
    flag("--line-numbers/--no-line-numbers", scope="display", help="Default: in side-by-side alone."),
    Option(
        "-W",
        "--width",
        type=number(1, 10000),
        metavar="N",
        scope="display",
        help="Columns to fill. Default: the terminal's.",
    ),
    Option("--tabsize", type=number(1, 100), metavar="N", scope="display", help="Default: 8."),
    flag("--pager/--no-pager", scope="display", help="Page long output on a terminal. Default: on."),
]

VERSION = Option(
    "-v",
    "--version",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_show_version,
    help="Show the version, and which engine runs.",
)


def _show_completion(context: click.Context, _: click.Parameter, shell: str | None) -> None:
    if shell and not context.resilient_parsing:
        from ses_diff.cli.completion import script

        click.echo(script(shell, context.command, context.info_name or ""))
        context.exit()


COMPLETION = _choice(
    "--completion",
    of=["bash", "zsh", "fish"],
    metavar="SHELL",
    is_eager=True,
    expose_value=False,
    callback=_show_completion,
    help="Print the completion script for bash, zsh or fish.",
)
NO_CONFIG = flag("--no-config", help="Read no config file or SES_DIFF_* default.")

ADVICE = dict.fromkeys(["--quiet", "--name-only", "--name-status"], "use -q or --stat")
SHARED = {
    "Comparing": COMPARING,
    "Ignoring": IGNORING,
    "Output": OUTPUT,
    "Display": DISPLAY,
    "CI": CI,
    "Other": [NO_CONFIG, COMPLETION, VERSION],
}
