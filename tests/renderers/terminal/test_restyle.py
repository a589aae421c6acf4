import re
from itertools import chain, repeat

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from ses_diff.model.options import DiffOptions
from ses_diff.renderers.terminal.restyle import restyle
from ses_diff.renderers.view import View
from ses_diff.sources.diffs.colors import without_colors
from ses_diff.sources.diffs.stream import classify

COLORED = View(colors=16, for_reading=True)
DRESSED = View(colors=256, for_reading=True, theme="light", syntax=True, line_numbers=True)
STARTS = [
    *(b"diff --git a/x b/x", b"diff --cc x", b"index 1..2", b"--- a/x.py", b"+++ b/x.py", b"\\ No newline"),
    *(b"@@ -1,3 +1,3 @@", b"@@ -0,0 +1 @@", b"\x1b[36m@@ -1,2 +1,2 @@\x1b[m", b"\x1b[31m-", b"\x1b[1;36m+"),
    *(b"-", b"+", b" ", b"", b"-one two ", b"+one two "),
]
ENDS = st.binary(max_size=6) | st.sampled_from([b"", b"\r", b"\x1b[m", b"\x0c\xe2\x80\xa8", b"\t\xc3"])
LINES = st.lists(st.tuples(st.sampled_from(STARTS), ENDS).map(b"".join), max_size=14)
STREAMS = st.tuples(st.sampled_from([b"", b"@@ -1,4 +1,4 @@\n"]), LINES.map(b"\n".join)).map(b"".join)


def restyled(*pieces, view=COLORED, **options):
    chunks = restyle(classify(pieces), view, view, DiffOptions(**options))
    return b"".join(chunk if isinstance(chunk, bytes) else chunk.encode() for chunk in chunks)


def emphasised(output):
    return re.findall(rb"\x1b\[7;3[12]m(.*?)\x1b\[0m", output)


@given(STREAMS | st.binary(), st.sampled_from([COLORED, DRESSED, View(), View(for_reading=True)]))
def test_one_line_is_written_for_each_line_read(data, view):
    for stream in data + b"\n", data + b"x":
        output = restyled(stream, view=view)
        assert (output.count(b"\n"), output.endswith(b"\n")) == (stream.count(b"\n"), stream.endswith(b"\n"))


@given(STREAMS)
def test_pauses_change_nothing(data):
    # A pause releases a complete hunk, which a surplus line would have shown to be no line diff.
    assume(not any(line and line.kind == "verbatim" and line.last for line in classify([data])))
    pieces = chain.from_iterable((bytes([byte]), b"") for byte in data)
    assert restyled(*pieces) == restyled(data)


@given(STREAMS)
def test_without_colour_a_patch_is_unchanged(data):
    data = data.replace(b"\x1b", b"")
    assert restyled(data, view=View()) == data


@pytest.mark.parametrize(("unit", "expected"), [("line", [b"colour", b"color"]), ("char", [b"u"])])
def test_emphasis_is_in_the_unit_asked_for(unit, expected):
    diff = b"@@ -1 +1 @@\n-the lovely colour of it\n+the lovely color of it\n"
    assert emphasised(restyled(diff, granularity=unit)) == expected


def test_header_look_alikes_are_content():
    diff = b"--- a\n+++ b\n@@ -1,2 +1,2 @@\n--- note\n+++ note\n k\n"
    assert emphasised(restyled(diff)) == [b"--", b"++"]


def test_control_characters_are_shown_as_text():
    diff = b"--- a\x07\n+++ b\n@@ -1 +1,2 @@ \x1b[2J\n \x1b[8mk\n+\x1b[31m\xe9\n"
    shown = without_colors(restyled(diff)).decode()
    assert shown == "--- a␇\n+++ b\n@@ -1 +1,2 @@ ␛[2J\n ␛[8mk\n+␛[31m<E9>\n"


@pytest.mark.parametrize(("removed", "count"), [(b"-a\r\n", 0), (b"-a\n", 1)])
def test_a_carriage_return_is_shown_where_it_is_the_change(removed, count):
    assert restyled(b"@@ -1,2 +1,2 @@\n k\r\n" + removed + b"+b\r\n").decode().count("␍") == count


def test_line_numbers_and_tab_stops():
    view = COLORED._replace(line_numbers=True, tabsize=2)
    shown = without_colors(restyled(b"@@ -7,2 +9,2 @@\n \tk\n-a\n+b\n", view=view)).decode()
    assert shown.splitlines()[1:] == ["   7    9 │   k", "   8      │-a", "       10 │+b"]


def test_syntax_follows_the_name_in_the_header():
    diff = b"--- a/x.py\t2020-01-01\n+++ /dev/null\n@@ -1,2 +1 @@\n import os\n-pass\n"
    assert b"\x1b[35mimport\x1b[0m" in restyled(diff, view=COLORED._replace(syntax=True))


def test_an_endless_block_is_written_in_parts():
    endless = chain([b"@@ -0,0 +1,999999999999 @@\n"], repeat(b"+more\n"))
    chunks = restyle(classify(endless), COLORED, COLORED, DiffOptions())
    assert next(chunk for chunk in chunks if "more" in chunk).count("\n") <= 10_000
