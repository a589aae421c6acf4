"""The options of `ses-patch`. Those of GNU patch have its names and meanings."""

from __future__ import annotations

from ses_diff.cli.options.comparison import About, Comparing
from ses_diff.cli.options.typed import Arguments, choice, file_path, flag, number, value
from ses_diff.model.options import PATCH_UNITS
from ses_diff.sources.files import STDIN


def _no_fuzz(text: str) -> int:
    if set(text) != {"0"}:
        raise ValueError("every line of a hunk must match, so only 0 is taken; --reject applies what fits")
    return 0


def _simple_backups(text: str) -> str:
    if text not in ("simple", "never"):
        raise ValueError("backups are not numbered, so only simple and never are taken; name them with -z")
    return text


def _no_warnings(text: str) -> str:
    if text != "nowarn":
        raise ValueError("white space is applied as it is, so only nowarn is taken; use git apply")
    return text


def _name_part(text: str) -> str:
    if not text:
        raise ValueError("it is empty, so the backup would be the file itself")
    return text


class Applying(Arguments, title="Applying"):
    input = value(
        "-i",
        "--input",
        parse=file_path(),
        default=None,
        metavar="PATCH",
        help="Read the patch from PATCH. An operand is then the TARGET.",
    )
    directory = value(
        "-d", "--directory", parse=file_path(), default=None, metavar="DIR", help="Change to DIR first."
    )
    reverse = flag("-R", "--reverse", help="Undo the patch.")
    strip = value(
        "-p",
        "--strip",
        parse=number(0),
        default=None,
        metavar="N",
        help="Drop N leading folders from each name. Default: detected.",
    )
    recount = flag("--recount", help="Trust a hunk's lines, not its numbers. It must fit in just one place.")
    check = flag("--check", "--dry-run", help="Say only whether the patch fits, and write nothing.")
    output = value(
        "-o",
        "--output",
        parse=file_path(),
        default=None,
        metavar="FILE",
        help="Write the result to FILE, or - for stdout, and leave TARGET alone.",
    )
    remove_empty_files = flag("-E", "--remove-empty-files", help="Delete the files that end up empty.")
    binary = flag("--binary", help="Match bytes only, and adapt no line ends or encodings.")
    unified = flag("-u", "--unified", help="Take only a unified diff.")
    context = flag("-c", "--context", help="Take only a context diff.")
    normal = flag("-n", "--normal", help="Take only a normal diff.")


class InPart(Arguments, title="Applying in part"):
    reject = flag("--reject", help="Apply the hunks that fit, save the rest in NAME.rej, and exit 1.")
    reject_file = value(
        "-r",
        "--reject-file",
        parse=file_path(),
        default=None,
        metavar="FILE",
        implies=lambda path: [] if path == STDIN else [InPart.reject.to(True)],
        help="As --reject, with all rejects in FILE. With -, none are saved.",
    )
    merge = flag(
        "-m",
        "--merge",
        "-3",
        "--3way",
        help="Merge the hunks whose lines have changed. A conflict leaves markers, and exit 1.",
    )
    combine = flag(
        "--combine", implies=[merge.to(True)], help="As --merge, and join both sides' words in a conflict."
    )
    forward = flag("-N", "--forward", help="Skip the files that are patched already, and exit 1 if any is.")


class Backups(Arguments, title="Backups"):
    backup = flag("-b", "--backup", help="Keep each file's old content as NAME.orig.")
    suffix = value(
        "-z",
        "--suffix",
        parse=_name_part,
        default="",
        metavar="SUFFIX",
        implies=[backup.to(True)],
        help="As -b, with SUFFIX for .orig.",
    )
    prefix = value(
        "-B",
        "--prefix",
        parse=_name_part,
        default="",
        metavar="PREFIX",
        implies=[backup.to(True)],
        help="As -b, with PREFIX before the path, such as old/.",
    )

    def backup_name(self, path: str) -> str:
        return self.prefix + path + (self.suffix if self.suffix or self.prefix else ".orig")


class JsonPatches(Arguments, title="JSON patches"):
    granularity = choice(
        "-g",
        "--granularity",
        of=PATCH_UNITS,
        default=None,
        metavar="UNIT",
        help=f"What the patch was made by: {', '.join(PATCH_UNITS)}. Default: line.",
    )
    word_regex = value(
        "--word-regex", parse=str, default=None, metavar="REGEX", help="What a word is. Implies -g word."
    )


class AlwaysSo(Arguments, title="Other"):
    """Flags that scripts give GNU patch and git apply, to ask for what ses-patch always does."""

    ask_nothing = flag("-f", "--force", "-t", "--batch")
    fuzz = value("-F", "--fuzz", parse=_no_fuzz, default=0)
    no_backup_if_mismatch = flag("--no-backup-if-mismatch")
    version_control = value("-V", "--version-control", parse=_simple_backups, default="simple")
    unidiff_zero = flag("--unidiff-zero")
    whitespace = value("--whitespace", parse=_no_warnings, default="nowarn")


class Other(Arguments, title="Other"):
    silent = flag("-s", "--silent", "-q", "--quiet", help="Do not report the hunks that have shifted.")
    verbose = flag("--verbose", help="Name each file that is patched.")
    max_input = Comparing.max_input


class PatchArguments(Applying, InPart, Backups, JsonPatches, AlwaysSo, Other, About):
    pass
