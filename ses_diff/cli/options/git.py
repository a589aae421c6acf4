"""The options that only `git ses-diff` has."""

from __future__ import annotations

import re

from ses_diff.cli.options.comparison import ComparisonArguments, Folders, Ignoring
from ses_diff.cli.options.typed import Arguments, choice, flag, switch, value

SETUP_CHOICES = ("difftool", "pager", "mergetool", "merge-driver", "undo")


def _rename_score(text: str) -> str:
    """git reads digits without `%` as a fraction, so that 9 and 90 both mean 90%."""
    if not re.fullmatch(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)%?", text):
        raise ValueError(f"{text!r} is not a similarity, such as 90%")
    return text


class Git(Arguments, title="Git"):
    cached = flag("--cached", "--staged", help="Compare the index with HEAD, or with REV.")
    merge_base = flag("--merge-base", help="Compare from the merge base of REV and HEAD, or of two REVs.")
    renames = switch(
        "-M",
        "--find-renames/--no-renames",
        default=True,
        attached="--git-rename-score",
        help="Pair renamed files. -M90% asks for 90% alike. Default: on, at 50%.",
    )
    rename_score = value("--git-rename-score", parse=_rename_score, default="")
    relative = value(
        "--relative",
        parse=str,
        default=None,
        bare="",
        metavar="[=FOLDER]",
        help="Only the current folder, or FOLDER, with paths that start there.",
    )
    no_relative = flag("--no-relative")
    exclude = Folders.exclude
    changed_count = value(
        "-S", parse=str, default=None, metavar="TEXT", help="Only files where the count of TEXT changes."
    )
    changed_match = value(
        "-G", parse=str, default=None, metavar="REGEX", help="Only files where a changed line matches."
    )
    pickaxe_regex = flag("--pickaxe-regex")
    pickaxe_all = flag("--pickaxe-all")
    ignore_submodules = choice(
        "--ignore-submodules", of=["none", "untracked", "dirty", "all"], default=None, bare="all"
    )
    src_prefix = value("--src-prefix", parse=str, default="a/")
    dst_prefix = value("--dst-prefix", parse=str, default="b/")
    no_prefix = flag(
        "--no-prefix", implies=[src_prefix.to(""), dst_prefix.to("")], help="No a/ and b/ before paths."
    )
    default_prefix = flag("--default-prefix", implies=[src_prefix.to("a/"), dst_prefix.to("b/")])
    textconv = flag("--textconv", help="Use git's textconv in HTML and Markdown too, as views do.")
    no_textconv = flag("--no-textconv")
    space_at_eol = flag(
        "--ignore-space-at-eol",
        implies=[*Ignoring.ignore_trailing_space.implied_by(True), Ignoring.ignore_trailing_space.to(True)],
    )
    cr_at_eol = flag("--ignore-cr-at-eol", implies=[Ignoring.strip_trailing_cr.to(True)])
    # git's flags for what is always so here.
    always_so = flag("--no-ext-diff", "--color-moved")
    setup = choice(
        "--setup",
        of=SETUP_CHOICES,
        default=None,
        bare="difftool",
        metavar="[WHAT]",
        help="Configure git. WHAT is pager, difftool (the default), mergetool, merge-driver or undo.",
    )
    globally = flag("--global", help="Set up every repository, not just this one.")


class GitArguments(Git, ComparisonArguments):
    pass
