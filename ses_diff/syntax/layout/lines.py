"""The rule for a text whose language's white space we do not know: each line is compared whole."""

from __future__ import annotations

import re

from ses_diff.syntax.layout.keyed_token import KeyedToken
from ses_diff.syntax.parsing import ParsedText


def keyed_tokens(parsed: ParsedText) -> list[KeyedToken]:
    return [(*line.span(), line[0]) for line in re.finditer(rb"[^\n]*\n|[^\n]+", parsed.data)]
