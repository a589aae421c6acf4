"""The strict parsers that Python brings, and the keys of data formats, which have no grammar here."""

from __future__ import annotations

import ast
import json
import re
import tomllib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from io import BytesIO
from itertools import accumulate
from typing import Any
from xml.parsers import expat

from ses_diff.syntax.declarations import DEEPEST_NESTING
from ses_diff.syntax.names.tree import Member, Names, Parents

_JSON_TOKEN = re.compile(rb'(?s)("(?:[^"\\\n]|\\.)*+")(\s*+:)?|//[^\n]*|/\*.*?(?:\*/|\Z)|[][{}]')
_SECTION_OR_KEY = re.compile(
    rb"""(?ms)^[ \t]*(?P<brackets>\[\[?)(?P<section>[^][\n,]+)\]\]?[ \t]*(?:[#;][^\n]*)?\r?$"""
    rb"""|^(?P<indent>[ \t]*)(?P<key>[\w"'][\w"'./ -]*?)[ \t]*="""
    rb"""(?:[ \t]*(?P<quotes>\"{3}|'{3}).*?(?P=quotes))?"""
)
_MAY_BE_LITERAL: dict[type, str] = {ast.Call: "func", ast.Subscript: "value", ast.Assert: "test"}
_ITEM = b"[]"  # In place of a name, for an item of a list.


def _rejected_at(parser: Callable[[str], object], text: str) -> int | None:
    """The line, from 0, that the parser complains of, or None if it accepts the text."""
    try:
        parser(text)
    except (SyntaxError, ValueError, RecursionError, MemoryError, expat.ExpatError) as error:
        return int([1, *re.findall(r"line (\d+)", str(error))][-1]) - 1
    return None


def _python(text: str) -> None:
    """Compiles the text. Only a global filter could hush Python's warnings, so their causes are taken out.

    They are odd escapes, `1if`, and a literal that is called, indexed, asserted or compared by `is`.
    """
    text = re.sub(r"""\\(?:N\{[\w -]+\}|[\\'"]|(?=[^\r\n]))""", "_", text)
    text = re.sub(r"\b(\d[\da-fA-FxXoOjJ_.]*?)(?=(?:and|else|for|i[fns]|not|or)\b)", r"\1 ", text)
    tree = ast.parse(text)
    for node in ast.walk(tree):
        if isinstance(node, ast.Compare):
            node.ops = [ast.Eq() for _ in node.ops]
        elif field := _MAY_BE_LITERAL.get(type(node)):
            value = getattr(node, field)
            setattr(node, field, ast.copy_location(ast.Attribute(value, "x", ast.Load()), value))
    compile(tree, "", "exec", dont_inherit=True)


def _yaml_events(text: str) -> list[Any]:
    import yaml  # It is slow to load, and only YAML needs it.

    try:
        return list(yaml.parse(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader)))
    except yaml.YAMLError as error:
        raise ValueError(str(error)) from error


@dataclass
class _Collection:
    """A mapping or a list that is being read."""

    parents: Parents
    scope: int
    is_mapping: bool
    key: bytes = _ITEM  # The last one.
    children: int = 0

    def opened(self, scope: int, is_mapping: bool) -> _Collection:
        return _Collection((*self.parents, self.key)[:DEEPEST_NESTING], scope, is_mapping)


def _json_keys(names: Names) -> None:
    """By pattern, so that a file with comments is read too."""
    stack = [_Collection((), -1, False)]
    for token in _JSON_TOKEN.finditer(names.text):
        inner = stack[-1]
        if token[2]:
            inner.key = token[1][1:-1]
            if b"\\" in inner.key:
                with suppress(ValueError):
                    inner.key = json.loads(token[1]).encode()
            names.members.append(Member(inner.key, token.start(), inner.parents, inner.scope))
        elif token[1] and not inner.is_mapping:
            names.members.append(Member(token[1][1:-1], token.start(), inner.parents))
        elif token[0] in (b"{", b"["):
            stack.append(inner.opened(token.start(), token[0] == b"{"))
        elif token[0] in (b"}", b"]") and len(stack) > 1:
            stack.pop()


def _yaml_keys(names: Names) -> None:
    import yaml

    try:
        events = _yaml_events(names.text.decode("utf-8", "replace"))
    except ValueError:
        return
    starts = list(accumulate(map(len, BytesIO(names.text)), initial=0))
    stack = [_Collection((), -1, False)]
    for number, event in enumerate(events):
        inner = stack[-1]
        if isinstance(event, yaml.CollectionEndEvent):
            stack.pop()
        if not isinstance(event, yaml.NodeEvent):
            continue
        offset = starts[min(event.start_mark.line, len(starts) - 1)] if event.start_mark else 0
        if isinstance(event, yaml.AliasEvent):
            names.uses[str(event.anchor).encode()].append(offset)
        elif event.anchor:
            names.declared[event.anchor.encode()].append(range(len(names.text)))
        if isinstance(event, yaml.ScalarEvent):
            name = event.value.encode(errors="replace")
            if not inner.is_mapping:
                names.members.append(Member(name, offset, inner.parents))
            elif inner.children % 2 == 0:  # Keys and values come in turn.
                inner.key = name
                names.members.append(Member(name, offset, inner.parents, inner.scope))
        inner.children += 1
        if isinstance(event, yaml.CollectionStartEvent):
            stack.append(inner.opened(number, isinstance(event, yaml.MappingStartEvent)))


def _section_keys(names: Names, *, indented_keys: bool) -> None:
    """Keys under `[section]` headings. In an INI file, an indented line goes on with the value above."""
    parents: Parents = ()
    scope = -1
    text = re.sub(rb"\A\xef\xbb\xbf", b"\n\n\n", names.text)  # A BOM would hide the first line. Offsets stay.
    for found in _SECTION_OR_KEY.finditer(text):
        if section := found["section"]:
            # A TOML table may stand again under each item of a list, so its strict parser judges that.
            names.members.append(Member(section, found.start(), (), None if indented_keys else "sections"))
            parents, scope = (section,), found.start()
        elif indented_keys or not found["indent"]:
            names.members.append(Member(found["key"].strip(b"\"'"), found.start(), parents, scope))


STRICT_PARSERS: dict[str, Callable[[str], int | None]] = {
    "python": partial(_rejected_at, _python),
    "json": partial(_rejected_at, json.loads),
    "toml": partial(_rejected_at, tomllib.loads),
    "xml": partial(_rejected_at, lambda text: expat.ParserCreate().Parse(text, True)),
    "yaml": partial(_rejected_at, _yaml_events),
}
KEY_READERS: dict[str, Callable[[Names], None]] = {
    "json": _json_keys,
    "yaml": _yaml_keys,
    "toml": partial(_section_keys, indented_keys=True),
    "ini": partial(_section_keys, indented_keys=False),
    "properties": partial(_section_keys, indented_keys=False),
}
