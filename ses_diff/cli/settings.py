"""Turns the command line, and the defaults under it, into the options of each stage."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import click

from ses_diff.cli import config
from ses_diff.cli.hidden_differences import FOLDER_SETTINGS, HiddenDifferences
from ses_diff.cli.terminal import (
    NARROWEST,
    color_depth,
    has_light_background,
    stdout_is_terminal,
    terminal_width,
)
from ses_diff.comparison import Comparison, DecodeOptions, compare
from ses_diff.comparison.gate import Gate
from ses_diff.comparison.text_pair import DiffOptions
from ses_diff.errors import DiffError
from ses_diff.renderers import BRIEF, default_format, is_document, render
from ses_diff.renderers.view import Chunk, View
from ses_diff.shape.lines.hunks import ALL_CONTEXT
from ses_diff.sources.decoding.text import parse_encodings
from ses_diff.sources.files import SIZE_LIMIT
from ses_diff.sources.source import Notice, Source
from ses_diff.tokenizers import JSON, tokenize
from ses_diff.tokenizers.ignore import Ignore, check

Values = dict[str, Any]

_SPACE_FLAGS = ("ignore_all_space", "ignore_space_change", "ignore_trailing_space")
_HIDING_SETTINGS = (
    *_SPACE_FLAGS,
    "ignore_case",
    "ignore_blank_lines",
    "ignore_matching_lines",
    "mask",
    "strip_trailing_cr",
    *FOLDER_SETTINGS,
)
_ROOMY_COLUMN = 24  # Unless a width was asked for, two columns must have this much text each.


class Settings(NamedTuple):
    size_limit: int
    reading: DecodeOptions
    options: DiffOptions
    reverse: bool
    format: str
    view: View
    output: str | None
    reports: tuple[tuple[str, str], ...]  # Each format, and its file.
    pager: tuple[bool, str | None]  # Whether to page, and with what command.
    values: Values  # All that was set, by parameter name, for the options that only one command has.
    hidden: HiddenDifferences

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
        width = self.values.get("width", View().width)
        return self.view._replace(colors=0, for_reading=False, width=width, encoding="utf-8")

    @property
    def wants_identical(self) -> bool:
        return self.view.report_identical or not {"json", "junit"}.isdisjoint(self.formats)

    @property
    def wants_whole_trees(self) -> bool:
        """A report or a gate that passed over a subfolder or a new file would call drift no difference."""
        return self.options.gate.active or any(map(is_document, self.formats))

    @property
    def wants_content(self) -> bool:
        """False if one byte comparison is all that is asked."""
        options = self.options
        return (
            self.formats != [BRIEF]
            or options.ignore.active
            or options.gate.active
            or options.granularity == JSON
        )

    def compare(self, old: Source, new: Source) -> Comparison:
        if self.reverse:
            reading = self.reading._replace(encodings=self.reading.encodings[::-1])
            return compare(new, old, self.options, reading)
        return compare(old, new, self.options, self.reading)

    def without(self, names: Iterable[str]) -> Settings:
        """As if these options of the comparison had not been set."""
        dropped = set(names)
        values = {name: value for name, value in self.values.items() if name not in dropped}
        return self._replace(values=values, options=_options(values))

    def render(self, entries: Iterable[Comparison | Notice]) -> Iterator[Chunk]:
        """The normal output."""
        return render(self.format, _once_each(entries) if self.format == BRIEF else entries, self.view)


def _once_each(entries: Iterable[Comparison | Notice]) -> Iterator[Comparison | Notice]:
    """A file that changed type comes as a deletion and an addition, of which -q would say the same."""
    last = None
    for entry in entries:
        names = None if isinstance(entry, Notice) else (entry.old.name, entry.new.name)
        if names is None or names != last:
            yield entry
        last = names


def settle(given: Values, params: Iterable[click.Parameter]) -> Settings:
    flags = _spelled_out({name: value for name, value in given.items() if value not in (None, ())})
    terminal = flags.get("output", "-") == "-" and stdout_is_terminal()
    # Config may dress a view, but only the command line or the terminal can turn a patch into one.
    asked = flags.get("format") or default_format(flags.get("granularity", "line"))
    for_reading = terminal or color_depth(flags.get("color", "auto"), terminal) > 0
    for_reading = for_reading or asked in ("inline", "side-by-side", "stat")
    defaults, places = ({}, {}) if flags.get("no_config") else config.defaults(params, for_reading)
    if defaults.pop("side_by_side", False):
        defaults.setdefault("format", "side-by-side")
    if not flags.keys().isdisjoint(("report", "max_distance", "min_similarity")):
        # Nor may a terminal change the unit of a report or a verdict.
        defaults = {
            name: value for name, value in defaults.items() if name not in ("granularity", "word_regex")
        }
    values = defaults | flags
    options = _options(values)
    name = BRIEF if values.get("brief") else values.get("format") or default_format(options.granularity)
    encodings = parse_encodings(values["encoding"]) if "encoding" in values else (None, None)
    settings = Settings(
        size_limit=values.get("max_input", SIZE_LIMIT),
        reading=DecodeOptions(as_text=values.get("text", False), encodings=encodings),
        options=options,
        reverse=values.get("reverse", False),
        format=name,
        view=_view(values, terminal),
        output=values.get("output"),
        reports=values.get("report", ()),
        pager=(values.get("pager", True), values.get("pager_command")),
        values=values,
        hidden=HiddenDifferences(
            {name: places[name] for name in _HIDING_SETTINGS if defaults.get(name) and name not in flags}
        ),
    )
    targets = [os.path.realpath(path) for path in settings.outputs]
    for path, target in zip(settings.outputs, targets, strict=True):
        if targets.count(target) > 1 and (os.path.isfile(target) or not os.path.exists(target)):
            raise DiffError(f"{path}: two outputs name this file; give each its own")
    return settings


def _spelled_out(flags: Values) -> Values:
    """Replace the flags that stand for others. Where both are given, the plain one wins."""
    implied: Values = {}
    if flags.get("strings"):
        implied |= {"granularity": "char", "context": ALL_CONTEXT}
    if "word_diff_regex" in flags or flags.get("color_words"):
        implied["word_regex"] = flags.get("word_diff_regex") or flags["color_words"]
    if "word_regex" in flags | implied:
        implied["granularity"] = "word"
    if "unified_context" in flags:
        implied |= {"format": "unified", "context": flags["unified_context"]}
    for flag, name in (("unified", "unified"), ("side_by_side", "side-by-side"), ("stat", "stat")):
        if flags.get(flag):
            implied["format"] = name
    mode = "color" if "color_words" in flags else flags.get("word_diff", "none")
    if mode != "none":
        implied |= {"granularity": "word", "format": "inline"}
        implied |= {"color": "always"} if mode == "color" else {"markers": mode}
    if any(flags.get(name) for name in _SPACE_FLAGS):
        implied |= dict.fromkeys(_SPACE_FLAGS, False)  # Or config's -w would swallow a -b given here.
    if flags.get("suppress_common_lines"):
        implied["context"] = 0
    # FORCE_COLOR speaks of standard output.
    if flags.get("no_color") or (flags.get("output", "-") != "-" and "color" not in implied):
        implied["color"] = "never"
    return implied | flags


def _options(values: Values) -> DiffOptions:
    ignore = Ignore(
        all_space=values.get("ignore_all_space", False),
        space_change=values.get("ignore_space_change", False),
        trailing_space=values.get("ignore_trailing_space", False),
        case=values.get("ignore_case", False),
        blank_lines=values.get("ignore_blank_lines", False),
        strip_cr=values.get("strip_trailing_cr", False),
        matching=tuple(values.get("ignore_matching_lines", ())),
        masks=tuple(values.get("mask", ())),
    )
    # A bad pattern is trouble even for equal files.
    check(ignore)
    if "word_regex" in values:
        tokenize(b"", "word", values["word_regex"])
    return DiffOptions(
        granularity=values.get("granularity", "line"),
        word_regex=values.get("word_regex"),
        ignore=ignore,
        minimal=values.get("minimal", False),
        context=values.get("context", 3),
        gate=Gate(values.get("max_distance"), values.get("min_similarity")),
    )


def _view(values: Values, terminal: bool) -> View:
    colors = color_depth(values.get("color", "auto"), terminal)
    plain = View()
    to_stdout = values.get("output", "-") == "-" and sys.stdout is not None
    return View(
        colors=colors,
        for_reading=terminal or colors > 0,
        theme=values.get(
            "theme", "light" if values.get("syntax") and has_light_background() else plain.theme
        ),
        width=max(values.get("width") or terminal_width() or plain.width, NARROWEST),
        narrowest_column=plain.narrowest_column if "width" in values else _ROOMY_COLUMN,
        encoding=sys.stdout.encoding if to_stdout else plain.encoding,
        tabsize=values.get("tabsize", plain.tabsize),
        line_numbers=values.get("line_numbers"),
        syntax=values.get("syntax"),
        markers=values.get("markers"),
        headers=not values.get("strings"),
        function_names=values.get("show_c_function", False),
        report_identical=values.get("report_identical_files", False),
        guards=values.get("guards", True),
        advisory=values.get("exit_zero", False),
        max_size=values.get("max_size", plain.max_size),
    )
