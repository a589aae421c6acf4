"""How the paper's formats write a token."""

from __future__ import annotations

import json

from ses_diff.renderers.json_text import dumps
from ses_diff.renderers.visible import revealed
from ses_diff.tokenizers import Tokens
from ses_diff.tokenizers.tokens import decode


def token_name(tokens: Tokens, index: int) -> str:
    """The compared part of a token, JSON-quoted if it is blank or holds a control character."""
    end = tokens.bounds[index + 1] if tokens.ends is None else tokens.ends[index]
    text = decode(tokens.data[tokens.bounds[index] : end]) or tokens[index]
    if text.strip() and "\t" not in text and revealed(text) == text:
        return text
    quoted = dumps(text)
    return quoted if revealed(quoted) == quoted else json.dumps(text)
