"""git diff's options that list files, which ses-diff takes too."""

from __future__ import annotations

from ses_diff.cli.options.typed import Arguments, flag, repeated, value
from ses_diff.errors import DiffError


def _status_letters(text: str) -> str:
    if not text.strip("*") or text.upper().strip("ABCDMRTUX*"):
        raise ValueError(f"{text!r} is not a set of git's status letters, such as AM, or d for all but D")
    return text


def _stat_width(text: str) -> int:
    if not text.isdecimal() or not 1 <= int(text) <= 10000:
        raise ValueError(f"{text!r} is not a width; --stat=N takes one number, such as 100")
    return int(text)


class Listing(Arguments, title="Listing"):
    name_only = flag("--name-only", help="The name of each file that differs.")
    name_status = flag("--name-status", help="The same, after git's letter for the change.")
    numstat = flag("--numstat", help="Added and removed lines of each file.")
    shortstat = flag("--shortstat", help="One line of totals.")
    summary = flag("--summary", help="Created, deleted and renamed files, and modes.")
    stat_width = value("--stat-width", parse=_stat_width, default=None, metavar="N")
    patch = flag("--patch", help="The diff too, after --stat or a listing.")
    nul_ends = flag("-z", help="End names with NUL, and do not quote them.")
    check = flag("--check", help="White-space errors and conflict markers. Exit 2 if any.")
    quiet = flag("--quiet", "--no-patch", help="Print nothing; the exit status tells.")
    diff_filter = repeated(
        "--diff-filter",
        parse=_status_letters,
        metavar="LETTERS",
        help="Only files that are Added, Deleted, Modified, Renamed...",
    )


def sole_listing(given: Listing) -> str | None:
    """The listing that, as in git, replaces all other output."""
    flags = {"name-only": given.name_only, "name-status": given.name_status, "check": given.check}
    asked = [name for name, is_given in flags.items() if is_given]
    if len(asked) > 1:
        raise DiffError(f"--{asked[0]} and --{asked[1]} do not go together; give one")
    return asked[0] if asked else None


def combined_listings(given: Listing, stat: bool) -> tuple[str, ...]:
    """The listings that can go together, and before a diff, in git's order."""
    flags = {"numstat": given.numstat, "stat": stat, "shortstat": given.shortstat, "summary": given.summary}
    return tuple(name for name, is_given in flags.items() if is_given)
