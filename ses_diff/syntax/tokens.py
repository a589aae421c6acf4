"""A text's tokens, each with its kind."""

from __future__ import annotations

import re
from collections.abc import Iterator

from ses_diff.syntax.parsing import ParsedText

# Its first byte, the byte after its last, and its kind: "keyword", "type", "function", "string", "number",
# "comment", or "" for any other name, operator or bracket.
CodeToken = tuple[int, int, str]

_WORD = re.compile(rb"[\w\x80-\xff]+|\S")


def code_tokens(parsed: ParsedText, start: int = 0, end: int | None = None) -> list[CodeToken]:
    """The tokens that overlap `data[start:end]`, in order. Only white space lies between them.

    A comment is one token, and so is a string, or each stretch of one between its interpolations.
    """
    end = len(parsed.data) if end is None else end
    return [token for token in _all_tokens(parsed) if token[0] < end and token[1] > start]


def _all_tokens(parsed: ParsedText) -> Iterator[CodeToken]:
    done = 0
    pending = [parsed.tree.root_node] if parsed.tree else []
    while pending:
        node = pending.pop()
        kind = "comment" if "comment" in node.type else ""
        kind = "string" if node.is_named and node.type.endswith(("string", "string_literal")) else kind
        if node.child_count and not kind:
            pending += reversed(node.children)
        elif parsed.data[node.start_byte : node.end_byte].strip():
            yield from ((*word.span(), "") for word in _WORD.finditer(parsed.data, done, node.start_byte))
            yield node.start_byte, node.end_byte, kind
            done = node.end_byte
    yield from ((*word.span(), "") for word in _WORD.finditer(parsed.data, done))
