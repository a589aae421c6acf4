"""Comparisons for the report formats, arbitrary and of every kind, and a way to render them."""

from typing import NamedTuple

from hypothesis import strategies as st

from ses_diff.comparison import compare, differ_for
from ses_diff.comparison.lines import LineDiff
from ses_diff.model.file_diff import ChangeSet, FileDiff
from ses_diff.model.options import FOR_DISPLAY, DecodeOptions, DiffOptions
from ses_diff.model.side_text import side_texts
from ses_diff.model.source import EXECUTABLE, FILE, Source, absent
from ses_diff.renderers import reading_for, render
from ses_diff.renderers.view import View

AWKWARD = [
    *(
        "```",
        "````",
        "`",
        "~~~",
        "|",
        "\\|",
        "\\",
        "</details>",
        "</code>",
        "<b>",
        "&amp;",
        "]]>",
        '"',
        "*",
        "_",
    ),
    *("@ada", ":smile:", "https://example.com", "[a](b)", "#1", "::error::x", "##[error]x", "%0A", ",", ":"),
    *("\n", "\r", "\r\n", "\t", " ", "\0", "\x1b[31m", "\f", "\x85", "\u2028", "\u3000", "\ufffe", "\uffff"),
    *("\udce9", "é", "山", "🇫🇷", "word"),
]
_texts = st.lists(st.sampled_from(AWKWARD) | st.characters(codec="utf-8"), max_size=6).map("".join)
names = _texts.map(lambda text: f"{text}x")
_lines = _texts.map(lambda text: text.encode(errors="surrogateescape") + b"\n") | st.binary(max_size=6)


class Files(NamedTuple):
    """Two files that are not compared yet, since each format has them read in its own way."""

    old: Source
    new: Source
    options: DiffOptions

    def diff(self, reading=FOR_DISPLAY):
        return compare(*self, reading)


def pair(old, new, name="file.txt", *, old_name=None, mode=FILE, reading=DecodeOptions(), **options):  # noqa: B008
    """As in the folders old and new. None is an absent file."""
    sides = ("old", old_name or name, old, FILE), ("new", name, new, mode)
    sources = [
        absent(f"{root}/{path}", path)
        if data is None
        else Source(f"{root}/{path}", data, path=path, mode=side_mode, location=f"{root}/{path}")
        for root, path, data, side_mode in sides
    ]
    return Files(*sources, DiffOptions(decoding=reading, **options))


def text_diff(old, new, name="", **options):
    """Two texts compared for display, each CR and invalid byte staying as it is."""
    lines = LineDiff(side_texts(old, new, name), DiffOptions(**options))
    found = differ_for(lines.options)(lines)
    sources = Source(name, old), Source(name, new)
    shown = {"texts": found.texts, "hunks": found.hunks(), "tokens": found.tokens, "marking": found.marking}
    return FileDiff(*sources, lines.options, found.differ, **shown)


@st.composite
def comparisons(draw):
    """The sides share lines, so that arbitrary text is context too."""
    rows = draw(st.lists(st.tuples(_lines, st.sampled_from(["both", "both", "old", "new"])), max_size=12))
    old, new = (b"".join(line for line, side in rows if side != other) for other in ("new", "old"))
    old, new = draw(st.sampled_from([(old, new)] * 4 + [(None, new), (old, None)]))
    return pair(
        old,
        new,
        draw(names),
        old_name=None if None in (old, new) else draw(st.none() | names),
        mode=draw(st.sampled_from([FILE, EXECUTABLE])),
        reading=DecodeOptions(as_text=draw(st.booleans()), encodings=("utf-8", "utf-8")),
        granularity=draw(st.sampled_from(["line", "word", "char", "sentence", "paragraph"])),
        context=draw(st.sampled_from([0, 1, 3])),
    )


trees = st.lists(comparisons(), max_size=4)


def numbered(count, changed=()):
    return b"".join(b"%b %d\n" % (b"other" if n in changed else b"line", n) for n in range(1, count + 1))


def scattered(hunks, name="file.txt", **options):
    """Lines 5, 15, 25 and so on are changed."""
    return pair(numbered(10 * hunks), numbered(10 * hunks, range(5, 10 * hunks, 10)), name, **options)


def rendered(name, found, view):
    """The chunks of a format. `found` holds `Files`, which are compared as it needs, and other entries."""
    reading = reading_for(name, view)
    entries = (entry.diff(reading) if isinstance(entry, Files) else entry for entry in found)
    return render(name, ChangeSet(entries), view)


def report(name, found, **view):
    chunks = rendered(name, found, View(**view))
    return b"".join(chunk.encode() if isinstance(chunk, str) else chunk for chunk in chunks).decode()
