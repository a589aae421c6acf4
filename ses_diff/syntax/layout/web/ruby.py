"""Ruby reads spaces (`f -1`, `f [0]`, `f (a)`) and line ends, so only their number is layout."""

from __future__ import annotations

import re

from ses_diff.syntax.layout.keyed_token import KeyedToken
from ses_diff.syntax.layout.lines import exact_lines
from ses_diff.syntax.layout.web.leaves import leaf_keys, leaves
from ses_diff.syntax.parsing import ParsedText

_WHOLE = ("string", "string_array", "symbol_array", "delimited_symbol", "regex", "subshell", "heredoc_body")
_EXACT_GAPS = ("heredoc_body", "uninterpreted")
_DOUBTFUL = re.compile(rb"\r(?!\n)|[\x00\x04\x1a]")
# These mean something only at the start of a line, or of the file.
_PLACED = re.compile(rb"=begin|=end|__END__|#!|#.*coding")


def keyed_tokens(parsed: ParsedText) -> list[KeyedToken] | None:
    data = parsed.data
    if parsed.tree is None or parsed.tree.root_node.has_error or _DOUBTFUL.search(data):
        return None
    keys: list[KeyedToken] = []
    done, before = 0, ""
    for node in leaves(parsed.tree.root_node, _WHOLE):
        (start, end), kind = node.byte_range, node.type
        gap = data[done:start]
        is_odd = gap.strip(b" \t\r\n") or (before == "?" and not gap.startswith(b" "))
        if is_odd or before in _EXACT_GAPS or kind in _EXACT_GAPS or _PLACED.match(data, start, end + 6):
            keys += exact_lines(data, done, start)
        line_ends = gap.count(b"\n") if done else 1
        # A blank line ends a chain of calls, though a comment does not.
        is_chained = kind in (".", "&.", "&&", "||", "and", "or") or (
            kind == "comment" and _chains(data, end)
        )
        keys += leaf_keys(data, node, (bool(gap) or not done, min(line_ends, 2 if is_chained else 1)))
        done, before = end, kind
    if before in _EXACT_GAPS or data[done:].strip(b" \t\r\n") or data.endswith(b"__END__", 0, done):
        keys += exact_lines(data, done, len(data))
    return keys


def _chains(data: bytes, comment_end: int) -> bool:
    """Whether a call with a leading dot may follow a comment. After many more comments, it is assumed."""
    return bool(re.compile(rb"(?:\s*+#.*+){0,20}+\s*+[.&|#]").match(data, comment_end))
