"""Finds the places where C's preprocessor can tell `a+b` from `a + b`.

`#x` turns a macro's argument into a string, spaces included. We see only one file, so a macro that it does
not define is assumed to do that if its name is in capitals or says so.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple

# The texts of the empty tokens around a directive. No real token has a space at its start.
DIRECTIVE, END = b" directive", b" end"

_MAY_STRINGIFY = re.compile(
    rb"_*[A-Z][A-Z0-9_]+|_Pragma|(?i:\w*stringi[fz]\w*|_*x?str|(?!_?static_)\w*assert(?:_perror)?)"
)
_CONDITIONS = frozenset(b"if elif ifdef ifndef elifdef elifndef else endif undef".split())


class CToken(NamedTuple):
    start: int
    end: int
    text: bytes


def spaced_tokens(code: list[CToken]) -> dict[int, bool]:
    """The indexes of the tokens whose spelling is read, and for each whether a space before it is too."""
    spaced: dict[int, bool] = {}
    bodies: dict[bytes, list[int]] = defaultdict(list)
    for first, end in _directives(code):
        name = code[first + 1].text
        if name == b"define" and first + 2 < end:
            bodies[code[first + 2].text] += range(first + 3, end)
            if code[first + 3].text == b"(":
                spaced[first + 3] = True  # `f(x)` has a parameter, and `f (x)` does not.
        elif name not in _CONDITIONS:
            spaced.update(dict.fromkeys(range(first + 2, end), True))

    uses = {name: {code[index].text for index in body} for name, body in bodies.items()}
    users = defaultdict(set)
    for name, used in uses.items():
        for text in used:
            users[text].add(name)
    called = {code[index - 1].text for index in range(1, len(code)) if code[index].text == b"("}
    foreign = {name for name in called if name not in bodies and _MAY_STRINGIFY.fullmatch(name)}
    macros = _reachable({b"#", b"%:", *foreign}, users)
    if _passes_one_on(code, macros & bodies.keys()):
        macros |= bodies.keys()
    spaced.update(_arguments(code, macros))

    # An argument may be expanded before it becomes a string, so the macros in it are read too.
    for name in _reachable({code[index].text for index in spaced}, uses):
        spaced.update(dict.fromkeys(bodies.get(name, ()), True))
    return spaced


def _directives(code: list[CToken]) -> Iterator[tuple[int, int]]:
    """The index of each directive's `#`, and of its end."""
    first = 0
    for index, token in enumerate(code):
        if token.text == DIRECTIVE:
            first = index + 1
        elif token.text == END:
            yield first, index


def _reachable(names: set[bytes], neighbours: Mapping[bytes, set[bytes]]) -> set[bytes]:
    pending = list(names)
    while pending:
        new = neighbours.get(pending.pop(), set()) - names
        names |= new
        pending += new
    return names


def _passes_one_on(code: list[CToken], macros: set[bytes]) -> bool:
    """Whether one is an argument itself, as in `APPLY(STR, a + b)`. Then any macro may call it."""
    takes_arguments = {name.text for name, after in pairwise(code) if after.text == b"("} & macros
    return any(
        code[index].text in takes_arguments
        and code[index - 1].text in (b"(", b",")
        and code[index + 1].text in (b")", b",")
        and code[index - 2].text != b"defined"
        for index in range(1, len(code) - 1)
    )


def _arguments(code: list[CToken], macros: set[bytes]) -> Iterator[tuple[int, bool]]:
    """As `spaced_tokens`, for the tokens in the arguments of these macros."""
    depth = outer_depth = 0
    for index, (_, _, text) in enumerate(code):
        if text == DIRECTIVE:
            depth, outer_depth = 0, depth
        elif text == END:
            depth = outer_depth
        elif depth:
            is_first = depth == 1 and code[index - 1].text == b"("
            depth += (text == b"(") - (text == b")")
            if depth:
                yield index, not is_first
        elif text == b"(" and index and code[index - 1].text in macros:
            is_definition = index > 2 and (code[index - 3].text, code[index - 2].text) == (b"#", b"define")
            depth = 0 if is_definition else 1
