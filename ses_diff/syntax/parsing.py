"""Parses a text with its language's tree-sitter grammar."""

from __future__ import annotations

from contextlib import suppress
from functools import cache
from importlib import import_module
from importlib.machinery import PathFinder
from importlib.util import find_spec, module_from_spec
from types import ModuleType
from typing import TYPE_CHECKING, NamedTuple

from ses_diff.syntax.languages import Language
from ses_diff.syntax.parse_budget import ParseRefused, parse_within_budget

if TYPE_CHECKING:
    import tree_sitter


class ParsedText(NamedTuple):
    """To get a node's text, slice `data`: `node.text` is slow."""

    data: bytes  # UTF-8, in which invalid bytes stand for themselves.
    language: Language
    tree: tree_sitter.Tree | None  # None without a grammar. A tree with errors still has good tokens.
    fallback: str | None = None  # Why the text was too much for its grammar, in words for the user.


class LineEdit(NamedTuple):
    """Whole lines that were replaced. Offsets and the line's index are those of the old text."""

    start: int
    end: int
    new_size: int
    line: int
    removed_lines: int
    added_lines: int


def parse(data: bytes, language: Language) -> ParsedText:
    grammar = _load_grammar(language.grammar) if language.grammar else None
    if grammar is None:
        return ParsedText(data, language, None)
    try:
        return ParsedText(data, language, parse_within_budget(data, grammar, language.name))
    except ParseRefused as refusal:
        return ParsedText(data, language, None, f"{refusal} to parse as {language.name}; read as plain text")


def reparse(old: ParsedText, data: bytes, edits: list[LineEdit]) -> ParsedText:
    """As `parse`, for the text that `edits` make of `old`. What they leave alone is not parsed again.

    Recovery from an error depends on the way there, so a text with errors is always parsed afresh. So is
    Python, whose scanner keeps tree-sitter from using more than a little of the old tree.
    """
    if old.tree and old.language.name != "python" and not old.tree.root_node.has_error:
        earlier = old.tree.copy()
        for start, old_end, size, row, removed, added in reversed(edits):
            earlier.edit(start, old_end, start + size, (row, 0), (row + removed, 0), (row + added, 0))
        with suppress(ParseRefused):
            tree = parse_within_budget(data, earlier.language, old.language.name, earlier)
            if not tree.root_node.has_error:
                return ParsedText(data, old.language, tree)
    return parse(data, old.language)


@cache
def _load_grammar(grammar: str) -> tree_sitter.Language | None:
    package, _, function = grammar.partition(":")
    try:
        import tree_sitter

        loaded = tree_sitter.Language(getattr(_extension_module(package), function)())
        tree_sitter.Parser(loaded)
    except (ImportError, AttributeError, ValueError):  # ValueError: it was built for another tree-sitter.
        return None
    return loaded


def _extension_module(package: str) -> ModuleType:
    """A grammar's package spends 5 ms on importing what reads its queries. Only its extension is needed."""
    found = find_spec(package)
    folders = found and found.submodule_search_locations
    extension = PathFinder.find_spec(f"{package}._binding", folders) if folders else None
    if extension is None or extension.loader is None:
        return import_module(package)
    module = module_from_spec(extension)
    extension.loader.exec_module(module)
    return module
