"""How flags may be typed, and how those of GNU diff that we lack are refused."""

import re
import subprocess

import click
import pytest

from ses_diff.cli.diff_command import command
from ses_diff.cli.foreign_flags import advice

OURS = {name for param in command.params for name in param.opts + param.secondary_opts} | {"--help"}


def parsed(line):
    params = command.make_context("ses-diff", line.split()).params
    return {name: value for name, value in params.items() if value not in (None, ())}


def test_every_flag_of_gnu_diff_is_taken_or_refused_by_name():
    help = subprocess.run(
        ["diff", "--help"], capture_output=True, text=True, env={"PATH": "/usr/bin:/bin"}
    ).stdout
    flags = set(re.findall(r"(?<=\s)(-[A-Za-z]\b|--[A-Za-z][\w-]+)", help))
    flags = {re.sub("[GL]TYPE", kind, flag) for flag in flags for kind in ("old", "new", "unchanged")}
    assert len(flags) > 60
    for flag in flags - OURS:
        with pytest.raises(click.UsageError, match=f"^there is no {flag}; "):
            parsed(f"{flag} a b")


def test_no_flag_that_we_take_is_listed_as_lacking():
    assert OURS.isdisjoint(advice("gnu_diff"))


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("--palette=ad=1 a b", "there is no --palette; use --theme"),
        ("-rlN a b", "there is no -l; "),
        ("--left a b", "there is no --left-column; "),
        ("-u -15 a b", "there is no -15; use -U N"),
        ("--ignore a b", "--ignore is ambiguous; it could be --ignore-all-space, "),
        ("--context a b", "for GNU's context format, use -c"),
        ("-r-brief a b", "is not an option"),
        ("--recursiv3 a b", "--recursive"),
    ],
)
def test_a_refusal_names_the_flag_and_the_way_out(line, message):
    with pytest.raises(click.UsageError) as raised:
        parsed(line)
    assert message in raised.value.format_message()


@pytest.mark.parametrize(
    ("short", "long"),
    [
        ("--recur --ignore-all --exclude-f=x a b", "-r -w -X x a b"),
        ("-rNx-l a b", "-r -N --exclude=-l a b"),
        ("-L -l --label --palette a b", "--label=-l --label=--palette a b"),
        ("-bu0 a b", "-b -u -U 0 a b"),
        ("--color a b", "--color=auto a b"),
    ],
)
def test_flags_may_be_joined_and_shortened(short, long):
    assert parsed(short) == parsed(long)


def test_nothing_after_two_dashes_is_a_flag():
    assert parsed("-- -l --left") == {"operands": ("-l", "--left")}
