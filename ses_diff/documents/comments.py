"""The comments and trailing commas that files such as tsconfig.json add to JSON."""

from __future__ import annotations

import re

from ses_diff.documents.offsets import STRING

COMMENT = r"//[^\r\n]*|/\*(?s:.*?)\*/"
# An unclosed string or comment takes the rest of the text, which is then searched only once.
_STRING_OR_COMMENT = re.compile(rf'{STRING}|({COMMENT})|(?:"|/\*)(?s:.*)')
_STRING_OR_COMMA = re.compile(rf'{STRING}|"(?s:.*)|[\[{{,:][ \t\r\n]*,|(,)(?=[ \t\r\n]*[\]}}])')


def comments(text: str) -> list[re.Match[str]]:
    if "//" not in text and "/*" not in text:
        return []
    return [found for found in _STRING_OR_COMMENT.finditer(text) if found[1]]


def without_comments(text: str) -> str:
    """Spaces stand in their place, so that every offset and line number still holds."""
    return _STRING_OR_COMMENT.sub(_blanked, text)


def strict_json(text: str) -> str:
    """With spaces for comments and for trailing commas.

    >>> strict_json('["//", /* a */ 2,]')
    '["//",         2 ]'
    """
    return _STRING_OR_COMMA.sub(_blanked, without_comments(text))


def _blanked(found: re.Match[str]) -> str:
    return re.sub(r"[^\r\n]", " ", found[0]) if found[1] else found[0]
