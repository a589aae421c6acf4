r"""Lists a text's declarations by name, a level at a time, so that what did not change is never opened.

>>> from ses_diff.languages import language_named
>>> from ses_diff.syntax.parsing import parse
>>> parsed = parse(b"class A:\n    def f(self):\n        return 1\n", language_named("python"))
>>> lister = DeclarationLister(parsed, [0, 9, 26, 43])
>>> [(each.kind, each.name, each.lines) for each in lister.inside(lister.inside(None)[0])]
[('method', 'A.f', range(1, 3))]
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

from ses_diff.syntax.declarations import Nesting, line_at
from ses_diff.syntax.names import owner_name, variant_of, words_before_body
from ses_diff.syntax.outline import DeclarationTree, Outline
from ses_diff.syntax.rules import Declaration, Kind, LanguageRules, ParsedText

if TYPE_CHECKING:
    from tree_sitter import Node

_LONGEST_NAME = 100  # Characters.
_DEEPEST = 20  # Levels of declarations. What lies deeper belongs to the declaration around it.
_LONGEST_MARGIN = 200  # Bytes beside a declaration, such as `export ` or a comment, that count as its own.
_NAME_FIELDS = ("name", "left", "key", "property")
# The grammars name their nodes much alike, so a word of a node's type tells its kind.
_KIND_WORDS = (
    "class|interface|enum|struct(?!or)|union|trait|impl|record|object|namespace|module|mod(?=_)|type(?!_element)(?=_)"
    "|constructor|destructor|operator|property|macro|const(?=_)"
)
_HAVE_NO_METHODS = ("function", "method", "test", "namespace", "mod")


class BadSyntax(Exception):
    """An error may have bent the tree, so that a declaration is missing or has swallowed the next."""


class Declared(NamedTuple):
    name: str  # Dotted. A section has its title alone.
    own_name: str  # The last part.
    kind: str  # In plain words, such as "class" or "method".
    lines: range  # With the comments and decorators above it.
    line: int  # That of its name.
    text: bytes
    depth: int
    is_in_function: bool
    place: Node | Declaration
    is_minor: bool = False  # A variable of one line. Like an import, it is too small to be listed.


def lists_declarations(rules: LanguageRules) -> bool:
    return bool(rules.declarations or rules.find_declarations)


def named_in_line(line: bytes, rules: LanguageRules) -> tuple[str, str]:
    """The kind and the name of what a line declares, where there is no tree to ask."""
    if rules.has_sections:
        return "section", _as_name(re.sub(rb"^#+\s|\s#+$|^\[+([^\]]*)\]+\s*(?:[#;].*)?$", rb"\1", line))
    for kind, pattern in rules.names_in_lines:
        if found := re.search(pattern, line):
            return kind, _as_name(found[1].replace(b"::", b"."))
    return "declaration", _as_name(line.rstrip(b" {:"))


class DeclarationLister:
    """`line_starts` has the offset of each line, and then the text's length."""

    def __init__(self, parsed: ParsedText, line_starts: Sequence[int]) -> None:
        self._data, self._starts, self._rules = parsed.data, line_starts, parsed.language.rules
        self._outline = Outline(parsed, line_starts)

    def inside(self, parent: Declared | None) -> list[Declared]:
        """The declarations directly inside one, or at the top level. Raises BadSyntax."""
        finder, place = self._outline.finder, parent.place if parent else None
        if finder is None:
            raise BadSyntax
        if parent and parent.depth >= _DEEPEST:
            return []
        if isinstance(finder, Nesting):
            assert place is None or isinstance(place, Declaration)
            return [self._from_line(each, parent) for each in finder.inside(place)]
        assert not isinstance(place, Declaration)
        if place and not finder.is_sound(place):
            raise BadSyntax
        return list(self._from_tree(finder, place or finder.root, parent))

    def variant(self, declared: Declared) -> bytes:
        """What tells it from others of its name, such as an overload's parameters."""
        if isinstance(declared.place, Declaration):
            return line_at(self._data, self._starts[declared.line])[1]
        return variant_of(declared.place, self._data, is_overloaded=True)

    def _from_line(self, found: Declaration, parent: Declared | None) -> Declared:
        line = self._outline.line_of(found.end - 1 if found.is_named_at_end else found.name)
        kind, name = named_in_line(line_at(self._data, self._starts[line])[1], self._rules)
        return self._declared(name, kind, found, found, parent)

    def _from_tree(self, tree: DeclarationTree, top: Node, parent: Declared | None) -> Iterator[Declared]:
        kinds = self._rules.declarations
        is_in_function = _is_function(parent)
        # An error that lies wholly inside a sound declaration hides nothing outside it.
        is_strict = parent is None and top.has_error
        if top.is_error:
            raise BadSyntax
        pending = top.named_children[::-1]
        while pending:
            node = pending.pop()
            if is_strict and node.is_error:
                raise BadSyntax
            kind = kinds.get(node.type)
            if kind and kind is not Kind.DECORATED:
                name = tree.name_offset(node, kind, parent is None, is_in_function, however_short=True)
                if name is not None:
                    yield self._from_node(tree, node, kind, name, parent)
                    continue
            if node.named_child_count:
                pending += node.named_children[::-1]

    def _from_node(
        self, tree: DeclarationTree, node: Node, kind: Kind, name_offset: int, parent: Declared | None
    ) -> Declared:
        name, word, start = self._name(node, kind, name_offset), _kind_word(node.type), node.start_byte
        is_variable = kind in (Kind.VARIABLE, Kind.PROPERTY) and not tree.holds_function(node)
        if kind is Kind.TITLED_CALL:
            word = "test" if re.match(self._rules.test_call, self._data[start:name_offset]) else "block"
        elif is_variable or kind is Kind.DEFAULT_EXPORT:
            word = word or "variable"
        elif kind is Kind.CONTAINER:
            word = word or "block"
        elif owner := owner_name(node, self._data):
            word, name = "method", name if owner == b"self" else f"{_as_name(owner)}.{name}"
        elif not word:
            word = "method" if parent and parent.kind not in _HAVE_NO_METHODS else "function"
        if Kind.DECORATED in self._rules.declarations.values():
            around = node.parent
            if around and self._rules.declarations.get(around.type) is Kind.DECORATED:
                start = around.start_byte
        declared = self._declared(name, word, Declaration(start, name_offset, node.end_byte), node, parent)
        is_minor = (is_variable or word == "namespace") and declared.lines.stop == declared.line + 1
        return declared._replace(is_minor=True) if is_minor else declared

    def _name(self, node: Node, kind: Kind, name_offset: int) -> str:
        if kind is Kind.DEFAULT_EXPORT:
            return "default"
        if kind is Kind.TITLED_CALL:
            arguments = node.child_by_field_name("arguments")
            named = arguments and arguments.named_child(0)
        else:
            named = next(filter(None, map(node.child_by_field_name, _NAME_FIELDS)), None)
        if named:
            return _as_name(self._data[named.start_byte : named.end_byte].strip(b"\"'`"))
        words = words_before_body(node, self._data, name_offset)
        return _as_name(re.sub(self._rules.around_name, b"", words) or words or node.type.encode())

    def _declared(
        self, name: str, kind: str, found: Declaration, place: Node | Declaration, parent: Declared | None
    ) -> Declared:
        lines = self._outline.lines_of(found)
        start, end = self._starts[lines.start], self._starts[lines.stop]
        if found.start - self._starts[self._outline.line_of(found.start)] > _LONGEST_MARGIN:
            start = found.start
        if end - found.end > _LONGEST_MARGIN:
            end = found.end
        dotted = f"{parent.name}.{name}" if parent and not self._rules.has_sections else name
        line, depth = self._outline.line_of(found.name), parent.depth + 1 if parent else 0
        return Declared(
            dotted,
            name,
            kind,
            lines,
            line,
            self._data[start:end].rstrip(),
            depth,
            _is_function(parent),
            place,
        )


def _is_function(declared: Declared | None) -> bool:
    return declared is not None and declared.kind in ("function", "method", "constructor")


@cache
def _kind_word(node_type: str) -> str:
    found = re.search(rf"(?<![a-z])(?:{_KIND_WORDS})", node_type)
    return found[0] if found else ""


def _as_name(text: bytes) -> str:
    name = b" ".join(text.split()).decode(errors="replace")
    return name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 3] + "..."
