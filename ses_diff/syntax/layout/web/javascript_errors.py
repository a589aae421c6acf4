"""Finds the top-level statements of JavaScript or TypeScript that hold a syntax error.

tree-sitter's recovery from one may swallow the rest of a file, so the statements are parsed one by one.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import takewhile
from typing import TYPE_CHECKING

from ses_diff.syntax.parsing import ParsedText, parse
from ses_diff.syntax.skipping import Stretch

if TYPE_CHECKING:
    from tree_sitter import Node

# A comment, a conflict marker, a template tag or a word, after a line that does not ask for more.
_STATEMENT_START = (
    rb"(?m)(?:[^\s,(\[{=+*&|?:.-]|^={7}|^)[ \t\r]*+\n(?=%s(?:/[/*]|<{7}|={7}|>{7}|[{<]%%"
    rb"|(?!(?:else|catch|finally|in|instanceof|as|satisfies|extends|implements)\b)[A-Za-z_$@]))"
)
_CLOSED_TEXT = re.compile(
    rb"""(?s)(?:[^`/"']|//[^\n]*|/\*.*?\*/|/(?!\*)|`(?:[^`\\]|\\.)*+`"""
    rb"""|"(?:[^"\\\n]|\\\r?.)*+"|'(?:[^'\\\n]|\\\r?.)*+'|["'][^\n`\\]*+(?!\\\r?\n))*+"""
)
_BLANKED = bytes(byte if byte == ord("\n") else ord(" ") for byte in range(256))


def without_errors(parsed: ParsedText) -> tuple[Node, list[Stretch]] | None:
    """The broken stretches, and the tree of a text in which a `;` and spaces stand for each."""
    assert parsed.tree
    root, data = parsed.tree.root_node, parsed.data
    if not root.has_error:
        return root, []
    leading = [] if root.is_error else takewhile(lambda node: not node.has_error, root.children)
    start = max((node.end_byte for node in leading if not node.is_extra), default=0)
    joined = _joined(data, _broken_pieces(parsed, start))
    found = [(first, end) for first, end in joined if not _sound_tree(parsed, data[first:end])]
    for stretches in (found, [(start, len(data))]):
        blanked = bytearray(data)
        for first, end in stretches:
            blanked[first:end] = b";" + data[first + 1 : end].translate(_BLANKED)
        if tree := _sound_tree(parsed, bytes(blanked)):
            return tree, stretches
    return None


def _sound_tree(parsed: ParsedText, text: bytes) -> Node | None:
    tree = parse(text, parsed.language).tree
    return tree.root_node if tree and not tree.root_node.has_error else None


def _broken_pieces(parsed: ParsedText, start: int) -> Iterator[Stretch]:
    """Cuts the text where a statement seems to start at the margin of its first line."""
    data = parsed.data
    margin = re.search(rb"(?m)^([ \t]*+)\S", data)
    pattern = re.compile(_STATEMENT_START % (margin[1] if margin else b""))
    cuts = [start, *(match.end() for match in pattern.finditer(data, start)), len(data)]
    first, size, last = 0, 1, len(cuts) - 1
    while first < last:
        end = min(first + size, last)
        text = data[cuts[first] : cuts[end]]
        if not _sound_tree(parsed, text):
            if end < last and _may_end_in_text(text):
                size *= 2  # Doubling keeps the time linear.
                continue
            yield cuts[first], cuts[end]
        first, size = end, 1


def _may_end_in_text(text: bytes) -> bool:
    """After a template or a comment that is left open, what looks like code is not."""
    backticks = text.count(b"`") - re.findall(rb"\\.", text).count(b"\\`")
    return backticks % 2 == 1 or text.rfind(b"/*") > text.rfind(b"*/") or not _CLOSED_TEXT.fullmatch(text)


def _joined(data: bytes, pieces: Iterator[Stretch]) -> list[Stretch]:
    """A piece that closes an earlier one's bracket or element is joined to it, with all that lies between."""
    joined: list[tuple[int, int, int, int]] = []
    for start, end in pieces:
        text = data[start:end]
        brackets = sum(map(text.count, b"([{")) - sum(map(text.count, b")]}"))
        elements = len(re.findall(rb"(?<![\w$])<[A-Za-z>]", text)) - text.count(b"</") - text.count(b"/>")
        while joined and (brackets < 0 or elements < 0):
            start, _, open_brackets, open_elements = joined.pop()
            brackets, elements = brackets + open_brackets, elements + open_elements
        joined.append((start, end, max(brackets, 0), max(elements, 0)))
    return [piece[:2] for piece in joined]
