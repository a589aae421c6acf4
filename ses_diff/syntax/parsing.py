"""Parses a text with its language's tree-sitter grammar."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from importlib import import_module
from importlib.machinery import PathFinder
from importlib.util import find_spec, module_from_spec
from itertools import accumulate, pairwise
from types import ModuleType
from typing import TYPE_CHECKING, NamedTuple

from ses_diff.syntax.languages import Language
from ses_diff.syntax.parse_budget import ParseRefused, parse_within_budget
from ses_diff.syntax.skipping import Stretch, skippable

if TYPE_CHECKING:
    import tree_sitter


class ParsedText(NamedTuple):
    """To get a node's text, slice `data`: `node.text` is slow."""

    data: bytes  # UTF-8, in which invalid bytes stand for themselves.
    language: Language
    tree: tree_sitter.Tree | None  # None without a grammar. A tree with errors still has good tokens.
    fallback: str | None = None  # Why the text was too much for its grammar, in words for the user.
    skipped: Sequence[tuple[int, int]] = ()  # The stretches of `data` that the tree leaves out.

    def covers(self, start: int, end: int) -> bool:
        after = bisect_left(self.skipped, (end,))
        return not after or self.skipped[after - 1][1] <= start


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


def parse_around(data: bytes, language: Language, wanted: list[Stretch]) -> ParsedText | None:
    """As `parse`, without the declarations that lie between the `wanted` stretches, which are in order.

    None if that would save little, or if the rest has errors: recovery from one depends on all the text.
    """
    grammar = _load_grammar(language.grammar) if language.grammar else None
    if grammar is None or not (skipped := skippable(data, language, wanted)):
        return None
    from tree_sitter import Range

    edges = [0, *(edge for stretch in skipped for edge in stretch), len(data)]
    rows = accumulate((data.count(b"\n", start, end) for start, end in pairwise(edges)), initial=0)
    points = [(row, 0) for row in rows]
    points[-1] = points[-1][0], len(data) - data.rfind(b"\n") - 1
    ranges = [Range(points[k], points[k + 1], edges[k], edges[k + 1]) for k in range(0, len(edges), 2)]
    try:
        tree = parse_within_budget(data, grammar, language.name, ranges=ranges)
    except ParseRefused:
        return None
    return None if tree.root_node.has_error else ParsedText(data, language, tree, skipped=skipped)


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
