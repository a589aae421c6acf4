"""What counts as layout in each language. When in doubt, it is a change.

Each module has `keyed_tokens(parsed)`. It returns None for a text that its rules cannot vouch for.
"""

from __future__ import annotations

import re
from importlib import import_module

from ses_diff.syntax.layout import lines
from ses_diff.syntax.layout.broken_tail import break_offset, with_exact_tail
from ses_diff.syntax.layout.keyed_token import KeyedToken
from ses_diff.syntax.parsing import ParsedText

# The module of this package that holds each language's rules.
_RULES: dict[str, str] = {
    "shell": "shell",
    "yaml": "yaml",
    "make": "make",
    "toml": "toml",
    "python": "python",
    "javascript": "web.javascript",
    "typescript": "web.javascript",
    "tsx": "web.javascript",
    "css": "web.css",
    "json": "web.json",
    "php": "web.php",
    "ruby": "web.ruby",
    "c": "c_family.c",
    "cpp": "c_family.c",
    "csharp": "c_family.csharp",
    "go": "c_family.go",
    "java": "c_family.java",
    "kotlin": "c_family.kotlin",
    "rust": "c_family.rust",
} | dict.fromkeys(("dart", "graphql", "lua", "protobuf", "scss", "swift", "terraform", "zig"), "margins")

# Some languages end a line at a CR that no LF follows, and their grammars do not. No rules see such a text.
_has_lone_cr = re.compile(rb"\r(?!\n)").search


def keyed_pair(old: ParsedText, new: ParsedText) -> tuple[list[KeyedToken], list[KeyedToken]]:
    """Both texts under one set of rules, so that their keys can be compared."""
    name = _RULES.get(old.language.name)
    if name and old.language == new.language and not (_has_lone_cr(old.data) or _has_lone_cr(new.data)):
        rules = import_module(f"{__name__}.{name}")
        before, after = rules.keyed_tokens(old), rules.keyed_tokens(new)
        if before is not None and after is not None:
            old_break, new_break = break_offset(before), break_offset(after)
            if old_break is None and new_break is not None:
                before = with_exact_tail(old.data, before, new.data[new_break:])
            elif new_break is None and old_break is not None:
                after = with_exact_tail(new.data, after, old.data[old_break:])
            return before, after
    return lines.keyed_tokens(old), lines.keyed_tokens(new)
