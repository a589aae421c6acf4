"""`ses-diff --filter`: restyles the diff on standard input."""

from __future__ import annotations

from ses_diff.cli.diff_stream import read_pieces, show_as_it_comes, stream_views
from ses_diff.cli.exit_status import SAME
from ses_diff.cli.options.comparison import ComparisonArguments
from ses_diff.cli.options.listings import Listing
from ses_diff.cli.settings import Settings
from ses_diff.errors import DiffError
from ses_diff.model.options import JSON
from ses_diff.renderers.terminal.restyle import restyle, without_escapes
from ses_diff.sources.diffs.stream import classify
from ses_diff.sources.files import STDIN
from ses_diff.tokenizers.tokens import decode


def run_filter(operands: tuple[str, ...], given: ComparisonArguments, settings: Settings) -> int:
    """`given` is the command line alone, without the defaults from config."""
    if operands not in ((), (STDIN,)):
        raise DiffError("--filter reads a diff from standard input, and takes no file")
    _refuse_other_layouts(given)
    pieces = read_pieces(STDIN, "--filter", settings.size_limit)
    pieces, settings = settings.with_background(pieces)
    view, colored_view = (view._replace(titles=False, wrap=False) for view in stream_views(given, settings))
    options = settings.options
    if options.by_value:  # From config.
        options = options.with_unit("line")
    chunks = restyle(classify(pieces), view, colored_view, options)
    if settings.view.for_reading:  # Bytes are the input's own, from a diff that git left plain.
        chunks = (
            without_escapes(decode(each)) if each and isinstance(each, bytes) else each for each in chunks
        )
    show_as_it_comes(chunks, settings)
    return SAME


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
