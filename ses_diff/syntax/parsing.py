"""Parses a text with its language's tree-sitter grammar."""

from __future__ import annotations

from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple

from ses_diff.syntax.languages import Language

if TYPE_CHECKING:
    from tree_sitter import Parser, Tree


class ParsedText(NamedTuple):
    data: bytes  # UTF-8, in which invalid bytes stand for themselves.
    language: Language
    tree: Tree | None  # None without a grammar. A tree with errors still has good tokens.
    fallback: str | None = None  # Why a language that has a grammar got no tree, in words for the user.


def parse(data: bytes, language: Language) -> ParsedText:
    parser = _parser(language.grammar) if language.grammar else None
    return ParsedText(data, language, parser.parse(data) if parser else None)


@cache
def _parser(grammar: str) -> Parser | None:
    module, _, function = grammar.partition(":")
    try:
        import tree_sitter

        return tree_sitter.Parser(tree_sitter.Language(getattr(import_module(module), function)()))
    except (ImportError, ValueError):  # ValueError: the grammar was built for another tree-sitter.
        return None
