"""What is wrong with a text in its language. A merge may have no fault more often than both sides do.

>>> from ses_diff.syntax.languages import language_named
>>> syntax_faults(b'{"a": 1, "a": 2}', language_named("json"))
Counter({'twice: a': 1})
"""

from __future__ import annotations

import ast
import json
import tomllib
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from xml.parsers import expat

from ses_diff.syntax.languages import Language
from ses_diff.syntax.parsing import parse

UNCHECKED = "refused by the parser"  # The one fault that a merge may not have even if the sides do.


def syntax_faults(text: bytes, language: Language) -> Counter[str]:
    """tree-sitter accepts much that is invalid, so it only judges what no strict parser has accepted."""
    faults = Counter[str]()
    if strict := _STRICT_PARSERS.get(language.name):
        try:
            return Counter(strict(text.decode("utf-8", "replace")))
        except (SyntaxError, ValueError, RecursionError, MemoryError, expat.ExpatError):
            faults["invalid"] = 1
    parsed = parse(text, language)
    faults[UNCHECKED] = int(parsed.fallback is not None)
    nodes = [parsed.tree.root_node] if parsed.tree else []
    while nodes:
        node = nodes.pop()
        faults["error in the tree"] += node.is_error or node.is_missing
        nodes += [child for child in node.children if child.has_error]
    return +faults


def is_parsed(language: Language) -> bool:
    return bool(language.grammar) or language.name in _STRICT_PARSERS


def _repeated(names: Iterable[object]) -> list[str]:
    return [f"twice: {name}" for name, count in Counter(names).items() for _ in range(count - 1)]


def _python(text: str) -> Iterator[str]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        tree = ast.parse(text)
        try:  # Only the compiler sees a repeated argument, or a `return` outside a function.
            compile(tree, "", "exec", dont_inherit=True)
        except SyntaxError:
            yield "does not compile"
    for node in ast.walk(tree):
        if isinstance(node, ast.Dict):
            yield from _repeated(key.value for key in node.keys if isinstance(key, ast.Constant))
        elif isinstance(node, ast.Module | ast.ClassDef):
            definitions = ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef
            yield from _repeated(each.name for each in node.body if isinstance(each, definitions))


def _json(text: str) -> list[str]:
    faults: list[str] = []
    json.loads(text, object_pairs_hook=lambda pairs: faults.extend(_repeated(key for key, _ in pairs)))
    return faults


def _toml(text: str) -> list[str]:
    tomllib.loads(text)
    return []


def _xml(text: str) -> list[str]:
    expat.ParserCreate().Parse(text, True)
    return []


def _yaml(text: str) -> Iterator[str]:
    import yaml  # It is slow to load, and only YAML needs it.

    open_nodes: list[list[str | None]] = [[]]  # The scalars of each. A mapping has keys and values in turn.
    try:
        for event in yaml.parse(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader)):
            if isinstance(event, yaml.NodeEvent):
                open_nodes[-1].append(getattr(event, "value", None))
            if isinstance(event, yaml.CollectionStartEvent):
                open_nodes.append([])
            elif isinstance(event, yaml.CollectionEndEvent):
                children = open_nodes.pop()
                if isinstance(event, yaml.MappingEndEvent):
                    yield from _repeated(filter(None, children[::2]))
    except yaml.YAMLError as error:
        raise ValueError from error


_STRICT_PARSERS: dict[str, Callable[[str], Iterable[str]]] = {
    "python": _python,
    "json": _json,
    "toml": _toml,
    "xml": _xml,
    "yaml": _yaml,
}
