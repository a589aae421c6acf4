"""Lines that recur from file to file, so that finding them twice is no sign of a move."""

from __future__ import annotations

import re

from ses_diff.tokenizers import Tokens

_HEADER_LINES = 40  # A licence is looked for this far into a file.
_LINES_AFTER_LEGAL_WORD = 6  # The most that its last paragraph goes on for.

# The patterns are compiled on first use, which most small diffs never reach.
_IMPORT = rb"""(?x)
      (?:import|@import|\#\s*(?:include|import))[\s("'<{*]
    | (?:from\s+[\w.]+\s+import|extern\s+crate|-include(?:_lib)?|-import)\b
    | (?:package|using(?:\s+static|\s+namespace)?|(?:pub\s+)?use)\s+[\w.:\\]+\s*(?:$|[;{*=(]|qw|as\s)
    | \(?(?:require|require_once|require_relative|include_once)\s*\(?["']
    | (?:(?:const|let|var)\s+)?[\w\s{},$]{1,200}=\s*require\s*\(
    | (?:export\s[^"']{0,200}|\}\s*)from\s+["']
    """
_LEGAL_WORD = rb"(?i)copyright|licen[cs]e|warrant|liability|such damage|rights reserved|redistribut|spdx-"
_COMMENT_END = rb'''(?:\*/|-->|""")\s*$'''


def is_import(line: bytes) -> bool:
    return re.match(_IMPORT, line) is not None


def licence_length(lines: Tokens) -> int:
    """How many lines there are from the top of a file to the end of its licence header, or 0."""
    top = [lines.raw(index, index + 1) for index in range(min(len(lines), _HEADER_LINES))]
    last = max((index for index, line in enumerate(top) if re.search(_LEGAL_WORD, line)), default=None)
    if last is None:
        return 0
    end = last + 1
    for line in top[last : last + _LINES_AFTER_LEGAL_WORD]:
        if not line.strip() or re.search(_COMMENT_END, line):
            break
        end += 1
    return end
