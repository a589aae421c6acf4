"""What counts as layout in each language. When in doubt, it is a change.

Each module has `keyed_tokens(parsed)`. It returns None for a text that its rules cannot vouch for.
"""

from __future__ import annotations

import re
from bisect import bisect_left
from importlib import import_module

from ses_diff.syntax import keys as lines
from ses_diff.syntax.layout.attachment import with_comments
from ses_diff.syntax.layout.broken_tail import break_offset, with_exact_tail
from ses_diff.syntax.layout.keyed_token import KeyedToken
from ses_diff.syntax.parsing import ParsedText

# The module of this package that holds each language's rules.
_RULES: dict[str, str] = {
    "shell": "shell.layout",
    "yaml": "yaml",
    "make": "make",
    "toml": "toml",
    "python": "python.layout",
    "javascript": "javascript.layout",
    "typescript": "javascript.layout",
    "tsx": "javascript.layout",
    "css": "css",
    "json": "json",
    "php": "php",
    "ruby": "ruby",
    "c": "c.layout",
    "cpp": "c.layout",
    "csharp": "csharp",
    "go": "go",
    "java": "java",
    "kotlin": "kotlin",
    "rust": "rust",
} | dict.fromkeys(("dart", "graphql", "lua", "protobuf", "scss", "swift", "terraform", "zig"), "margins")

# Some languages end a line at a CR that no LF follows, and their grammars do not. No rules see such a text.
_has_lone_cr = re.compile(rb"\r(?!\n)").search
_INTERPRETER_LINE = re.compile(rb"#!(?!\s*\[).*\n?")  # `#![` opens an attribute of Rust's.
# A macro's definition is passed over: there the name stands for the line on which the macro is used.
_OWN_LINE_NUMBER = re.compile(
    rb"#[ \t]*define\b(?:.*\\\r?\n)*.*|(?P<name>__LINE__|\$\{?LINENO\b|line!\(\)|#line\b(?! *\d))"
)


def keyed_pair(old: ParsedText, new: ParsedText) -> tuple[list[KeyedToken], list[KeyedToken]]:
    """Both texts under one set of rules, so that their keys can be compared."""
    name = None if old.language.is_dialect else _RULES.get(old.language.name)
    if name and old.language == new.language and not (_has_lone_cr(old.data) or _has_lone_cr(new.data)):
        rules = import_module(f"ses_diff.languages.{name}")
        before, after = rules.keyed_tokens(old), rules.keyed_tokens(new)
        if before is not None and after is not None:
            old_break, new_break = break_offset(before), break_offset(after)
            if old_break is None and new_break is not None:
                before = with_exact_tail(old.data, before, new.data[new_break:])
            elif new_break is None and old_break is not None:
                after = with_exact_tail(new.data, after, old.data[old_break:])
            before, after = with_comments(old.data, before, new.data, after)
            return _with_read_lines(old.data, before), _with_read_lines(new.data, after)
    return lines.keyed_tokens(old), lines.keyed_tokens(new)


def _with_read_lines(data: bytes, tokens: list[KeyedToken]) -> list[KeyedToken]:
    """Adds the line end of a `#!` line, which the kernel reads, and the number of each line that asks."""
    line = done = 0
    for match in _OWN_LINE_NUMBER.finditer(data):
        index = bisect_left(tokens, match.start() + 1, key=lambda token: token[0]) - 1
        if match["name"] and index >= 0 and match.start() < tokens[index][1]:
            line, done = line + data.count(b"\n", done, match.start()), match.start()
            start, end, key = tokens[index]
            if not (isinstance(key, tuple) and key[0] in ("comment", "on line")):
                tokens[index] = (start, end, ("on line", line, key))
    if first := _INTERPRETER_LINE.match(data):
        tokens.insert(0, (0, 0, ("interpreter", first[0].endswith(b"\r\n"))))
    return tokens
