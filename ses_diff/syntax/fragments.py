"""Tokens for some lines of a text whose rest is not at hand, such as a hunk in a diff that git wrote.

The lines may begin or end inside a comment or a docstring. What seems to be missing is put around them.
"""

from __future__ import annotations

import re

from ses_diff.languages import Language
from ses_diff.syntax.parsing import parse
from ses_diff.syntax.tokens import CodeToken, colored_tokens

_WITHOUT_BLOCK_COMMENTS = ("python", "ruby", "shell")


def fragment_tokens(data: bytes, language: Language, start: int, end: int) -> list[CodeToken]:
    """The coloured tokens of `data[start:end]`, read by itself."""
    text = data[start:end]
    before, after = _missing_ends(text, language)
    parsed = parse(before + text + after, language)
    tokens = colored_tokens(parsed, len(before), len(before) + len(text))
    if not (start or before or after):
        return tokens
    shift = start - len(before)
    return [(max(first + shift, start), min(last + shift, end), kind) for first, last, kind in tokens]


def _missing_ends(text: bytes, language: Language) -> tuple[bytes, bytes]:
    before = after = b""
    if language.name == "python" and b'"""' in text:
        before = b'"""' * _first_quotes_close(text)
        after = b'"""' * ((before + text).count(b'"""') % 2)
    elif (
        language.grammar or language.name == "objective-c"
    ) and language.name not in _WITHOUT_BLOCK_COMMENTS:
        head = text.partition(b"/*")[0]
        if re.search(rb"(?m)(?:^|\s)\*+/[ \t]*\r?$", head[:4000]) or re.match(
            rb"(?:[ \t]+\*(?:\s.*)?\n){2}", head
        ):
            before = b"/*"
        if b"/*" in (tail := (before + text).rpartition(b"*/")[2]) and re.search(rb"(?:^|\s)/\*", tail):
            after = b"*/"
    if language.name == "php" and _starts_in_php(text):
        before = b"<?php " + before
    return before, after


def _first_quotes_close(text: bytes) -> bool:
    """Opening quotes have text after them, or follow a line that leads up to them."""
    above, _, rest = text.partition(b'"""')
    above = above.rstrip().rstrip(b"rfbu") if re.search(rb"\W[rfbu]{1,2}\Z", above[-3:]) else above
    if rest.partition(b"\n")[0].strip(b" \t\r),") or above.rstrip().endswith((b":", b"=", b"(", b",", b"[")):
        return False
    if above.strip() and not re.fullmatch(rb"(?:\s*#.*\n)*+\s*", above):
        return True
    return not rest.partition(b"\n")[2].partition(b"\n")[0].strip()


def _starts_in_php(text: bytes) -> bool:
    if tag := re.search(rb"<\?|\?>", text):
        return tag[0] == b"?>"
    return not text.lstrip().startswith(b"<")
