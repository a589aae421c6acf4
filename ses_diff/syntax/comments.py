"""Keys for a comment's text: its words are compared, but not where its lines break.

A comment that could be a directive is compared whole. So are code blocks, and paragraph breaks, tags and list
items keep their lines. Every key is a tuple that starts with "comment", so none equals a key of code.
"""

from __future__ import annotations

import re

from ses_diff.syntax.keys import CommentKind
from ses_diff.syntax.rules import KeyedToken

_WORD = re.compile(rb"[^ \t\r\n]+")
_LINE = re.compile(rb"(?m)^.*$")
# `///`, `//!`, `/**` and `/*!` open doc comments, unless they begin a row of slashes or stars.
_LEADER = re.compile(rb"(?P<doc>///(?!/)|//!|/\*\*(?![*/])|/\*!)|//|/\*|#|--|")
_BLOCK_MARGIN = re.compile(rb"[ \t]*(?:\*(?=[ \t\r]|$))?")
_CODE_BLOCK = re.compile(
    rb"(?:[ \t>*+-]|\d+[.)])*+(?P<fence>`{3,}+(?!.*`)|~{3,})"
    rb"|.*?(?:(?P<tag><(?i:pre\b|code\b[^<>]*>$))"
    rb"|(?P<snippet>\{@snippet\b)|(?<!\{)[@\\](?P<command>code|verbatim)\b)"
)
# These start a tag, a section, a list's item or a quotation, but only at the start of a line.
_LINE_MARKER = re.compile(rb"[ \t]*(?:[@\\][A-Za-z]|(?:[A-Z][a-z]+:|(?P<item>[-+*>]|\d+[.)]))(?!\S))")
_PROSE_TAG = rb"@(?:t?param|returns?|throws|exception|brief|note|see|deprecated|author)\S*\s+\S"
# A heading, a table's row, an underline, a link's address, and any tag but those that prose follows.
_WHOLE_LINE = re.compile(rb"[ \t]*+(?:#+[ \t]|\||[-: ]*+\||[=-]{3,}$|\[[^\]]+\]:|(?!%s)@\w)" % _PROSE_TAG)
_OPENS_PROSE = re.compile(rb"[ \t]?" + _PROSE_TAG)
_LEGAL = re.compile(rb"(?i)\bcopyright\b")
# What stands under such a tag is code or data, up to the next tag.
_SECTION_TAG = re.compile(rb"[ \t]*@(?:example\b|\w+$)")
_INDENTED = re.compile(rb" ?\t|    ")
_QUOTATION = re.compile(rb"""(?<!\w)'[^']*'|"[^"]*"|`[^`]*`|\{@[^{}]*\}""")


def is_directive(comment: bytes, *, is_running: bool = False) -> bool:
    """Whether a program may read a comment, which is given with its leader.

    With `is_running` it starts in the middle of a sentence, so its first words are no sign.
    """
    leader, is_doc = _leader(comment)
    body = comment[len(leader) :]
    if leader.startswith(b"/*"):
        body = body.removesuffix(b"*/")
        # On one line, `/** @word */` or `/** tool word */` is as likely meant for a tool.
        is_doc = is_doc and (b"\n" in body or body.lstrip()[:1].isupper())
    first, *rest = body.split(b"\n")
    lines = [first.rstrip(), *(b" " + line.strip().lstrip(b"*") for line in rest)]
    return any(
        could_be_directive(line, is_doc=is_doc, is_first=not (number or is_running))
        for number, line in enumerate(filter(bytes.strip, lines))
    )


def is_licence(comment: bytes) -> bool:
    """Whether it is a legal notice of several lines, whose `version: 2` or `SPDX-` tag is about no code."""
    lines = comment.split(b"\n")
    has_command = any(_COMMAND.search(b" " + line.strip().lstrip(b"*")) for line in lines)
    return len(lines) > 2 and bool(_LEGAL.search(comment)) and not has_command


def _leader(comment: bytes) -> tuple[bytes, bool]:
    """The sign that opens a comment, and whether it is a doc comment's."""
    match = _LEADER.match(comment)
    assert match
    return match[0], bool(match["doc"])


class CommentWords:
    """Keys the comments of one text, which must be given in order."""

    def __init__(self, data: bytes) -> None:
        self._data = data
        self._code_block_end: re.Pattern[bytes] | None = None  # Set inside a code block.
        self._open_braces = 0  # Inside a `{@snippet`.
        self._starts_paragraph = False

    def keyed(self, start: int, end: int, kind: CommentKind, *, is_directive: bool) -> list[KeyedToken]:
        text = self._data[start:end].rstrip(b"\r\n")
        leader, is_doc = _leader(text)
        is_block = leader.startswith(b"/*")
        is_cut_off = is_block and not text[len(leader) :].endswith(b"*/")
        if kind is CommentKind.EXACT or is_cut_off or not leader:
            return [(start, start + len(text), ("comment", text.replace(b"\r\n", b"\n")))]
        if is_block:
            tokens = self._block(start + len(leader), end - 2, leader, is_doc)
        else:
            tokens = self._line(start + len(leader), start + len(text.rstrip(b" \t")), leader)
        if is_directive:
            whole = re.sub(rb"\r?\n[ \t]*", b"\n", text)
            indented = tuple(key for _, _, key in tokens) if is_block and is_doc else ()
            return [(start, start + len(text), ("comment", whole, indented))]
        if is_block:  # Two blocks are not one, and an empty one is still a comment.
            tokens.append((end, end, ("comment", leader)))
        elif is_doc and text.endswith((b"  ", b"\\")):
            tokens.append((end, end, ("comment", "hard line break")))
        return tokens

    def _block(self, first: int, last: int, opener: bytes, is_doc: bool) -> list[KeyedToken]:
        """The text between the opener and `*/`. A `*` in the margin of its lines is layout."""
        tokens: list[KeyedToken] = []
        body = self._data[first:last]
        # With no stars in its margin, a doc comment may hold code that is only marked by its indentation.
        shared_margin = min(map(len, re.findall(rb"\n([ \t]*+)\S", body)), default=0)
        self._code_block_end, self._open_braces, self._starts_paragraph = None, 0, False
        is_under_tag = False  # In the paragraph of a tag such as `@param`, whose lines are often indented.
        for line in _LINE.finditer(body):
            left, right = first + line.start(), first + line.end()
            if left > first:
                if (is_doc or self._in_code_block) and not line[0].lstrip().startswith(b"*"):
                    left = min(left + shared_margin, right)
                elif margin := _BLOCK_MARGIN.match(line[0]):
                    left += margin.end()
            text = self._data[left:right].rstrip(b" \t\r")
            if not is_doc:  # In a macro, a backslash continues each line of a comment.
                text = text.removesuffix(b" \\").rstrip(b" \t")
            right = left + len(text)
            goes_on = is_under_tag and bool(text.strip()) and not self._in_code_block
            goes_on = goes_on and not (_LINE_MARKER.match(text) or _WHOLE_LINE.match(text))
            is_under_tag = is_doc and not self._in_code_block and (goes_on or bool(_OPENS_PROSE.match(text)))
            left = right - len(text.lstrip(b" \t")) if goes_on else left
            is_edge = line.start() == 0 or first + line.end() == last
            if not (is_edge and left == right):
                tokens += self._line(left, right, opener)
            if not self._in_code_block and _SECTION_TAG.match(self._data, left, right):
                self._code_block_end = re.compile(rb"^[ \t]{0,2}@\w")
        self._code_block_end, self._open_braces = None, 0
        return tokens

    @property
    def _in_code_block(self) -> bool:
        return self._code_block_end is not None or self._open_braces > 0

    def _line(self, start: int, end: int, leader: bytes) -> list[KeyedToken]:
        text = self._data[start:end]
        was_in_code_block = self._in_code_block
        self._follow_code_block(text)
        starts_paragraph, self._starts_paragraph = self._starts_paragraph, not text.strip()
        if was_in_code_block or self._in_code_block or not text.strip() or _INDENTED.match(text):
            return [(start, end, ("comment", leader, "line", text))]
        if _WHOLE_LINE.match(text) or any(b"  " in quoted for quoted in _QUOTATION.findall(text)):
            return [(start, end, ("comment", leader, "line", text.lstrip()))]
        words: list[KeyedToken] = [
            (*word.span(), ("comment", leader, word[0])) for word in _WORD.finditer(self._data, start, end)
        ]
        marker = _LINE_MARKER.match(text)
        if marker or starts_paragraph:
            # Indentation says which list an item or a paragraph belongs to.
            indent = words[0][0] - start if not marker or marker["item"] else 0
            words[0] = (*words[0][:2], ("comment", "starts a line", max(indent, 1), words[0][2]))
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
                closer = (
                    rb"(?i)</" + opener["tag"][1:4] if opener["tag"] else rb"[@\\]end" + opener["command"]
                )
                self._code_block_end = re.compile(closer)
        if self._open_braces > 0:
            self._open_braces += text.count(b"{") - text.count(b"}")
        elif self._code_block_end and self._code_block_end.search(text):
            self._code_block_end = None


_VERB = rb"(?:ignore|disable|enable|suppress|skip|allow|expect|exclude)"
# These count even in a doc comment, whose tags and short lines are no sign of a directive.
_COMMAND = re.compile(
    rb"""(?x)
    (?i:[a-z0-9][-_:]%s|-line\b) | [a-z](?:Ignore|Disable|Suppress) # tool-ignore, tool:disable, toolIgnore
    | ^\s*[a-z@][\w-]*\ (?:ignore|disable|enable)\b               # tool ignore next
    | @(?:[a-z]+-[a-z]|no(?!te)[a-z]|%s)                              # @tool-word, @noword, @suppress
    | \bNO(?!TE|TICE|NE\b|THING)[A-Z]{2} | _(?:LINE|START|STOP)\b # NOWORD, TOOL_SKIP_LINE
    | ^\w+/                                                       # ///usr/bin/env, in place of a #! line
    | ^\s*<[\w-]+\ [\w-]+=.*/>$                                   # <tag name="value" />
    """
    % (_VERB, _VERB)
)
_SETTING = re.compile(
    rb"""(?x)
    \w:\w | [a-z]:[ ]+\S | \w=\S | -\*-   # tool:word, tool: word, name=value, an editor's mode line
    | \s(?:\#|//)\s*[a-z@]                # a second comment
    | \bno(?:qa|sec|lint) | DO\ NOT\ EDIT
    """
)
_OPENING = re.compile(
    rb"""(?x)
    [^\s\x80-\xff]                               # No space follows the leader,
    | \s*+(?:
        [^\w\x80-\xff("'`]                       # or a sign comes first,
        | [\w.]*+[-:=/\[(] | [A-Z]++[_\d]       # or a word that is spelled like a name,
        | [A-Z]{3,}+(?:\s++\S++){0,3}$
        | (?i:no(?!t\b|te|thing|ne\b|w\b|rmal|de)[a-z])
        | \S++\s++(?:(?i:%s)\b|["`\[])           # or a name and then a verb or an argument,
        | [a-z]++\s++[\w$]++[,:]
        | (?:[a-z]\S*+\s++)?\S++(?:\s++\S++)?(?<![.,?!])$ # or it is too short for a sentence.
    )"""
    % _VERB
)
_RULER = re.compile(rb"\s*+(?:[-=*#/~_+]{4,}+\s*+)*+")


def could_be_directive(line: bytes, *, is_doc: bool = False, is_first: bool = True) -> bool:
    """Tells a comment that a program may read from prose, by its shape, since new tools keep coming.

    `line` is one line of a comment, without its leader. `is_first` is false further down in a block.

    >>> [could_be_directive(text) for text in (b" c8 ignore next", b"go:embed a", b" Adds the two numbers.")]
    [True, True, False]
    """
    if _RULER.fullmatch(line):
        return False
    if is_doc:
        return bool(_COMMAND.search(line))
    return bool((is_first and _OPENING.match(line)) or _SETTING.search(line) or _COMMAND.search(line))
