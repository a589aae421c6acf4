"""Keys two texts by their language's layout rule, and adds what holds in every language.

When in doubt, it is a change. Without a rule, each line is compared whole, since nothing is safe to ignore
everywhere: two spaces may end a line, a tab may end an empty field, and a blank line may lie in a string.
"""

from __future__ import annotations

import re
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterator

from ses_diff.syntax.comments import CommentWords, is_directive, is_licence
from ses_diff.syntax.keys import LINE, UNREADABLE, CommentKind, exact_lines
from ses_diff.syntax.rules import KeyedToken, ParsedText

# Some languages end a line at a CR that no LF follows, and their grammars do not. No rules see such a text.
_has_lone_cr = re.compile(rb"\r(?!\n)").search
_INTERPRETER_LINE = re.compile(rb"#!(?!\s*\[).*\n?")  # `#![` opens an attribute.
# A macro's definition is passed over: there the name stands for the line on which the macro is used.
_OWN_LINE_NUMBER = re.compile(
    rb"#[ \t]*define\b(?:.*\\\r?\n)*.*|(?P<name>__LINE__|\$\{?LINENO\b|line!\(\)|#line\b(?! *\d))"
)


def keyed_pair(old: ParsedText, new: ParsedText) -> tuple[list[KeyedToken], list[KeyedToken]]:
    """Both texts under one set of rules, so that their keys can be compared."""
    layout = None if old.language.is_dialect else old.language.rules.layout
    if layout and old.language == new.language and not (_has_lone_cr(old.data) or _has_lone_cr(new.data)):
        before, after = layout(old), layout(new)
        if before is not None and after is not None:
            old_break, new_break = _break_offset(before), _break_offset(after)
            if old_break is None and new_break is not None:
                before = _with_exact_tail(old.data, before, new.data[new_break:])
            elif new_break is None and old_break is not None:
                after = _with_exact_tail(new.data, after, old.data[old_break:])
            before, after = _with_comments(old.data, before, new.data, after)
            return _with_read_lines(old.data, before), _with_read_lines(new.data, after)
    return _whole_lines(old), _whole_lines(new)


def _with_read_lines(data: bytes, tokens: list[KeyedToken]) -> list[KeyedToken]:
    """Adds the line end of a `#!` line, which the kernel reads, and the number of each line that asks."""
    line = done = 0
    for match in _OWN_LINE_NUMBER.finditer(data):
        index = bisect_left(tokens, match.start() + 1, key=lambda token: token[0]) - 1
        if match["name"] and index >= 0 and match.start() < tokens[index][1]:
            line, done = line + data.count(b"\n", done, match.start()), match.start()
            start, end, key = tokens[index]
            if not (isinstance(key, tuple) and key[0] in ("comment", "on line")):
                tokens[index] = (start, end, ("on line", line, key))
    if first := _INTERPRETER_LINE.match(data):
        tokens.insert(0, (0, 0, ("interpreter", first[0].endswith(b"\r\n"))))
    return tokens


def _whole_lines(parsed: ParsedText) -> list[KeyedToken]:
    return [(*line.span(), line[0]) for line in LINE.finditer(parsed.data)]


# A text that breaks off is compared line by line from there. Its sound partner must be too, from the same
# place, or none of their later tokens would match.


def _break_offset(tokens: list[KeyedToken]) -> int | None:
    """Where the rules stopped reading a text, if they did."""
    for start, _, key in reversed(tokens):
        name = key[0] if isinstance(key, tuple) else None
        if name != "exact":
            return start if name == UNREADABLE else None
    return None


def _with_exact_tail(data: bytes, tokens: list[KeyedToken], other_tail: bytes) -> list[KeyedToken]:
    """The sound text's tokens. They lack the other's mark of a break, so the two still differ."""
    lines = LINE.findall(data)
    cut = sum(map(len, lines[: _first_line(lines, LINE.findall(other_tail))]))
    kept = [token for token in tokens if token[0] < cut]
    return kept + exact_lines(data, max(cut, kept[-1][1]) if kept else cut, len(data))


def _first_line(lines: list[bytes], tail: list[bytes]) -> int:
    """Where the tail would start among the lines, going by the first line that each has just once."""
    counts, tail_counts = Counter(lines), Counter(tail)
    for number, line in enumerate(tail):
        if counts[line] == tail_counts[line] == 1:
            return max(0, lines.index(line) - number)
    return max(0, len(lines) - len(tail))


# Where a comment stands, which is part of its meaning in every language. A comment keeps its attachment:
# beside code or on its own line, next to the same token, and parted from what follows by a blank line or not.
# One that could be a directive also pins the code on its own line and on the next line of code, since tools
# apply it to those lines. Empty tokens record all this.


_HEAD_LINES = 5  # An encoding counts only in a file's first two lines, and an editor's settings in five.
_NOT_CODE = b" \t\r\\\xef\xbb\xbf"  # Blanks, a continuation and a BOM.
_LINE_COUNT = re.compile(rb"(?i)(?:next|lines?)[ :=(-]+(\d{1,3})\b|[ @:]\+(\d{1,3})\b|\b(\d{1,3}) lines")
_POINTS_UP = re.compile(rb"(?i)prev|above|\^|[@:]-\d")


def _with_comments(
    old: bytes, old_tokens: list[KeyedToken], new: bytes, new_tokens: list[KeyedToken]
) -> tuple[list[KeyedToken], list[KeyedToken]]:
    """Replaces each token whose key is a `CommentKind` by the keys of its words and of its place."""
    before, after = _Comments(old, old_tokens), _Comments(new, new_tokens)
    # A directive that only one side has is a change already. Its pins would show unchanged code with it.
    shared = set(before.directives.values()) & set(after.directives.values())
    return before.keyed(shared), after.keyed(shared)


class _Comments:
    """The comments of one text. Lines count from 0."""

    def __init__(self, data: bytes, tokens: list[KeyedToken]) -> None:
        self._data, self._tokens = data, tokens
        spans = [(start, end) for start, end, key in tokens if isinstance(key, CommentKind)]
        # Each one's words, by its span.
        self.directives = {
            (start, end): tuple(data[start:end].split())
            for start, end, key in tokens
            if isinstance(key, CommentKind)
            and is_directive(data[start:end], is_running=key is CommentKind.RUNNING)
        }
        self._lines = data.split(b"\n")
        self._starts = [0, *(line_end.end() for line_end in re.finditer(rb"\n", data)), len(data) + 1]
        code = bytearray(data)
        for start, end in spans:
            code[start:end] = re.sub(rb"[^\n]+", lambda text: b" " * len(text[0]), data[start:end])
        # For each line that has code, the columns at which it starts and ends.
        self._code = {
            number: (len(line) - len(line.lstrip(_NOT_CODE)), len(line.rstrip(_NOT_CODE)))
            for number, line in enumerate(code.split(b"\n"))
            if line.strip(_NOT_CODE)
        }
        self._code_lines = list(self._code)
        self._last_line = self._line_at(len(data.rstrip()))

    def keyed(self, pinning: set[tuple[bytes, ...]]) -> list[KeyedToken]:
        pinned = {
            line
            for span, text in self.directives.items()
            if text in pinning and not (self._is_interpreter(span[0]) or self._is_licence(*span))
            for line in self._governed_lines(*span)
        }
        tokens = self._with_pins(pinned) if pinned else self._tokens
        words = CommentWords(self._data)
        keyed: list[KeyedToken] = []
        for index, token in enumerate(tokens):
            start, end, kind = token
            if isinstance(kind, CommentKind):
                keyed += words.keyed(start, end, kind, is_directive=(start, end) in self.directives)
                limit = tokens[index + 1][0] if index + 1 < len(tokens) else len(self._data)
                keyed += self._attachment(start, end, limit)
            else:
                keyed.append(token)
        return keyed

    def _line_at(self, offset: int) -> int:
        return bisect_right(self._starts, offset) - 1

    def _is_interpreter(self, start: int) -> bool:
        return not start and self._data.startswith(b"#!")

    def _is_licence(self, start: int, end: int) -> bool:
        is_in_head = not self._code_lines or self._line_at(start) < self._code_lines[0]
        return is_in_head and is_licence(self._data[start:end])

    def _is_blank(self, line: int) -> bool:
        return 0 <= line < self._last_line and not self._lines[line].strip()

    def _next_code_line(self, line: int) -> int | None:
        index = bisect_right(self._code_lines, line)
        return self._code_lines[index] if index < len(self._code_lines) else None

    def _attachment(self, start: int, end: int, limit: int) -> Iterator[KeyedToken]:
        """Nothing for prose on its own line just above code. `limit` is where the next token starts."""
        first, last = self._line_at(start), self._line_at(end)
        column = start - self._starts[first]
        follows_code = first in self._code and self._code[first][0] < column
        precedes_code = last in self._code and self._code[last][1] > end - self._starts[last]
        if follows_code or precedes_code:
            yield end, end, ("beside code", follows_code, precedes_code)
        elif (start, end) in self.directives:
            # Some count only in the first column, and some apply to the block that they are indented to.
            below = self._next_code_line(last)
            is_hash = self._data.startswith(b"#", start)  # Only such languages have blocks by indentation.
            is_deeper = is_hash and below is not None and column > self._code[below][0]
            is_in_head = not self._code_lines or first < self._code_lines[0]
            yield end, end, ("place", column == 0, is_deeper, min(first, _HEAD_LINES) if is_in_head else None)
        if not precedes_code and self._is_blank(last + 1) and not self._is_interpreter(start):
            at = min(self._starts[last + 1], limit)
            yield at, at, ("blank line",)

    def _governed_lines(self, start: int, end: int) -> Iterator[int]:
        """The lines that a tool may apply a directive to."""
        first, last = self._line_at(start), self._line_at(end)
        yield from (line for line in (first, last) if line in self._code)
        if (below := self._next_code_line(last)) is not None:
            yield below
        if count := _LINE_COUNT.search(self._data, start, end):  # As in `ignore next 3`.
            yield from range(last + 1, min(last + int(b"".join(count.groups(b""))), self._last_line) + 1)
        if _POINTS_UP.search(self._data, start, end) and first:
            yield first - 1

    def _with_pins(self, lines: set[int]) -> list[KeyedToken]:
        """Puts an empty token before each of these lines' first token, and another after its last."""
        tokens = self._tokens
        filled = [index for index, (start, end, _) in enumerate(tokens) if start < end]
        starts = [tokens[index][0] for index in filled]
        pins: list[tuple[int, KeyedToken]] = []  # Each with the index of the token that it stands before.
        for line in lines:
            first, end = (bisect_left(starts, offset) for offset in self._starts[line : line + 2])
            if first < end:
                at = starts[first]
                pins.append((filled[first], (at, at, ("pinned line", "start"))))
            if end:
                at = tokens[filled[end - 1]][1]
                pins.append((filled[end - 1] + 1, (at, at, ("pinned line", "end"))))
        pinned: list[KeyedToken] = []
        done = 0
        for index, pin in sorted(pins):
            pinned += [*tokens[done:index], pin]
            done = index
        return pinned + tokens[done:]
