"""Turns the command line, and the defaults under it, into the options of each stage."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable, Iterator
from itertools import tee
from typing import Any, NamedTuple

from ses_diff.cli import config
from ses_diff.cli.hidden_differences import HiddenDifferences
from ses_diff.cli.listing_options import combined_listings, sole_listing
from ses_diff.cli.options import Ci, Comparing, ComparisonArguments, Display, Folders, Ignoring, Output
from ses_diff.cli.pager import Paging
from ses_diff.cli.terminal import NARROWEST, color_depth, stdout_is_terminal, terminal_width
from ses_diff.cli.typed_options import Option
from ses_diff.comparison import Comparison, DecodeOptions, compare
from ses_diff.comparison.gate import Gate
from ses_diff.comparison.options import C_FUNCTION_LINE, DiffOptions
from ses_diff.errors import DiffError
from ses_diff.renderers import BRIEF, LISTING, default_format, is_document, render, shows_moves
from ses_diff.renderers.view import Chunk, View
from ses_diff.sources.decoding.text import parse_encodings
from ses_diff.sources.source import Notice, Source
from ses_diff.tokenizers import CODE, tokenize
from ses_diff.tokenizers.ignore import Ignore, check

_NARROWEST_AUTOMATIC_COLUMN = 24  # Unless a width was asked for, two columns must have this much text each.


class Settings(NamedTuple):
    """All that a comparison and its output depend on."""

    arguments: ComparisonArguments  # The command line, over the defaults from config.
    decoding: DecodeOptions
    options: DiffOptions
    format: str
    view: View
    paging: Paging
    hidden: HiddenDifferences  # Collects the differences that a default from config has hidden.

    @property
    def size_limit(self) -> int:
        return self.arguments.max_input

    @property
    def reverse(self) -> bool:
        return self.arguments.reverse

    @property
    def output(self) -> str | None:
        return self.arguments.output

    @property
    def reports(self) -> tuple[tuple[str, str], ...]:
        """Each format of --report, and its file."""
        return self.arguments.report

    @property
    def formats(self) -> list[str]:
        return [self.format, *(name for name, _ in self.reports)]

    @property
    def outputs(self) -> list[str]:
        """The files that will be replaced."""
        return [path for path in (self.output, *(path for _, path in self.reports)) if path and path != "-"]

    @property
    def step_summary(self) -> str | None:
        return os.environ.get("GITHUB_STEP_SUMMARY") if "github" in self.formats else None

    @property
    def report_view(self) -> View:
        """A report file is the same whatever terminal the command runs on."""
        width = self.arguments.width or View().width
        view = self.view._replace(colors=0, for_reading=False, width=width, encoding="utf-8")
        return view._replace(line_numbers=self.arguments.line_numbers, titles=False, wrap=False)

    @property
    def wants_identical(self) -> bool:
        return self.view.report_identical or not {"json", "junit"}.isdisjoint(self.formats)

    @property
    def writes_unified_patch(self) -> bool:
        in_report = any(name == "unified" for name, _ in self.reports)
        return in_report or (self.format == "unified" and not self.view.for_reading)

    @property
    def wants_whole_trees(self) -> bool:
        """Whether -r and -N are implied. A report or a gate must not miss a subfolder or a new file."""
        has_no_notices = self.arguments.quiet or self.arguments.diff_filter or self.view.listings
        return bool(has_no_notices) or self.options.gate.active or any(map(is_document, self.formats))

    @property
    def wants_names_alone(self) -> bool:
        """Whether the output says which files differ, and nothing of their lines."""
        lists_names = {"name-only", "name-status", "summary"}.issuperset(self.view.listings)
        return self.formats in ([BRIEF], [LISTING]) and lists_names and not self.options.gate.active

    @property
    def wants_content(self) -> bool:
        """False for a plain -q, which needs to know only whether the bytes are equal."""
        options = self.options
        if self.arguments.diff_filter:  # It selects among pairs, and a plain -q makes none.
            return True
        return self.formats != [BRIEF] or options.ignore.active or options.gate.active or options.by_value

    @property
    def wants_moves(self) -> bool:
        """Whether the output or a report shows moves between files."""
        if any(shows_moves(name, self.report_view) for name, _ in self.reports):
            return True
        return not self.arguments.quiet and shows_moves(self.format, self.view)

    def compare(self, old: Source, new: Source) -> Comparison:
        """The comparison of one pair. To reverse it, the sides swap, and their encodings with them."""
        if self.reverse:
            decoding = self.decoding._replace(encodings=self.decoding.encodings[::-1])
            return compare(new, old, self.options, decoding)
        return compare(old, new, self.options, self.decoding)

    def without(self, options: Iterable[Option[Any]]) -> Settings:
        """As if these options of the comparison had not been set."""
        arguments = self.arguments.without(*options)
        return self._replace(arguments=arguments, options=_diff_options(arguments))

    def render(self, entries: Iterable[Comparison | Notice]) -> Iterator[Chunk]:
        """The normal output."""
        if self.arguments.quiet:
            return iter(())
        if self.view.listings and self.format != LISTING:
            return _listings_and_diff(entries, self.format, self.view)
        return render(
            self.format, _without_repeated_names(entries) if self.format == BRIEF else entries, self.view
        )


def _listings_and_diff(entries: Iterable[Comparison | Notice], format: str, view: View) -> Iterator[Chunk]:
    listed, shown = tee(entries)
    separator = b""
    for chunk in render(LISTING, listed, view):
        separator = b"\0" if view.nul_ends else b"\n"
        yield chunk
    yield separator
    yield from render(format, shown, view)


def _without_repeated_names(entries: Iterable[Comparison | Notice]) -> Iterator[Comparison | Notice]:
    """A file that changed type comes as a deletion and an addition. -q prints one line for the two."""
    last = None
    for entry in entries:
        names = None if isinstance(entry, Notice) else (entry.old.name, entry.new.name)
        if names is None or names != last:
            yield entry
        last = names


def read_settings(given: ComparisonArguments) -> Settings:
    """Puts the defaults from config under the command line's options."""
    given, listings = _split_off_listings(given)
    to_stdout = given.output in (None, "-")
    if not to_stdout and not given.has(Display.color):  # FORCE_COLOR speaks of standard output alone.
        given = given.with_values(Display.color.to("never"))
    terminal = to_stdout and stdout_is_terminal()
    # One config serves both commands, so git ses-diff knows the keys for folders too.
    known = [*ComparisonArguments.options(), *Folders.options()]
    found = (
        config.Defaults({}, {})
        if given.no_config
        else config.defaults(known, _is_for_reading(given, terminal))
    )
    defaults = _applicable_defaults(ComparisonArguments(found.values), given)
    arguments = given.over(defaults)
    options = _diff_options(arguments)
    can_hide = [*Ignoring.options(), Folders.exclude, Folders.gitignore]
    can_hide = [option for option in can_hide if found.values.get(option.name) and not given.has(option)]
    encodings = (None, None) if arguments.encoding is None else parse_encodings(arguments.encoding)
    settings = Settings(
        arguments=arguments,
        decoding=DecodeOptions(as_text=arguments.text, encodings=encodings),
        options=options,
        format=BRIEF
        if arguments.brief or arguments.quiet
        else arguments.format or default_format(arguments.granularity),
        view=_view(arguments, terminal)._replace(listings=listings),
        paging=Paging(arguments.pager, found.values.get("pager_command")),
        hidden=HiddenDifferences({option: found.places[option.name] for option in can_hide}),
    )
    _refuse_shared_outputs(settings.outputs)
    if listings and settings.format != LISTING and is_document(settings.format):
        raise DiffError(f"--{listings[0]} would spoil the {settings.format} output; use --report for that")
    return _with_look(settings, terminal)


def _with_look(settings: Settings, terminal: bool) -> Settings:
    view = settings.view
    shows_lines = settings.format in ("inline", "side-by-side") or (
        settings.format == "unified" and view.for_reading
    )
    if not shows_lines or view.markers == "porcelain":
        return settings
    from ses_diff.cli.terminal_look import with_terminal_look  # A piped patch does without it.

    by_default = terminal and view.colors > 0
    return settings._replace(view=with_terminal_look(view, settings.arguments, settings.paging, by_default))


def _split_off_listings(given: ComparisonArguments) -> tuple[ComparisonArguments, tuple[str, ...]]:
    """The listings, and the command line with the format of what follows them, or LISTING if nothing does."""
    if given.stat_width and not given.has(Output.format):
        given = given.with_values(Output.format.to("stat"))
    has_stat = given.stat or given.format == "stat"
    sole = sole_listing(given)
    listings = (sole,) if sole else combined_listings(given, has_stat)
    if given.nul_ends and not (listings or given.quiet):
        raise DiffError("-z goes with --name-only, --name-status or --numstat")
    if given.brief and (overruled := [name for name in listings if name != "stat"]):
        raise DiffError(f"-q and --{overruled[0]} do not go together; give one")
    if sole and given.format not in (None, "stat") and is_document(given.format):
        raise DiffError(f"--{sole} would replace the {given.format} output; use --report for that")
    # -p is git's --patch too. In 1.0 it only named functions, and beside -f it still does.
    is_gits_line = listings != ("stat",) or not given.was_typed(Output.format)
    wants_diff = given.patch or (given.show_c_function and is_gits_line)
    if given.brief or given.quiet or not listings or (listings == ("stat",) and not wants_diff):
        return given, ()
    if given.format == "stat":
        given = given.without(Output.format)
        if given.side_by_side:
            given = given.with_values(Output.format.to("side-by-side"))
    if sole or not (wants_diff or given.has(Output.format) or given.was_typed(Output.context)):
        given = given.with_values(Output.format.to(LISTING))
    return given, listings


def _is_for_reading(given: ComparisonArguments, terminal: bool) -> bool:
    """Whether a person will read the output, so that config's display settings apply.

    Config has no say in this, or it could turn a piped patch into something that does not apply.
    """
    asked = given.format or default_format(given.granularity)
    return terminal or color_depth(given.color, terminal) > 0 or asked in ("inline", "side-by-side", "stat")


def _applicable_defaults(defaults: ComparisonArguments, given: ComparisonArguments) -> ComparisonArguments:
    """The defaults as they apply to this command line."""
    if defaults.side_by_side and defaults.format is None:
        defaults = defaults.with_values(Output.format.to("side-by-side"))
    if given.report or given.has(Ci.max_distance) or given.has(Ci.min_similarity):
        # A report or a verdict must not count other tokens because it runs on a terminal.
        defaults = defaults.without(Comparing.granularity, Comparing.word_regex)
    if any(each.ignore_layout or each.granularity == CODE for each in (defaults, given)):
        from ses_diff.cli.code_options import without_clashes  # A plain diff does without it.

        return without_clashes(defaults, given)
    return defaults


def _refuse_shared_outputs(outputs: list[str]) -> None:
    targets = [os.path.realpath(path) for path in outputs]
    for path, target in zip(outputs, targets, strict=True):
        if targets.count(target) > 1 and (os.path.isfile(target) or not os.path.exists(target)):
            raise DiffError(f"{path}: two outputs name this file; give each its own")


def _diff_options(arguments: ComparisonArguments) -> DiffOptions:
    ignore = Ignore(
        all_space=arguments.ignore_all_space,
        space_change=arguments.ignore_space_change,
        trailing_space=arguments.ignore_trailing_space,
        case=arguments.ignore_case,
        blank_lines=arguments.ignore_blank_lines,
        strip_cr=arguments.strip_trailing_cr,
        matching=arguments.ignore_matching_lines,
        masks=arguments.mask,
        layout=arguments.ignore_layout,
        tab_size=arguments.tabsize if arguments.ignore_tab_expansion else 0,
    )
    # A bad pattern is an error even for equal files.
    check(ignore)
    if arguments.function_context and ignore.drops_hunks:
        raise DiffError("--function-context would bring back the lines that -B and -I leave out; give one")
    if ignore.tab_size and arguments.granularity != "line":
        raise DiffError(
            f"-E counts the columns of a line, and does not go with -g {arguments.granularity}; use -b"
        )
    if function_lines := arguments.show_function_line:
        from ses_diff.tokenizers.patterns import compile_all

        function_lines += (C_FUNCTION_LINE,) if arguments.show_c_function else ()
        compile_all(function_lines, basic=True, option="-F")
    if arguments.word_regex is not None:
        tokenize(b"", "word", arguments.word_regex)
    return DiffOptions(
        word_regex=arguments.word_regex,
        ignore=ignore,
        function_lines=function_lines,
        minimal=arguments.minimal,
        language=arguments.language,
        context=arguments.context,
        function_context=arguments.function_context,
        gate=Gate(arguments.max_distance, arguments.min_similarity),
    ).with_unit(CODE if ignore.layout else arguments.granularity)


def _view(arguments: ComparisonArguments, terminal: bool) -> View:
    colors = color_depth(arguments.color, terminal)
    plain = View()
    to_stdout = arguments.output in (None, "-") and sys.stdout is not None
    has_markers = arguments.word_diff in ("plain", "porcelain") and arguments.color_words is None
    return View(
        colors=colors,
        for_reading=terminal or colors > 0,
        theme=arguments.theme or plain.theme,
        width=max(arguments.width or terminal_width() or plain.width, NARROWEST),
        narrowest_column=plain.narrowest_column if arguments.width else _NARROWEST_AUTOMATIC_COLUMN,
        encoding=sys.stdout.encoding if to_stdout else plain.encoding,
        tabsize=arguments.tabsize,
        line_numbers=arguments.line_numbers,
        syntax=arguments.syntax,
        markers=arguments.word_diff if has_markers else None,
        function_names=arguments.show_c_function or bool(arguments.show_function_line) or arguments.patch,
        nul_ends=arguments.nul_ends,
        stat_width=arguments.stat_width,
        binary_patches=arguments.binary and not arguments.text,
        full_index=arguments.full_index,
        report_identical=arguments.report_identical_files,
        guards=arguments.guards,
        advisory=arguments.exit_zero,
        may_fork=True,
        max_size=arguments.max_size or plain.max_size,
    )
