"""C and C++: the preprocessor's tokens, the ends of directives, and the spaces that a macro can read."""

from __future__ import annotations

import re
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import accumulate, pairwise
from typing import NamedTuple

from ses_diff.languages.c_family import LETTER, QUOTED, lex, token_pattern
from ses_diff.syntax.keys import CommentKind
from ses_diff.syntax.rules import KeyedToken, ParsedText

# The texts of the empty tokens around a directive. No real token has a space at its start.
_DIRECTIVE, _END = b" directive", b" end"


_TOKEN = token_pattern(
    rb"(?P<newline>\n)"
    rb'|(?P<raw>(?:u8|[uUL])?R"(?P<tag>[^\s()\\]{0,16})\(.*?(?:\)(?P=tag)"\w*|\Z))'
    # In a header's name, spaces count, and neither `//` nor a backslash is special.
    rb"|(?P<header>(?:include(?:_next)?|import|embed|__has_(?:include|embed)\w*[ \t]*\()[ \t]*"
    rb'(?:<[^<>\n]*>|"[^"\n]*"))'
    rb"|\.?\d(?:[eEpP][+-]|'\w|\.|" + LETTER + rb")*+"
    rb"|(?:u8|[uUL])?(?:" + QUOTED + rb")" + LETTER + rb"*+|(?:" + LETTER + rb"|\\[uUN])++"
    rb"|\.\.\.|->\*?|\.\*|<=>|<<=?|>>=?|\+\+|--|&&|\|\||##|::|<:+>?|:>|<%|%>|%:(?:%:)?|[-+*/%&|^<>=!]=|\?\?+[-()<>!]?"
)
_SPLICE = re.compile(rb"\\\r?\n")
# Compilers differ on a backslash before trailing spaces and on trigraphs. Microsoft's `__asm` reads lines.
_DOUBTFUL = re.compile(rb"\\[ \t\f\v]+\r?\n|\?\?[/'=]|__asm\s*\{|__asm\s+(?!_*(?:volatile|inline|goto))\w|\0")
_MODULE_LINE = re.compile(rb'(?:export[ \t]+)?(?:import|module)(?:[ \t]+\w|[ \t]*[<":;])')
_PLAIN_STRING = re.compile(rb'"(?:[^"\\]|\\.)+"')
# Joined to the next piece, these would become another escape or a trigraph. A line's end keeps keys local.
_UNJOINABLE_END = re.compile(rb'(?:\\(?:x[0-9a-fA-F]*|[0-7]{1,2}|[uU][0-9a-fA-F]{0,7}|n)|\?)"\Z')
_LONGEST_JOINED_STRING = 2000


class _CToken(NamedTuple):
    start: int
    end: int
    text: bytes


def keyed_tokens(parsed: ParsedText) -> list[KeyedToken] | None:
    if _DOUBTFUL.search(parsed.data):
        return None
    # A compiler joins lines at their backslashes before it does anything else.
    lengths = [len(splice) for splice in _SPLICE.findall(parsed.data)]
    pieces = _SPLICE.split(parsed.data)
    splices, removed = list(accumulate(map(len, pieces[:-1]))), [0, *accumulate(lengths)]
    data = b"".join(pieces)
    if (lexed := _lex(data, splices)) is None:
        return None
    code, comments = lexed
    keyed = sorted([*_keyed_code(code, comments), *comments], key=lambda token: token[:2])
    if not splices:
        return keyed
    placed: list[KeyedToken] = []
    for start, end, key in keyed:
        last = end + removed[bisect_left(splices, end)]
        placed.append((start + removed[bisect_right(splices, start)] if start < end else last, last, key))
    return placed


def _lex(data: bytes, splices: list[int]) -> tuple[list[_CToken], list[KeyedToken]] | None:
    """The code, and the keyed comments."""
    code: list[_CToken] = []
    keyed_comments: list[KeyedToken] = []
    starts_line, in_directive = True, False
    for start, end, kind in lex(data, _TOKEN):
        text = data[start:end]
        if kind == "comment":
            keyed_comments.append((start, end, CommentKind.WORDS))
            continue
        if kind == "newline":
            if in_directive:
                code.append(_CToken(code[-1].end, code[-1].end, _END))
            starts_line, in_directive = True, False
            continue
        if kind == "raw" and bisect_right(splices, start) != bisect_left(splices, end):
            return None  # A raw string keeps its backslashes.
        if starts_line and (text in (b"#", b"%:") or _MODULE_LINE.match(data, start)):
            code.append(_CToken(start, start, _DIRECTIVE))
            in_directive = True
        if kind == "header" and in_directive:
            text = re.sub(rb"^(\w+)[ \t]*", rb"\1 ", text)
        elif kind == "header" and re.search(rb"""/[*/]|\\|'|<.*\"""", text):
            return None  # It is no header's name, so a comment or a string may have been cut wrongly.
        code.append(_CToken(start, end, text))
        # A form feed between two pages of code may stand before a directive.
        starts_line = starts_line and text in (b"\f", b"\v", b"\xef\xbb\xbf")
    if in_directive:
        code.append(_CToken(code[-1].end, code[-1].end, _END))
    return code, keyed_comments


def _keyed_code(code: list[_CToken], comments: list[KeyedToken]) -> list[KeyedToken]:
    """Leaves out optional commas, and joins adjacent strings that have no comment between them."""
    spaced = _spaced_tokens(code)
    optional = _optional_commas(code)
    comment_starts = [comment[0] for comment in comments]
    keyed: list[KeyedToken] = []
    string = b""  # The last key, if it is a string that the next one may continue.
    for index, (start, end, text) in enumerate(code):
        if index in spaced:
            keyed.append((start, end, (text, spaced[index] and start > code[index - 1].end)))
            string = b""
        elif text.startswith(b'"') and _PLAIN_STRING.fullmatch(text):
            if string and bisect_left(comment_starts, keyed[-1][1]) == bisect_left(comment_starts, start):
                start, text = keyed.pop()[0], string[:-1] + text[1:]
            keyed.append((start, end, text))
            is_final = len(text) > _LONGEST_JOINED_STRING or _UNJOINABLE_END.search(text)
            string = b"" if is_final or code[index - 1].text == b"extern" else text
        else:
            string = b""
            if index not in optional:
                keyed.append((start, end, text))
    return keyed


def _optional_commas(code: list[_CToken]) -> set[int]:
    """The commas that end an initializer or an enum. In parentheses, one may part a macro's arguments."""
    optional = set()
    is_list = [False]  # For each open brace.
    parentheses = 0
    in_directive = after_enum = False
    previous = b""
    for index, (_, _, text) in enumerate(code):
        if in_directive or text == _DIRECTIVE:
            in_directive = text != _END
            continue
        if text == b"{":
            is_list.append(after_enum or previous == b"=" or (is_list[-1] and previous in (b"{", b",")))
        elif text == b"}" and len(is_list) > 1:
            is_last_comma = is_list.pop() and not parentheses and code[index - 1].text == b","
            # After `)` may come the end of a macro's call that brings its own comma.
            if is_last_comma and code[index - 2].text not in (b"{", b",", b")", _END):
                optional.add(index - 1)
        elif text in (b"(", b")"):
            parentheses = max(0, parentheses + (1 if text == b"(" else -1))
        after_enum = text == b"enum" or (after_enum and text not in (b"{", b";", b"(", b")"))
        previous = text
    return optional


# Finds the places where C's preprocessor can tell `a+b` from `a + b`. `#x` turns a macro's argument into a
# string, spaces included. We see only one file, so a macro that it does not define is assumed to do that if
# its name is in capitals or says so.


_MAY_STRINGIFY = re.compile(
    rb"_*[A-Z][A-Z0-9_]+|_Pragma|(?i:\w*stringi[fz]\w*|_*x?str|(?!_?static_)\w*assert(?:_perror)?)"
)
_CONDITIONS = frozenset(b"if elif ifdef ifndef elifdef elifndef else endif undef".split())


def _spaced_tokens(code: list[_CToken]) -> dict[int, bool]:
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


def _directives(code: list[_CToken]) -> Iterator[tuple[int, int]]:
    """The index of each directive's `#`, and of its end."""
    first = 0
    for index, token in enumerate(code):
        if token.text == _DIRECTIVE:
            first = index + 1
        elif token.text == _END:
            yield first, index


def _reachable(names: set[bytes], neighbours: Mapping[bytes, set[bytes]]) -> set[bytes]:
    pending = list(names)
    while pending:
        new = neighbours.get(pending.pop(), set()) - names
        names |= new
        pending += new
    return names


def _passes_one_on(code: list[_CToken], macros: set[bytes]) -> bool:
    """Whether one is an argument itself, as in `APPLY(STR, a + b)`. Then any macro may call it."""
    takes_arguments = {name.text for name, after in pairwise(code) if after.text == b"("} & macros
    return any(
        code[index].text in takes_arguments
        and code[index - 1].text in (b"(", b",")
        and code[index + 1].text in (b")", b",")
        and code[index - 2].text != b"defined"
        for index in range(1, len(code) - 1)
    )


def _arguments(code: list[_CToken], macros: set[bytes]) -> Iterator[tuple[int, bool]]:
    """As `_spaced_tokens`, for the tokens in the arguments of these macros."""
    depth = outer_depth = 0
    for index, (_, _, text) in enumerate(code):
        if text == _DIRECTIVE:
            depth, outer_depth = 0, depth
        elif text == _END:
            depth = outer_depth
        elif depth:
            is_first = depth == 1 and code[index - 1].text == b"("
            depth += (text == b"(") - (text == b")")
            if depth:
                yield index, not is_first
        elif text == b"(" and index and code[index - 1].text in macros:
            is_definition = index > 2 and (code[index - 3].text, code[index - 2].text) == (b"#", b"define")
            depth = 0 if is_definition else 1
