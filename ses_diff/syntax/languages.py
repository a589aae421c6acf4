"""Tells a text's language from its name or its `#!` line."""

from __future__ import annotations

import os
from typing import NamedTuple


class Language(NamedTuple):
    name: str  # As --language takes it. For a language without a grammar, that is Pygments' name.
    grammar: str | None = None  # The tree-sitter wheel's module and function, as "module:function".


PLAIN_TEXT = Language("text")

# Each language with a grammar, and the endings of its files' names.
_GRAMMARS = {
    Language("python", "tree_sitter_python:language"): ".py .pyi .pyw",
    Language("javascript", "tree_sitter_javascript:language"): ".js .mjs .cjs .jsx",
    Language("typescript", "tree_sitter_typescript:language_typescript"): ".ts .mts .cts",
    Language("tsx", "tree_sitter_typescript:language_tsx"): ".tsx",
    Language("c", "tree_sitter_c:language"): ".c",
    Language("cpp", "tree_sitter_cpp:language"): ".cc .cpp .cxx .h .hh .hpp .hxx",
    Language("csharp", "tree_sitter_c_sharp:language"): ".cs",
    Language("go", "tree_sitter_go:language"): ".go",
    Language("java", "tree_sitter_java:language"): ".java",
    Language("kotlin", "tree_sitter_kotlin:language"): ".kt .kts",
    Language("rust", "tree_sitter_rust:language"): ".rs",
    Language("ruby", "tree_sitter_ruby:language"): ".rb",
    Language("php", "tree_sitter_php:language_php"): ".php",
    Language("shell", "tree_sitter_bash:language"): ".sh .bash",
    Language("css", "tree_sitter_css:language"): ".css",
}
_BY_ENDING = {ending: language for language, endings in _GRAMMARS.items() for ending in endings.split()}


def language_of(name: str, data: bytes) -> Language:
    if language := _BY_ENDING.get(os.path.splitext(name)[1]):
        return language
    from pygments.lexers import find_lexer_class_for_filename

    lexer = find_lexer_class_for_filename(os.path.basename(name))
    return Language(lexer.aliases[0]) if lexer and lexer.aliases else PLAIN_TEXT


def language_named(name: str) -> Language:
    return next((language for language in _GRAMMARS if language.name == name), Language(name))
