"""`ses-diff --filter`: restyles the diff on standard input."""

from __future__ import annotations

import os
import select
import sys
from collections.abc import Iterator

from ses_diff.cli import pager
from ses_diff.cli.exit_status import SAME
from ses_diff.cli.listing_options import Listing
from ses_diff.cli.options import ComparisonArguments
from ses_diff.cli.output import write
from ses_diff.cli.settings import Settings
from ses_diff.cli.terminal import color_depth, stdout_is_terminal
from ses_diff.comparison.options import JSON
from ses_diff.errors import DiffError
from ses_diff.renderers.terminal.restyle import restyle
from ses_diff.renderers.view import Chunk
from ses_diff.sources.diffs.stream import classify
from ses_diff.sources.files import too_large

_READ_SIZE = 1 << 16


def run_filter(given: ComparisonArguments, settings: Settings) -> int:
    """`given` is the command line alone, without the defaults from config."""
    _refuse_other_layouts(given)
    if sys.stdin is None:
        raise DiffError("standard input is closed")
    if sys.stdin.isatty():
        raise DiffError("--filter reads a diff from standard input; try git log -p | ses-diff --filter")
    if stdout_is_terminal():
        os.environ.pop("GIT_PAGER_IN_USE", None)  # The pager that git has in use is this process.
    view = settings.view
    # Coloured input means that the output's reader shows colour, even if it is not a terminal.
    colors = view.colors or color_depth(settings.arguments.color, terminal=True)
    colored_view = view._replace(colors=colors, for_reading=view.for_reading or colors > 0)
    if _is_gits_pager() and given.color != "always":
        # git colours what it pages unless it is told not to, or is showing a file as it is.
        view = view._replace(colors=0, for_reading=False)
    options = settings.options
    if options.by_value:  # From config.
        options = options.with_unit("line")
    pieces = _refuse_huge_lines(_read_as_available(sys.stdin.fileno()), settings.size_limit)
    _show(restyle(classify(pieces), view, colored_view, options), settings)
    return SAME


def _is_gits_pager() -> bool:
    """git hides GIT_PAGER_IN_USE from its pager, but gives it defaults for the pagers less and lv.

    An alias or a hook that pipes a diff to us has GIT_EXEC_PATH alone.
    """
    return all(name in os.environ for name in ("GIT_EXEC_PATH", "LESS", "LV"))


def _show(chunks: Iterator[Chunk], settings: Settings) -> None:
    command = pager.choose_command(settings.paging) if not settings.output and stdout_is_terminal() else None
    if command and pager.quits_if_short(command):
        # Waiting for a screenful would hide the first results of a slow search, such as git log -S.
        encoding = sys.stdout.encoding
        blocks = (c if isinstance(c, bytes) else c.encode(encoding, "backslashreplace") for c in chunks)
        write(pager.page(blocks, command), None)
    else:
        write(chunks, settings.output, settings.paging)


def _refuse_other_layouts(given: ComparisonArguments) -> None:
    """Refuses flags such as -y. The same setting in config is ignored, since it is meant for comparisons."""
    layouts = {
        "-y": given.side_by_side,
        "--stat": given.stat,
        **{option.opts[0]: given.has(option) for option in Listing.options() if option is not Listing.patch},
        "--function-context": given.function_context,
        "-q": given.brief,
        "--reverse": given.reverse,
        "--word-diff": given.word_diff is not None,
        "--report": bool(given.report),
        f"-f {given.format}": given.format not in (None, "unified") and given.color_words is None,
        "--ignore-layout": given.ignore_layout,
        "-g json": given.granularity == JSON,
    }
    refused = [name for name, is_given in layouts.items() if is_given]
    if refused:
        raise DiffError(f"--filter writes one line for each line read, so it cannot take {refused[0]}")


def _refuse_huge_lines(pieces: Iterator[bytes], limit: int) -> Iterator[bytes]:
    """The stream may be of any length, but each line is held whole."""
    line_length = 0
    for piece in pieces:
        first, last = piece.find(b"\n"), piece.rfind(b"\n")
        if line_length + (len(piece) if first < 0 else first) > limit:
            raise too_large("standard input: a line is", limit)
        line_length = line_length + len(piece) if last < 0 else len(piece) - last - 1
        yield piece


def _read_as_available(descriptor: int) -> Iterator[bytes]:
    """The input as it comes, with an empty piece before each wait."""
    while True:
        try:
            if os.name == "nt":  # Windows cannot ask whether a pipe is ready.
                yield b""
            elif not select.select([descriptor], [], [], 0)[0]:
                yield b""
                select.select([descriptor], [], [])
            piece = os.read(descriptor, _READ_SIZE)
        except OSError as error:
            raise DiffError(f"standard input: {error.strerror}") from error
        if not piece:
            return
        yield piece
