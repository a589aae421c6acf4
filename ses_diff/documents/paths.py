"""Paths such as `containers[name=web].image`: how they are written, and what --ignore-path leaves out."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from ses_diff.documents.values import Pointer, Typed, Value, dumps, members, split_pointer
from ses_diff.errors import DiffError

LEFT_OUT = Typed("(ignored)")  # Stands for an ignored item of a list, so that the others keep their indices.

_QUOTED = r'"(?:[^"\\]|\\.)*"'
_PLAIN_KEY = re.compile(r'[^\s.\[\]"*]+(?: [^\s.\[\]"*]+)*')
_PLAIN_IN_BRACKETS = re.compile(r'[^\[\]",=*\n]+')
_STEP = re.compile(rf"\.?\[({_QUOTED})\]|\.?\[((?:{_QUOTED}|[^\]\"])*)\]|\.?({_QUOTED})|\.?([^.\[\]]+)")
_FIELD = re.compile(rf'({_QUOTED}|[^=,"]+)=({_QUOTED}|[^,"]*)')


def member_path(path: str, key: str) -> str:
    """
    >>> member_path("", "a"), member_path("a", "b"), member_path("a", "x.org")
    ('a', 'a.b', 'a["x.org"]')
    """
    if not _PLAIN_KEY.fullmatch(key) or (not path and key.startswith("/")):
        return f"{path}[{dumps(key)}]"
    return f"{path}.{key}" if path else key


def key_label(fields: Sequence[str], values: Iterable[Value]) -> str:
    """What stands in the brackets of an item that is named by its key: `name=web`."""
    texts = (map(_in_brackets, pair) for pair in zip(fields, map(bare, values), strict=True))
    return ",".join(map("=".join, texts))


def bare(value: Value) -> str:
    return value if isinstance(value, str) else dumps(value)


def _in_brackets(text: str) -> str:
    return text if _PLAIN_IN_BRACKETS.fullmatch(text) else dumps(text)


class _Step(NamedTuple):
    """One step of a pattern."""

    # For a key, an index, or the name that a format gives an item. None is `**`.
    name: re.Pattern[str] | None
    fields: tuple[tuple[str, re.Pattern[str]], ...] = ()  # Or what an item must hold.

    def takes(self, names: list[str], value: Value) -> bool:
        if self.name is None or any(map(self.name.fullmatch, names)):
            return True
        if not (self.fields and isinstance(value, dict)):
            return False
        return all(field in value and wanted.fullmatch(bare(value[field])) for field, wanted in self.fields)


_Pattern = tuple[_Step, ...]


def _unquoted(text: str) -> str:
    return str(json.loads(text)) if text.startswith('"') else text


def _wildcard(text: str, is_quoted: bool = False) -> re.Pattern[str]:
    *starts, last = map(re.escape, [_unquoted(text)] if is_quoted else text.split("*"))
    # Each piece between two stars is taken where it first fits, so that many stars cannot take long.
    middle = "".join(f"(?>.*?{piece})" for piece in starts[1:])
    return re.compile(f"{starts[0]}{middle}.*{last}" if starts else last, re.DOTALL)


def _step(text: str) -> _Step:
    return _Step(None if text == "**" else _wildcard(text))


def _path_steps(text: str) -> _Pattern:
    steps, rest = [], text.removeprefix("$") if text.startswith(("$.", "$[")) else text
    while rest:
        found = _STEP.match(rest)
        if not found:
            raise ValueError
        quoted, in_brackets = found[1] or found[3], found[2]
        if quoted:
            steps.append(_Step(_wildcard(quoted, is_quoted=True)))
        elif in_brackets is not None:
            pairs = _FIELD.findall(in_brackets)
            fields = tuple((_unquoted(name), _wildcard(value, value[:1] == '"')) for name, value in pairs)
            steps.append(_Step(_wildcard(in_brackets or "*"), fields))
        else:
            steps.append(_step(found[4]))
        rest = rest[found.end() :]
    return tuple(steps)


def _patterns(text: str, root: Value) -> list[_Pattern]:
    """In a file that is a list, as a table is, a path may also start in each item, or be a column's name."""
    is_list = isinstance(root, list)
    column: list[_Pattern] = [(_step("*"), _Step(_wildcard(text)))] if is_list else []
    if text.startswith("/"):
        return [tuple(map(_step, split_pointer(text))), *column]
    try:
        steps = _path_steps(text)
    except ValueError:
        if is_list:
            return column
        raise DiffError(f"--ignore-path {text}: not a path; write it as a.b[name=x].c, or as /a/b") from None
    if not is_list or text.startswith("["):
        return [steps, *column]
    # A bare name is no index here: `2020` is a column, and `*.id` would otherwise be `id` too.
    return [(_step("*"), *steps), *column, *([steps] if len(steps) > 1 else [])]


def without_paths(
    root: Value, patterns: Sequence[str], identify: Callable[[Pointer, Value], str | None]
) -> tuple[Value, list[Value]]:
    """A copy that lacks what the patterns match, and those values, each under its own key.

    >>> without_paths({"a": [{"id": "x", "at": "1"}], "at": "2"}, ["a[id=x].at"], lambda *_: None)
    ({'a': [{'id': 'x'}], 'at': '2'}, [{'at': '1'}])
    """
    removed: list[Value] = []

    def pruned(value: Value, pointer: Pointer, waiting: list[_Pattern]) -> Value:
        """`waiting` has the rest of each pattern that fits so far."""
        if not waiting or not isinstance(value, list | dict):
            return value
        for rest in waiting:  # `**` may stand for no step at all.
            if rest[0].name is None and rest[1:] and rest[1:] not in waiting:
                waiting.append(rest[1:])
        copy = value.copy()
        for key, member in members(value):
            names = [str(key), *filter(None, [identify(pointer, member) if isinstance(key, int) else None])]
            fitting = [rest for rest in waiting if rest[0].takes(names, member)]
            following = [rest[1:] for rest in fitting] + [rest for rest in fitting if rest[0].name is None]
            if () not in following:
                inner = pruned(member, (*pointer, _as_step(key)), list(dict.fromkeys(following)))
                copy[key] = inner  # type: ignore[index]
            elif isinstance(copy, dict):
                removed.append({str(key): copy.pop(_as_step(key))})
            else:
                removed.append(member)
                copy[int(key)] = LEFT_OUT
        return copy

    return pruned(root, (), [each for text in patterns for each in _patterns(text, root) if each]), removed


def _as_step(key: str | int) -> str:
    return key if isinstance(key, str) else str(key)  # str() would make a plain string of a Typed.
