"""Reads a CSV or TSV file as people save it: with any common separator, a title, or empty rows."""

from __future__ import annotations

import csv
import io
import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, chain, compress, islice
from typing import NamedTuple

from ses_diff.documents.values import Unparsable
from ses_diff.tokenizers import tokenize

_SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}
_SAMPLE_ROWS = 100  # The dialect and the header are found in this many rows.
BATCH_ROWS = 200  # So few lists at a time do not start the garbage collector.
_LONGEST_CELL = 2**31 - 1  # In characters. The csv module's own limit refuses real cells, such as map shapes.
_EXCEL_HINT = re.compile(rb'("?)sep=([^\r\n"\x80-\xff])\1[,;\t]*\r?\n')
# narrowing.py needs two characters that no cell holds.
_NO_CELLS = {b"\n<<<<<<< ": "a conflict marker", b"\0": "a NUL", b"\1": "the control character U+0001"}
_BAD_QUOTE = "a quoted cell is not closed, or has text after its closing quote"


Batch = tuple[Sequence[int], list[list[str]]]  # The line on which each row starts, and the cells of each.


class TableRow(NamedTuple):
    line: int  # On which it starts, from 1.
    cells: list[str]


class Dialect(NamedTuple):
    separator: str
    padded: bool = False  # A space follows each separator.
    quoted: bool = True  # Otherwise a quote is a character like any other.


class Table(NamedTuple):
    """A file whose top has been read. The rest is read when `body` is."""

    name: str
    text: bytes
    dialect: Dialect
    title: list[TableRow]
    header: TableRow
    sample: list[TableRow]  # The first rows of the body.

    def body(self) -> Iterator[Batch]:
        """The rows below the header, a few at a time."""
        batches = _batches(self.text, self.dialect, self.name)
        for lines, rows in batches:
            if lines and lines[-1] > self.header.line:
                first = bisect_right(lines, self.header.line)
                return chain([(lines[first:], rows[first:])], batches)
        return batches

    def rows_at(self, lines: Sequence[int], indices: Iterable[int]) -> Iterator[list[str]]:
        """Reads just some rows again. `lines` has the line of every row, as `body` gave it."""
        split = tokenize(self.text, "line")
        ends = [len(split) + 1]
        pieces = (split.raw(lines[at] - 1, (lines[at + 1 : at + 2] or ends)[0] - 1) for at in indices)
        return (cells for _, cells in _rows(b"".join(pieces), self.dialect, self.name))


def read_table(text: bytes, name: str, usual_separator: str) -> Table:
    """`text` is UTF-8. `usual_separator` is the one that the file's name suggests."""
    if b"\r" in text:
        text = text.replace(b"\r\n", b"\n") if b"\n" in text else text.replace(b"\r", b"\n")
    for mark, what in _NO_CELLS.items():
        if text.startswith(mark.lstrip()) or mark in text:
            above = (b"\n" + text).partition(mark)[0]
            raise Unparsable(name, (above + mark).count(b"\n"), what)
    if hint := _EXCEL_HINT.match(text):
        separator, text = hint[2].decode(), text[hint.end() - 1 :]  # Its line stays, as an empty one.
    else:
        separator = _find_separator(text, name, usual_separator)
    dialect = _find_dialect(text, name, separator)
    sample = [TableRow(*row) for row in islice(_rows(text, dialect, name), _SAMPLE_ROWS)] or [TableRow(1, [])]
    title_rows = _count_title_rows(sample)
    return Table(name, text, dialect, sample[:title_rows], sample[title_rows], sample[title_rows + 1 :])


def _lines(text: bytes) -> Iterator[str]:
    return io.TextIOWrapper(io.BytesIO(text), "utf-8", "surrogateescape", newline="\n")


def _rows(text: bytes, dialect: Dialect, name: str, strict: bool = True) -> Iterator[tuple[int, list[str]]]:
    return chain.from_iterable(zip(*batch, strict=True) for batch in _batches(text, dialect, name, strict))


def _batches(text: bytes, dialect: Dialect, name: str, strict: bool = True) -> Iterator[Batch]:
    """An empty row is no row. A batch of plain rows takes no loop in Python."""
    csv.field_size_limit(_LONGEST_CELL)
    reader = csv.reader(
        _lines(text),
        delimiter=dialect.separator,
        skipinitialspace=dialect.padded,
        quoting=csv.QUOTE_MINIMAL if dialect.quoted else csv.QUOTE_NONE,
        strict=strict,  # Without it, `"a"b` reads as `ab`, and an open quote takes the rest of the file.
    )
    while True:
        first = reader.line_num + 1
        rows: list[list[str]] = []
        try:
            rows.extend(islice(reader, BATCH_ROWS))
        except csv.Error as error:
            if strict:
                cause = "a carriage return outside quotes" if "new-line" in str(error) else _BAD_QUOTE
                raise Unparsable(name, first + sum(map(_height, rows)), cause) from None
            yield _without_empty(first, rows)
            return
        if not rows:
            return
        lines = range(first, reader.line_num + 1)
        is_plain = len(lines) == len(rows) and min(map(len, rows)) > 1 and all(map(any, rows))
        yield (lines, rows) if is_plain else _without_empty(first, rows)


def _without_empty(first_line: int, rows: list[list[str]]) -> Batch:
    is_filled = [any(cells) and (len(cells) > 1 or not cells[0].isspace()) for cells in rows]
    lines = accumulate(map(_height, rows), initial=first_line)
    return list(compress(lines, is_filled)), list(compress(rows, is_filled))


def _height(cells: list[str]) -> int:
    """How many lines a row takes."""
    return 1 + "".join(cells).count("\n")


def _sample(text: bytes, dialect: Dialect) -> list[list[str]]:
    return [cells for _, cells in islice(_rows(text, dialect, "", strict=False), _SAMPLE_ROWS)]


def _find_separator(text: bytes, name: str, usual: str) -> str:
    """A separator splits the first row, or half of them. CleverCSV chooses if more than one does."""
    likely = []
    for separator in _SEPARATORS:
        is_split = [len(cells) > 1 for cells in _sample(text, Dialect(separator))]
        if is_split and (is_split[0] or 2 * sum(is_split) >= len(is_split)):
            likely.append(separator)
    if len(likely) < 2:
        return likely[0] if likely else usual
    # Imported here, since that takes longer than comparing most tables does.
    from clevercsv.consistency import ConsistencyDetector
    from clevercsv.dialect import SimpleDialect

    detector = ConsistencyDetector()
    top = "".join(islice(_lines(text), _SAMPLE_ROWS))
    scores = detector.compute_consistency_scores(top, [SimpleDialect(each, '"', "") for each in likely])
    best = [str(dialect.delimiter) for dialect in detector.get_best_dialects(scores)]
    if len(best) > 1 and not (usual == "\t" and usual in best):
        names = " and ".join(_SEPARATORS[each] for each in best)
        raise Unparsable(
            name, 1, f"{names} split the rows equally well; a first line `sep={best[0]}` would choose"
        )
    return usual if usual in best else best[0]


def _find_dialect(text: bytes, name: str, separator: str) -> Dialect:
    dialect = Dialect(separator)
    if separator != "\t":
        split = [cells for cells in _sample(text, dialect._replace(quoted=False)) if len(cells) > 1]
        if not (split and all(cell.startswith(" ") for cell in split[0][1:])):
            return dialect
        # Each quoted cell is blanked, since it needs no space before it or inside it.
        top = re.sub(r'"[^"]*"', " ", "".join(islice(_lines(text), _SAMPLE_ROWS)))
        return dialect._replace(padded=not re.search(re.escape(separator) + r"[^ \n]", top))
    try:
        if b'"' in text:
            for _ in _batches(text, dialect, name):
                pass
    except Unparsable:  # Databases write TSV with no quoting, so a cell may be `"Weird Al" Yankovic`.
        return dialect._replace(quoted=False)
    return dialect


def _count_title_rows(rows: list[TableRow]) -> int:
    """A title is narrower than the table, and is one cell, a `#` comment, or set off by an empty row."""
    widths = [max((at + 1 for at, cell in enumerate(row.cells) if cell), default=0) for row in rows]
    counts = Counter(width for width in widths if width > 1)
    usual = max(counts, key=lambda width: (counts[width], width), default=0)
    header = next(at for at, width in enumerate(widths) if width >= usual)
    if 2 * sum(len(row.cells) > 1 for row in rows[header:]) <= len(rows) - header:
        return 0  # One column, in which a few cells hold a separator.
    if header and rows[header].line > rows[header - 1].line + _height(rows[header - 1].cells):
        return header
    return next(
        at
        for at, row in enumerate(rows)
        if at == header or not (widths[at] == 1 or row.cells[0].startswith("#"))
    )
