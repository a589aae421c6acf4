"""Reads the declarations and the uses of names from a tree-sitter tree, by the tables in node_rules.py."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator
from functools import cache, cached_property
from itertools import accumulate
from typing import TYPE_CHECKING, NamedTuple

from ses_diff.syntax.declarations import DEEPEST_NESTING
from ses_diff.syntax.names import node_rules as nodes
from ses_diff.syntax.outline.node_kinds import KINDS, Kind

if TYPE_CHECKING:
    from tree_sitter import Node, Tree

Parents = tuple[bytes, ...]  # The names of the declarations or keys around a place, outermost first.


class Member(NamedTuple):
    """A declaration or a key."""

    name: bytes
    offset: int
    parents: Parents
    scope: Hashable = None  # Two members with one scope, name and variant clash. None if it may repeat.
    variant: bytes = b""  # Such as the types of an overload's parameters.
    is_local: bool = False  # It lies in a function, and is none itself.


class Names:
    """Every place is an offset in `text`."""

    def __init__(self, text: bytes, strict_parser: Callable[[str], int | None] | None = None) -> None:
        self.text, self._strict_parser = text, strict_parser
        self.members: list[Member] = []
        self.uses: dict[bytes, list[int]] = defaultdict(list)
        self.declared: dict[bytes, list[range]] = defaultdict(list)  # Where each name can be used.
        self.grammar_errors: list[int] = []
        self.is_refused = False  # The text was too much for its grammar.

    @cached_property
    def rejected_at(self) -> int | None:
        """The line, from 0, at which a strict parser gave up. That is slow, so it runs only if asked."""
        return self._strict_parser(self.text.decode("utf-8-sig", "replace")) if self._strict_parser else None

    @property
    def errors(self) -> list[int]:
        return [] if self._strict_parser and self.rejected_at is None else self.grammar_errors

    @cached_property
    def paths(self) -> set[tuple[Parents, bytes]]:
        return {(each.parents, each.name) for each in self.members}

    @cached_property
    def parents(self) -> set[Parents]:
        """All that have members, or could have."""
        paths = {(*parents, name) for parents, name in self.paths}
        return {path[:length] for path in paths for length in range(len(path) + 1)}

    def undeclared_uses(self, name: bytes) -> list[int]:
        reaches = sorted((reach.start, reach.stop) for reach in self.declared.get(name, []))
        starts = [start for start, _ in reaches]
        farthest = list(accumulate((stop for _, stop in reaches), max, initial=0))
        return [use for use in self.uses.get(name, []) if farthest[bisect_right(starts, use)] <= use]


@cache
def _places(language: str) -> dict[str, list[tuple[str, str]]]:
    """For each type of node, its fields that declare, and the name of the rule for each."""
    places = defaultdict(list)
    for rule in "unique", "repeatable", "keys", "variables", "locals", "attributes", "undeclaring":
        for place in getattr(nodes.RULES[language], rule).split():
            node_type, _, field = place.partition(".")
            places[node_type].append((field, rule))
    return dict(places)


def read_tree(tree: Tree, language: str, names: Names) -> None:
    _TreeReader(language, names).read(tree.root_node)


class _Around(NamedTuple):
    scope: int = 0  # The id of the node whose declarations must differ.
    parents: Parents = ()
    function: range | None = None  # The innermost one.


class _TreeReader:
    """A member's name is also noted with a dot before it, so that `x.json` is no use of `import json`."""

    def __init__(self, language: str, names: Names) -> None:
        self._names, self._text, self._places = names, names.text, _places(language)
        rules = nodes.RULES[language]
        self._kinds = KINDS.get(language, {}) | dict.fromkeys(rules.functions.split(), Kind.FUNCTION)
        self._kinds |= dict.fromkeys(rules.containers.split(), Kind.CONTAINER)
        self._overloaded = rules.overloaded.split()
        self._free_names = rules.free_names.encode().split()
        self._not_uses: set[int] = set()
        self._undeclared = Counter[bytes]()

    def read(self, root: Node) -> None:
        names, text = self._names, self._text
        names.grammar_errors += [0] if root.is_error else []
        pending = [(root, _Around())]
        while pending:
            node, place = pending.pop()
            node_type = node.type
            if node_type in nodes.NAMES:
                if (start := node.start_byte) not in self._not_uses:
                    is_member = text.endswith(nodes.MEMBER_SIGNS, 0, start) and not text.endswith(
                        b"..", 0, start
                    )
                    names.uses[b"." * is_member + text[start : node.end_byte].lstrip(b"$")].append(start)
                continue
            if node.has_error:
                names.grammar_errors += [
                    each.start_byte for each in node.children if each.is_error or each.is_missing
                ]
            declared = [*self._declare(node, place)] if node_type in self._places else []
            scope, parents, function = place
            kind = self._kinds.get(node_type)
            if kind in (Kind.FUNCTION, Kind.CONTAINER) and len(parents) < DEEPEST_NESTING:
                parents = (*parents, declared[0] if declared else _heading(node, text))
            if kind is Kind.FUNCTION:
                function = range(node.start_byte, node.end_byte)
            place = _Around(scope if node_type in nodes.WRAPPERS else node.id, parents, function)
            pending += [(child, place) for child in reversed(node.named_children)]

    def _declare(self, node: Node, place: _Around) -> Iterator[bytes]:
        """Notes the names that the node declares, and yields them."""
        if node.type in nodes.NEED_A_BODY and not node.child_by_field_name("body"):
            return
        text, everywhere, is_local = self._text, range(len(self._text) + 1), place.function is not None
        scope = node.id if node.type in nodes.SELF_SCOPED else place.scope
        is_variable = is_local and self._kinds.get(node.type) is not Kind.FUNCTION
        variant = _variant(node, text, node.type in self._overloaded)
        for field, rule in self._places[node.type]:
            found = [each for child in _children(node, field) for each in _name_nodes(child, text)]
            is_unique = rule in ("unique", "keys", "locals" if is_local else "variables")
            if (rule == "keys" and field == "left" and len(found) > 1) or _is_partial(node, text):
                is_unique = False  # Go's `a, err := f()` needs only one new name.
            for each in found:
                start, name = each.start_byte, text[each.start_byte : each.end_byte].strip(b"\"' \r")
                name = name.rpartition(b"/")[2] if node.type in nodes.IMPORT_PATHS else name
                is_attribute = text.endswith(nodes.OWN_OBJECTS, 0, start) or name.startswith(b"@")
                if rule == "undeclaring":
                    self._undeclared[name] += 1
                    continue
                if rule == "attributes" and not is_attribute:
                    continue
                if rule != "keys" or field == "name" or each.type in nodes.FIELD_NAMES:
                    self._not_uses.add(start)
                if rule != "keys":
                    if not text.endswith(nodes.OWN_OBJECTS, 0, start):
                        reach = everywhere if is_attribute else place.function or everywhere
                        self._names.declared[name.lstrip(b"$")].append(reach)
                    if is_attribute or each.type in nodes.FIELD_NAMES or (place.parents and not is_local):
                        self._names.declared[b"." + name.lstrip(b"$")].append(everywhere)
                may_repeat = not is_unique or name in self._free_names
                own_scope = None if may_repeat else (scope, self._undeclared[name])
                self._names.members.append(
                    Member(name, start, place.parents, own_scope, variant, is_variable)
                )
                yield name


def _is_partial(node: Node, text: bytes) -> bool:
    modifiers = (child for child in node.named_children if child.type == "modifier")
    return any(text[each.start_byte : each.end_byte] == nodes.IN_PARTS for each in modifiers)


def _children(node: Node, field: str) -> list[Node]:
    if field.isalpha() and field != "key":
        return node.children_by_field_name(field)
    children = [child for child in node.named_children if not child.is_extra]
    if field == "key":  # Some grammars give a key no field. It is then the first of two children.
        return children[:1] if len(children) > 1 else []
    return children if field == "*" else children[:1] if field == "0" else children[-1:]


def _name_nodes(place: Node, text: bytes) -> Iterator[Node]:
    """The names in a declarator, a pattern or an import."""
    pending = [place]
    while pending:
        node = pending.pop()
        if node.type in nodes.NAMES or node.type in nodes.LITERALS:
            yield node
        elif node.type in nodes.MEMBER_ACCESSES:
            last = node.named_children[-1]
            if text[node.start_byte : last.start_byte] in nodes.OWN_OBJECTS:
                yield last
        elif node.type in nodes.EVERY_CHILD:
            pending += reversed(node.named_children)
        elif node.type in nodes.FIRST_CHILD:
            pending += node.named_children[:1]
        elif node.type in nodes.LAST_CHILD:
            pending += node.named_children[-1:]
        elif node.type not in nodes.NO_NAMES:
            pending += [*filter(None, map(node.child_by_field_name, nodes.NAME_FIELDS))][:1]


def _variant(node: Node, text: bytes, is_overloaded: bool) -> bytes:
    """What tells a declaration from another of its name: conditions, qualifiers, receiver and parameters."""
    parts = [node.type.encode()] if is_overloaded or node.type in nodes.OWN_NAMESPACE else []
    before = node.prev_named_sibling
    while before and before.type in nodes.CONDITIONS:
        parts += nodes.CONDITION.findall(text, before.start_byte, before.end_byte)
        before = before.prev_named_sibling
    if node.type in nodes.HAVE_QUALIFIERS:
        parts += [child.type.encode() for child in node.children if child.type in nodes.QUALIFIER_WORDS]
    if owner := next(filter(None, map(node.child_by_field_name, nodes.OWNER_FIELDS)), None):
        parts += re.findall(rb"\w+", text[owner.start_byte : owner.end_byte].partition(b"[")[0])[-1:]
    holder = node if is_overloaded else None
    while holder:
        for child in holder.named_children:
            if child.type in nodes.PARAMETER_LISTS:
                parts += [_without_name(each, text) for each in child.named_children if not each.is_extra]
            elif child.type in nodes.QUALIFIER_TYPES:
                parts.append(text[child.start_byte : child.end_byte])
        holder = holder.child_by_field_name("declarator")
    return b"".join(b",".join(parts).split())


def _without_name(parameter: Node, text: bytes) -> bytes:
    name = next(_name_nodes(parameter, text), None) or next(iter(parameter.children), None)
    if not name or name.type != "identifier":
        return text[parameter.start_byte : parameter.end_byte]
    return text[parameter.start_byte : name.start_byte] + text[name.end_byte : parameter.end_byte]


def _heading(node: Node, text: bytes) -> bytes:
    """What stands for the name of a CSS rule, a Rust `impl` or a lambda: the words before its body."""
    end = node.named_children[-1].start_byte if node.named_child_count else node.end_byte
    return b" ".join(text[node.start_byte : min(end, node.start_byte + 200)].split())
