"""Reads the declarations and the uses of names from a tree-sitter tree, by the tables in node_rules.py."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Hashable, Iterator
from functools import cache, cached_property
from typing import TYPE_CHECKING, NamedTuple

from ses_diff.syntax.names import node_rules as nodes
from ses_diff.syntax.outline.declarations import DEEPEST_NESTING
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
    is_local: bool = False  # It lies in a function.


class Names:
    """Every place is an offset in `text`."""

    def __init__(self, text: bytes) -> None:
        self.text = text
        self.members: list[Member] = []
        self.uses: dict[bytes, list[int]] = defaultdict(list)
        self.declared: dict[bytes, list[range]] = defaultdict(list)  # Where each name can be used.
        self.errors: list[int] = []
        self.misplaced: list[int] = []  # Statements that need a function around them.
        self.rejected_at: int | None = None  # The line, from 0, at which a strict parser gave up.
        self.is_refused = False  # The text was too much for its grammar.

    @cached_property
    def paths(self) -> set[tuple[Parents, bytes]]:
        return {(each.parents, each.name) for each in self.members}

    @cached_property
    def parents(self) -> set[Parents]:
        """All that have members, or could have."""
        paths = {(*parents, name) for parents, name in self.paths}
        return {path[:length] for path in paths for length in range(len(path) + 1)}

    def undeclared_uses(self, name: bytes) -> list[int]:
        reaches = self.declared.get(name, [])
        return [use for use in self.uses.get(name, []) if not any(use in reach for reach in reaches)]


@cache
def _places(language: str) -> dict[str, list[tuple[str, str]]]:
    """For each type of node, its fields that declare, and the name of the rule for each."""
    places = defaultdict(list)
    for rule in "unique", "repeatable", "keys", "variables":
        for place in getattr(nodes.RULES[language], rule).split():
            node_type, _, field = place.partition(".")
            places[node_type].append((field, rule))
    return dict(places)


def read_tree(tree: Tree, language: str, names: Names) -> None:
    text, rules, places = names.text, nodes.RULES[language], _places(language)
    kinds = KINDS.get(language, {}) | dict.fromkeys(rules.functions.split(), Kind.FUNCTION)
    kinds |= dict.fromkeys(rules.containers.split(), Kind.CONTAINER)
    overloaded, only_in_functions = rules.overloaded.split(), rules.only_in_functions.split()
    free_names = rules.free_names.encode().split()
    everywhere = range(len(text) + 1)
    declarations: set[int] = set()
    # Each node comes with its scope, its parents, and the outermost function around it.
    pending: list[tuple[Node, int, Parents, range | None]] = [(tree.root_node, 0, (), None)]
    while pending:
        node, scope, parents, function = pending.pop()
        node_type = node.type
        if node_type in nodes.NAMES:
            if node.start_byte not in declarations:
                names.uses[text[node.start_byte : node.end_byte].lstrip(b"$")].append(node.start_byte)
            continue
        if node.has_error:
            names.errors += [each.start_byte for each in node.children if each.is_error or each.is_missing]
            names.errors += [0] * (node.is_error and node.parent is None)
        if function is None and node_type in only_in_functions:
            names.misplaced.append(node.start_byte)
        title = None
        for field, rule in places.get(node_type, ()):
            if node_type in nodes.NEED_A_BODY and not node.child_by_field_name("body"):
                break
            for found in (each for child in _children(node, field) for each in _name_nodes(child, text)):
                start = found.start_byte
                name = text[start : found.end_byte].strip(b"\"'")
                if node_type in nodes.IMPORT_PATHS:
                    name = name.rpartition(b"/")[2]
                title = title or name
                is_attribute = text.endswith(nodes.OWN_OBJECTS, 0, start) or name.startswith(b"@")
                if rule != "keys":
                    declarations.add(start)
                    reach = function if function and not is_attribute else everywhere
                    names.declared[name.lstrip(b"$")].append(reach)
                elif found.type in nodes.NAMES and field == "name":  # A keyword argument uses no variable.
                    declarations.add(start)
                repeats = rule == "repeatable" or (rule == "variables" and function) or name in free_names
                own_scope = node.id if node_type in nodes.SELF_SCOPED else scope
                variant = _variant(node, text, node_type in overloaded)
                names.members.append(
                    Member(name, start, parents, None if repeats else own_scope, variant, bool(function))
                )
        kind = kinds.get(node_type)
        if kind in (Kind.FUNCTION, Kind.CONTAINER) and len(parents) < DEEPEST_NESTING:
            parents = (*parents, title or _heading(node, text))
        if kind is Kind.FUNCTION:
            function = function or range(node.start_byte, node.end_byte)
        if node_type not in nodes.WRAPPERS:
            scope = node.id
        pending += [(child, scope, parents, function) for child in reversed(node.named_children)]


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
    parts: list[bytes] = []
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
    name = next(_name_nodes(parameter, text), None) or parameter.named_child_count and parameter.children[0]
    if not name or name.type != "identifier":
        return text[parameter.start_byte : parameter.end_byte]
    return text[parameter.start_byte : name.start_byte] + text[name.end_byte : parameter.end_byte]


def _heading(node: Node, text: bytes) -> bytes:
    """What stands for the name of a CSS rule, a Rust `impl` or a lambda: the words before its body."""
    end = node.named_children[-1].start_byte if node.named_child_count else node.end_byte
    return b" ".join(text[node.start_byte : min(end, node.start_byte + 200)].split())
