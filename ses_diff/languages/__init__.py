"""Tells a text's language from its name or its `#!` line.

>>> language_of("src/app.py.orig", b"").name, language_of("run", b"#!/usr/bin/env -S bash -e\\n").name
('python', 'shell')
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from ses_diff.errors import DiffError
from ses_diff.syntax.language_table import BY_ALIAS, BY_ENDING, BY_FILE_NAME, BY_PROGRAM, GRAMMARS


class Language(NamedTuple):
    name: str  # As --language takes it. For a language without a grammar, that is Pygments' name.
    grammar: str | None = None  # The tree-sitter wheel's module and function, as "module:function".
    is_dialect: bool = False  # It only looks like that language, as JSON Lines looks like JSON.


PLAIN_TEXT = Language("text")

# The patterns are compiled on first use, which the commonest names never reach.
_COPY_ENDING = r"(?:\.(?:orig|bak|backup|old|new|save|tmp|in|dist|sample|example|mine|r\d+|~\d+~)|~)$"
_MERGETOOL_MARK = r"_(?:LOCAL|REMOTE|BASE|BACKUP)_\d+(?=\.|$)"
_GIT_TEMPORARY_PREFIX = r"^[A-Za-z0-9]{6}_(?=.)"
_STARLARK = r"(?:\.bzl|BUILD|WORKSPACE)(?:\.bazel)?$"
_OBJECTIVE_C = rb"(?m)^[ \t]*(?:@(?:interface|implementation|protocol|class|import|end)\b|#[ \t]*import\b)"
_CPP = (
    rb"(?m)^[ \t]*(?:namespace(?: [\w:]+)?\s*\{|template[ \t]*<|class [\w ]+(?:[:;{]|\r?\n\{)"
    rb"|(?:public|private|protected):|using (?:namespace |\w+ =)|#[ \t]*include[ \t]*<\w+>)|\bstd::\w"
)
_SAMPLE = 1 << 16


def language_of(name: str, data: bytes) -> Language:
    """A well-known name decides first, then the `#!` line, then any name that Pygments knows."""
    file_name = name.rpartition("/")[2]
    if found := _by_common_name(file_name) or _by_shebang(data[:256]):
        is_starlark = found == "python" and bool(re.search(_STARLARK, file_name))
        return _language(_refined(found, data))._replace(is_dialect=is_starlark)
    return _rare_language(_by_rare_name(file_name) or "text", data)


def language_named(name: str) -> Language:
    """The language that `--language` means by a name, an alias or a file's ending."""
    lower = name.lower()
    found = BY_ALIAS.get(lower) or BY_ENDING.get(lower.removeprefix("."))
    if found is None:
        from ses_diff.syntax import pygments_names

        found = pygments_names.by_alias(lower)
        if not found and (by_ending := pygments_names.by_file_name(f"x.{lower.removeprefix('.')}")):
            return _rare_language(by_ending, b"")
        if found is None:
            close = pygments_names.closest(lower, BY_ALIAS)
            hint = f"did you mean {close}?" if close else "give one such as python, cpp, yaml or text"
            raise DiffError(f"unknown language {name!r}; {hint}")
    return _language(_refined(found, b""))


def _language(name: str) -> Language:
    return Language(name, GRAMMARS.get(name))


def _rare_language(name: str, data: bytes) -> Language:
    """Pygments gives a common language's name to its relatives too, whose endings are not in our table."""
    language = _language(_refined(name, data))
    return language._replace(is_dialect=language != PLAIN_TEXT and language.name in BY_ALIAS)


def _original_names(file_name: str) -> Iterator[str]:
    """The name, then what it was before a backup or git made a copy under another."""
    yield file_name
    file_name = re.sub(_MERGETOOL_MARK, "", file_name)
    for _ in range(3):
        yield file_name
        yield re.sub(_GIT_TEMPORARY_PREFIX, "", file_name)
        file_name = re.sub(_COPY_ENDING, "", file_name)


def _by_common_name(file_name: str) -> str | None:
    for name in _original_names(file_name):
        _, dot, ending = name.rpartition(".")
        by_ending = dot and (BY_ENDING.get(ending) or BY_ENDING.get(ending.lower()))
        if found := BY_FILE_NAME.get(name) or by_ending:
            return found
    return BY_FILE_NAME.get(file_name.partition(".")[0])  # Such as Dockerfile.dev.


def _by_shebang(head: bytes) -> str | None:
    if not head.startswith(b"#!") or head.startswith(b"#!["):  # The second opens an attribute of Rust's.
        return "php" if head.startswith(b"<?php") else "xml" if head.startswith(b"<?xml") else None
    words = head[2:].partition(b"\n")[0].decode("latin-1").split()
    is_env = bool(words) and words[0].rpartition("/")[2] in ("env", "busybox")
    # What stands before the program, after `env`, is options, their values and NAME=VALUE.
    for word in words[1:] if is_env else words[:1]:
        program = re.sub(r"(?<=[a-z])-?\d[\d.]*[a-z]?$", "", word.removeprefix("-S").rpartition("/")[2])
        if "=" not in word and (found := BY_PROGRAM.get(program)):
            return found
    return None


@lru_cache(maxsize=1024)
def _by_rare_name(file_name: str) -> str | None:
    if "." not in file_name:  # The table has all such names that matter, so a pipe does not load Pygments.
        return None
    from ses_diff.syntax import pygments_names

    return next(filter(None, map(pygments_names.by_file_name, _original_names(file_name))), None)


def _refined(name: str, data: bytes) -> str:
    """Lets the content decide where languages share an ending."""
    if name == ".h":
        sample = data[:_SAMPLE]
        return "objective-c" if re.search(_OBJECTIVE_C, sample) else "cpp" if re.search(_CPP, sample) else "c"
    if name == ".m":
        return "matlab" if re.search(rb"(?m)^(?:function\b|classdef\b|%)", data[:_SAMPLE]) else "objective-c"
    if name == "typescript" and data.startswith(b"<?xml"):  # Qt's translations also end in .ts.
        return "xml"
    return BY_ALIAS.get(name, name)
