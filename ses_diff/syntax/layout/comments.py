"""Keys for comments: their words are compared, but not their leaders or where their lines break.

A comment that a program reads, such as `# noqa` or `//go:build`, is compared whole and keeps its place.
So do the code blocks, paragraph breaks, tags and list items of a doc comment. Every key is a tuple that
starts with "comment", so none equals the key of a piece of code.
"""

from __future__ import annotations

import re

from ses_diff.syntax.layout.keyed_token import KeyedToken

_WORD = re.compile(rb"[^ \t\r\n]+")
_LINE = re.compile(rb"(?m)^.*$")
_BLOCK_MARGIN = re.compile(rb"[ \t]*(?:\*(?=[ \t\r]|$))?")
_CODE_BLOCK = re.compile(
    rb"(?:[ \t>*+-]|\d+[.)])*+(?P<fence>`{3,}+(?!.*`)|~{3,})"
    rb"|.*?(?:(?P<pre><(?i:pre)\b)|(?P<snippet>\{@snippet\b)|(?<!\{)[@\\](?P<command>code|verbatim)\b)"
)
# These start a tag, a list's item or a quotation, but only at the start of a line.
_LINE_MARKER = re.compile(rb"[ \t]*(?:[@\\][A-Za-z]|(?:[-+*>]|\d+[.)])(?!\S))")
# A heading, a table's row, an underline, a link's address, and an annotation with a string in it.
_WHOLE_LINE = re.compile(rb"""[ \t]*(?:#+[ \t]|\||[=-]{3,}$|\[[^\]]+\]:|@[A-Z][\w\\]*\(.*["'])""")
_INDENTED = re.compile(rb" ?\t|    ")
# What formatters change on a line without moving any of its code to another line.
_PUNCTUATION = b" \t\r\n'\",;()"
_GOVERNS_A_LINE = re.compile(rb"(?i)-line\b|nolint|nosonar|_LINE\b|@ts-|cppcheck-suppress")
# These are read in any language: `tool: setting` for the usual tools, and editors' mode lines.
_COMMON_DIRECTIVES = (
    rb"(?i:\bno(?:qa|lint|sec|sonar|inspection|cover)|-\*-|\b(?:vim?|fmt|pragma|coverage|codespell):)"
    rb"|\b[\w-]+[-: ](?:disable|enable|ignore)(?:-[a-z-]+|[=\[]|\s*$)|LCOV_EXCL|SPDX-"
)


class Comments:
    """Keys the comments of one text, which must be given in order.

    `directives` is a pattern for the language's own directives. It is searched for in each whole comment,
    leader included, so `^` stands before the leader.
    """

    def __init__(self, data: bytes, directives: bytes = b"(?!)") -> None:
        self._data = data
        self._directive = re.compile(b"(?:%s)|%s" % (directives, _COMMON_DIRECTIVES))
        self._code_block_end: re.Pattern[bytes] | None = None  # Set inside a doc comment's code block.
        self._open_braces = 0  # Inside Java's `{@snippet`.
        self._placed_line_end = -1  # The end of the last line that `_place` has read.

    def line(self, start: int, end: int, leader: bytes, *, doc: bool = False) -> list[KeyedToken]:
        """A comment that runs to its line's end. `/// a` and `// a` differ if their leaders do."""
        text = self._data[start:end].rstrip(b" \t\r\n")
        end = start + len(text)
        if self._is_directive(text):
            return [(start, end, ("comment", text, *self._place(start, end)))]
        if doc:
            return self._doc_line(start + len(leader), end, leader)
        return self._words(start + len(leader), end, leader)

    def block(self, start: int, end: int, opener: bytes = b"/*", *, doc: bool = False) -> list[KeyedToken]:
        """A comment from `opener` to `*/`. A `*` in the margin of its lines is layout."""
        text = self._data[start:end]
        if self._is_directive(text) or not text[len(opener) :].endswith(b"*/"):
            place = self._place(start, end) if _GOVERNS_A_LINE.search(text) else ()
            return [(start, end, ("comment", re.sub(rb"\r?\n[ \t]*", b"\n", text), *place))]
        tokens: list[KeyedToken] = []
        first, last = start + len(opener), end - 2
        self._code_block_end, self._open_braces = None, 0
        for line in _LINE.finditer(self._data[first:last]):
            left, right = first + line.start(), first + line.end()
            if left > first and not (self._in_code_block and not line[0].lstrip().startswith(b"*")):
                margin = _BLOCK_MARGIN.match(line[0])
                left += margin.end() if margin else 0
            right = left + len(self._data[left:right].rstrip(b" \t\r"))
            is_edge = line.start() == 0 or first + line.end() == last
            if doc and not (is_edge and left == right):
                tokens += self._doc_line(left, right, opener)
            else:
                tokens += self._words(left, right, opener)
        self._code_block_end, self._open_braces = None, 0
        return tokens

    @property
    def _in_code_block(self) -> bool:
        return self._code_block_end is not None or self._open_braces > 0

    def _is_directive(self, text: bytes) -> bool:
        # A long run of letters and dashes would make the search quadratic.
        return bool(self._directive.search(re.sub(rb"([\w-]{64})[\w-]+", rb"\1", text)))

    def _words(self, start: int, end: int, kind: bytes) -> list[KeyedToken]:
        return [(*word.span(), ("comment", kind, word[0])) for word in _WORD.finditer(self._data, start, end)]

    def _doc_line(self, start: int, end: int, kind: bytes) -> list[KeyedToken]:
        text = self._data[start:end]
        was_in_code_block = self._in_code_block
        self._follow_code_block(text)
        if was_in_code_block or self._in_code_block or not text or _INDENTED.match(text):
            return [(start, end, ("comment", kind, "line", text))]
        if _WHOLE_LINE.match(text):
            return [(start, end, ("comment", kind, "line", text.lstrip()))]
        words = self._words(start, end, kind)
        if _LINE_MARKER.match(text):
            words[0] = (*words[0][:2], ("comment", "starts a line", words[0][2]))
        return words

    def _follow_code_block(self, text: bytes) -> None:
        """Notes whether a code block is open after a line. Only the closer of its own kind ends one."""
        if not self._in_code_block and (opener := _CODE_BLOCK.match(text)):
            text = text[opener.end() :]
            if opener["snippet"]:
                self._open_braces = 1
            elif opener["fence"]:
                self._code_block_end = re.compile(rb"^[ \t>]*%s+$" % opener["fence"])
            else:
                closer = rb"(?i)</pre>" if opener["pre"] else rb"[@\\]end" + opener["command"]
                self._code_block_end = re.compile(closer)
        if self._open_braces > 0:
            self._open_braces += text.count(b"{") - text.count(b"}")
        elif self._code_block_end and self._code_block_end.search(text):
            self._code_block_end = None

    def _place(self, start: int, end: int) -> tuple[bool, bytes]:
        """Whether a directive stands beside code, and the line that it governs: its own, or else the next."""
        data = self._data
        if data.startswith((b"#!", b"#cloud-config"), start) and not start:
            return False, b"the file's start"
        if end <= self._placed_line_end:  # A copy of the line in each of its directives would be quadratic.
            return True, b"the last directive's line"
        line_end = data.find(b"\n", end)
        self._placed_line_end = len(data) if line_end < 0 else line_end
        after = data[end : self._placed_line_end]
        if beside := (data[data.rfind(b"\n", 0, start) + 1 : start] + after).strip():
            return True, beside.translate(None, _PUNCTUATION)
        if b"next" not in data[start:end].lower() and b"@ts-" not in data[start:end]:
            return False, b""
        following = re.compile(rb"[^\n]*\n?([^\n]*)").match(data, end)
        return False, following[1].translate(None, _PUNCTUATION) if following else b""
