"""The kinds of format, and the options that renderers read."""

from typing import Literal, NamedTuple

# Bytes are written as they are. Text is for a person, and is written in the terminal's encoding.
Chunk = bytes | str

Kind = Literal[
    # The function of these kinds takes `(diff, view)`, and is called for each file that differs.
    "patch",  # For a program. The function itself tells of a binary file, a new name or a new mode.
    "verdict",  # The same, but it says only that the files differ.
    "view",  # For a person. each_file.py tells of a binary file, or of one in which no line differs.
    "script",  # The same, and each_file.py also writes the title of a file in a tree.
    # The function of these kinds takes `(entries, view)`, and is called once for all the files.
    "listing",  # One of git's, which may stand before a diff.
    "table",  # For a person.
    "document",  # For a program.
    "report",  # It gets the whole `ChangeSet` in place of `entries`, and tells what it does not show.
]

TRUE_COLOR = 1 << 24
THEMES = ("default", "dark", "light", "colorblind", "plain")
STOP = "\N{EN SPACE}"  # It looks like a blank, and ends each line at which `n` stops in less.

Rgb = tuple[int, int, int]


class Background(NamedTuple):
    light: bool
    rgb: Rgb | None = None  # Known only if the terminal has told it.


class View(NamedTuple):
    colors: int = 0  # 0, 16, 256 or TRUE_COLOR.
    for_reading: bool = False  # Whether `unified` is a view for a person, and not a patch.
    theme: str = "default"
    background: Background | None = None  # The terminal's, if it is known.
    asks_background: bool = False  # The terminal is still to be asked for it.
    titles: bool = False  # A title for each file and a rule for each hunk, in place of `---`, `+++` and `@@`.
    stops: bool = False  # The first line of each file and commit ends in STOP.
    wrap: bool = False  # Long lines wrap beside the gutter. In side-by-side they always do.
    link_host: str | None = None  # If set, file names are links to files on this host...
    link_folder: str = ""  # ...in this folder, from which a source's `location` counts.
    width: int = 130
    narrowest_column: int = 12  # With less room for text, side-by-side uses one column.
    encoding: str = "utf-8"  # Of the output. What it lacks is escaped, and so takes more columns.
    tabsize: int = 8
    line_numbers: bool | None = None  # None: on in side-by-side, off elsewhere.
    syntax: bool | None = None  # None: on in HTML, off elsewhere.
    markers: str | None = None  # For inline: "plain" brackets even in colour, or git's "porcelain".
    headers: bool = True  # File names and hunk ranges. --strings turns them off.
    function_names: bool = False  # In a patch. Views always have them.
    binary_patches: bool = False  # A patch carries binary files, in git's form.
    full_index: bool = False  # Every file of a patch gets an `index` line, with whole hashes.
    nul_ends: bool = False  # -z, for listings.
    quotes_non_ascii: bool = True  # git's core.quotePath, for listings.
    stat_width: int | None = None  # Unlike `width`, it shortens names.
    expand_tabs: bool = False  # This and the next two are -t, -T and --suppress-blank-empty, for a patch.
    initial_tab: bool = False
    suppress_blank_empty: bool = False
    command_line: str = "diff"  # In GNU's formats, it starts the line before each file of a folder.
    templates: tuple[tuple[str, str], ...] = ()  # For -D and its kin, such as ("old-line", "-%L").
    report_identical: bool = False
    guards: bool = True  # The `test` operations of a JSON patch.
    advisory: bool = False  # --exit-zero: CI annotations are notices, and not errors.
    may_fork: bool = False  # Files may be painted in a second process. The library never does so.
    outline: bool = False  # A report that can hold an outline has one.
    fold: bool | None = None  # None: on in HTML, where a fold can be opened, and off elsewhere.
    embed_files: bool = False  # An HTML report also holds the lines between the hunks.
    max_size: int = 65536  # Of a Markdown report. A pull-request comment holds this much.
