"""Marks the real changes in a block of lines whose layout may differ too."""

from __future__ import annotations

import re
from array import array
from collections import Counter, defaultdict
from collections.abc import Iterator

from ses_diff.engine.runs import Ids
from ses_diff.model.changes import Change, Sides
from ses_diff.shape.alignment import Alignment
from ses_diff.shape.code.changed_lines import TokenLines
from ses_diff.shape.code.code_spans import narrowed, readable_changes
from ses_diff.shape.words.comment_leaders import match_leader
from ses_diff.shape.words.emphasis import Emphasis, Marks
from ses_diff.shape.words.related_lines import pair_lines
from ses_diff.shape.words.spans import Span
from ses_diff.shape.words.unspaced import narrow_unspaced
from ses_diff.tokenizers import tokenize
from ses_diff.tokenizers.code import CodeTokens

_KEPT_SHARE = 0.25  # With less of the smaller side kept, a block is a rewrite, and marks would not help.
_LINE_END = re.compile(rb"[ \t\r;,]*\n").match
_QUOTES = (b"'", b'"', b"'''", b'"""')


class LayoutBlock:
    """The keyed tokens of some old and new lines, compared. Offsets count from the block's start."""

    def __init__(self, old: TokenLines, new: TokenLines, ids: Sides[Ids], lines: Change) -> None:
        self._old, old_ids = _excerpt(old, ids.old, lines.old)
        self._new, new_ids = _excerpt(new, ids.new, lines.new)
        tokens = Alignment(self._old.tokens, self._new.tokens, (old_ids, new_ids), minimal=False)
        self._changes = readable_changes(self._old.tokens, self._new.tokens, tokens.ids, tokens.changes)

    def spans(self) -> list[Span]:
        """Between them the two sides differ only in layout. If no token differs, the block is one span."""
        old, new = self._old.tokens, self._new.tokens
        whole = [Span(0, len(old.data), 0, len(new.data))]
        if not old.data or not new.data:
            return whole
        found: list[Span] = []
        for change in self._changes:
            words = list(narrowed(old, new, [_span(old, new, change)]))
            found += [span for span in words if not self._swaps_quotes(span)] or words
        return narrow_unspaced(old.data, new.data, list(_in_order(found))) or whole

    def emphasis(self) -> Emphasis:
        shared = self._shared_sizes()
        sizes = [len(b"".join(side.tokens.data.split())) for side in (self._old, self._new)]
        found = self.spans()
        # A changed string is mostly kept, though its token is not.
        kept = sizes[0] - sum(len(b"".join(self._old.tokens.data[a:b].split())) for a, b, *_ in found)
        if kept < _KEPT_SHARE * min(sizes):
            return Emphasis({}, {}, [])
        return Emphasis(
            _marks(self._old, [span.change.old for span in found]),
            _marks(self._new, [span.change.new for span in found]),
            pair_lines(shared),
        )

    def _swaps_quotes(self, span: Span) -> bool:
        i1, i2, j1, j2, _ = span
        return self._old.tokens.data[i1:i2] in _QUOTES and self._new.tokens.data[j1:j2] in _QUOTES

    def _shared_sizes(self) -> Counter[tuple[int, int]]:
        """How many bytes of kept tokens each old line and new line have in common."""
        old, shared = self._old.tokens, Counter[tuple[int, int]]()
        i = j = 0
        for i1, i2, _, j2 in [*self._changes, Change(len(old), 0, 0, 0)]:
            for k in range(i, i1):
                shared[self._old.line_of(k), self._new.line_of(k - i + j)] += old.ends[k] - old.bounds[k]
            i, j = i2, j2
        return shared


def _excerpt(side: TokenLines, ids: Ids, lines: range) -> tuple[TokenLines, Ids]:
    """Some lines as a text of their own, with the tokens cut off at its edges, and their ids."""
    tokens, held = side.tokens, side.on_lines(lines)
    text, offset = side.lines.raw(lines.start, lines.stop), side.lines.bounds[lines.start]
    starts = array("q", [max(tokens.bounds[index] - offset, 0) for index in held] + [len(text)])
    ends = array("q", [min(tokens.ends[index] - offset, len(text)) for index in held])
    cut = CodeTokens(text, starts, ends, tokens.has_words[held.start : held.stop])
    return TokenLines(cut, tokenize(text, "line")), ids[held.start : held.stop]


def _span(old: CodeTokens, new: CodeTokens, change: Change) -> Span:
    i1, i2, j1, j2 = change
    removed, added = _text_range(old, i1, i2), _text_range(new, j1, j2)
    if removed and added:
        return Span(*removed, *added)
    if removed:
        return Span(*_one_sided(old, *removed, _gap(new, j1, j2), new.data))
    if added:
        c, d, a, b = _one_sided(new, *added, _gap(old, i1, i2), old.data)
        return Span(a, b, c, d)
    # Only empty tokens differ, such as a line's depth. The white space around them is what changed.
    (a, b), (c, d) = _gap(old, i1, i2), _gap(new, j1, j2)
    before, after = old.data[a:b].rpartition(b"\n"), new.data[c:d].rpartition(b"\n")
    if before[1] and after[1] and before[2] != after[2]:
        return Span(b - len(before[2]), b, d - len(after[2]), d)
    while a < b and c < d and old.data[b - 1] == new.data[d - 1]:
        b, d = b - 1, d - 1
    return Span(a, b, c, d)


def _text_range(tokens: CodeTokens, start: int, end: int) -> tuple[int, int] | None:
    """From the first byte of these tokens to the last, or None if they have none."""
    filled = [index for index in range(start, end) if tokens.bounds[index] < tokens.ends[index]]
    return (tokens.bounds[filled[0]], tokens.ends[filled[-1]]) if filled else None


def _gap(tokens: CodeTokens, start: int, end: int) -> tuple[int, int]:
    """The layout around these tokens, which are all empty, and around the empty ones beside them."""
    while start and tokens.bounds[start - 1] == tokens.ends[start - 1]:
        start -= 1
    while end < len(tokens) and tokens.bounds[end] == tokens.ends[end]:
        end += 1
    return tokens.ends[start - 1] if start else 0, tokens.bounds[end]


def _one_sided(tokens: CodeTokens, start: int, end: int, gap: tuple[int, int], other: bytes) -> Change:
    """Text that only this side has, with its spacing, and its place in the other side's `gap`."""
    data = tokens.data
    line_start = start
    while line_start and data[line_start - 1] in b" \t":
        line_start -= 1
    opens_line = data[line_start - 1 : line_start] in (b"", b"\n")
    if opens_line and (line_end := _LINE_END(data, end - (data[end - 1 : end] == b"\n"))):
        if not gap[0] or other[gap[0] - 1 : gap[0]] == b"\n":
            return Change(line_start, line_end.end(), gap[0], gap[0])
        if at := other.find(b"\n", *gap) + 1:
            return Change(line_start, line_end.end(), at, at)
    if opens_line or data[end : end + 1] == b" ":
        return Change(start, end + (data[end : end + 1] == b" "), gap[1], gap[1])
    after_space = data[start - 1 : start] == b" "
    if after_space and other[slice(*gap)] == b" " and data[end : end + 1].strip():
        return Change(start, end, gap[1], gap[1])
    return Change(start - after_space, end, gap[0], gap[0])


def _in_order(found: list[Span]) -> Iterator[Span]:
    """Two changes may have claimed the same white space. The first keeps it."""
    i = j = 0
    for i1, i2, j1, j2, _ in found:
        i1, j1 = max(i, i1), max(j, j1)
        i, j = max(i1, i2), max(j1, j2)
        if i1 < i or j1 < j:
            yield Span(i1, i, j1, j)


def _marks(side: TokenLines, ranges: list[range]) -> dict[int, Marks]:
    """The byte ranges cut into lines. Indentation is not marked, nor the leader of a continued comment."""
    marks: dict[int, Marks] = defaultdict(list)
    for marked in ranges:
        start, end = marked.start, marked.stop
        line = side.line_at(start)
        column = start - side.lines.bounds[line]
        leader = match_leader(side.lines.data, start - column)
        for number, piece in enumerate(side.lines.data[start:end].split(b"\n"), line):
            indentation = 0 if column or piece.isspace() else len(piece) - len(piece.lstrip())
            if number > line and leader and (again := match_leader(piece)) and again[1] == leader[1]:
                indentation = again.end()
            if indentation < len(piece):
                marks[number].append((column + indentation, column + len(piece)))
            column = 0
    return marks
