"""The options of `ses-merge`. Those of `git merge-file` have its names and meanings."""

from __future__ import annotations

from ses_diff.cli.options.comparison import About, Comparing, Configuring, Display
from ses_diff.cli.options.typed import Arguments, choice, file_path, flag, number, repeated, value
from ses_diff.merging.options import LARGEST_MARKER, STYLES
from ses_diff.model.source import MARKER_SIZE


class Merging(Arguments, title="Merging"):
    output = value(
        "-o",
        "--output",
        parse=file_path(),
        default=None,
        metavar="FILE",
        help="Write to FILE. It may be OURS.",
    )
    to_stdout = flag("-p", "--stdout")
    name = value(
        "--name",
        parse=str,
        default=None,
        metavar="PATH",
        help="The file's real name, which tells its language.",
    )
    by_line = flag("--by-line", help="Merge by line alone, as git merge-file does.")


class Combining(Arguments, title="Both sides' words"):
    combine = flag(
        "--combine", help="Resolve a conflict with words from both sides. With --stage: stage such a file."
    )


class Markers(Arguments, title="Conflict markers"):
    labels = repeated(
        "-L", "--label", parse=str, metavar="LABEL", help="Name OURS, then BASE, then THEIRS, in markers."
    )
    style = choice("--style", of=STYLES, default=None, metavar="STYLE", help="merge, diff3 or zdiff3.")
    diff3 = flag("--diff3", implies=[style.to("diff3")], help="Show the base's lines too.")
    zdiff3 = flag("--zdiff3", implies=[style.to("zdiff3")], help="The same, with shared lines left outside.")
    marker_size = value(
        "--marker-size",
        parse=number(1, LARGEST_MARKER),
        default=MARKER_SIZE,
        metavar="N",
        help=f"The length of a marker. Default: {MARKER_SIZE}.",
    )


class InRepository(Arguments, title="In a git repository"):
    resolve = flag("--resolve", help="Work on the conflicted files of a merge in progress.")
    stage = flag(
        "--stage", help="With --resolve: stage each file that has no conflict left and needs no review."
    )
    color = Display.color
    # `git ses-diff --setup` writes these two into git's config.
    mergetool = flag("--mergetool", implies=[resolve.to(True)])
    driver = value("--driver", parse=number(0), default=None)  # The id of git's process.


class MergeMessages(Arguments, title="Other"):
    quiet = flag("-q", "--quiet", help="Do not report what was resolved or is left.")
    max_input = Comparing.max_input


class MergeArguments(Merging, Combining, Markers, InRepository, MergeMessages, Configuring, About):
    pass
