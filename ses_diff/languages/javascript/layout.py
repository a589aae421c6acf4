"""JavaScript and TypeScript, with JSX.

tree-sitter tells a regex from a division, and proposes where statements end. It is more lenient than the
languages, so each line end that they may read, and each pair of tokens that would run together, gets a key.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

from ses_diff.languages.javascript.tree import TYPE_BODIES, Flattener, Token
from ses_diff.syntax.comments import CommentKind
from ses_diff.syntax.keys import exact_lines
from ses_diff.syntax.layout.keyed_token import KeyedToken
from ses_diff.syntax.layout.web.javascript_errors import without_errors
from ses_diff.syntax.parsing import ParsedText

# U+2028 and U+2029 end a line in JavaScript.
_DOUBTFUL = re.compile(rb"\xe2\x80[\xa8\xa9]|\x00")
# A line end after one of these ends the statement, or is an error.
_RESTRICTED = frozenset(b"return throw break continue yield async".split())
# These are keywords or names, according to what follows them on their line.
_CONTEXTUAL = frozenset(
    b"async yield await let using type namespace module declare abstract interface global get set static "
    b"accessor readonly public private protected override asserts is out keyof infer unique".split()
)
_WORD_BYTE = rb"[\w$\\\x80-\xff]"
_STARTS_OPERAND = re.compile(rb"%s|[\[{*'\"#@]" % _WORD_BYTE)
_ENDS_OPERAND = re.compile(rb"%s|[)\]}'\"`]" % _WORD_BYTE)
# What cannot continue the line before, so that a semicolon is certainly inserted.
_STARTS_STATEMENT = re.compile(
    rb"(?!(?:in|instanceof|as|satisfies|extends|implements|with|is)\b(?!\??:))(?:%s|['\"#@~]|!(?!=)|\+\+|--)"
    % _WORD_BYTE
)
_RUNS_TOGETHER = re.compile(
    rb"%s{2}|\+\+|--|/[/*]|[-+*/%%&|^<>=!]=|[-=]>|<[<!]|\*\*|&&|\|\||\?\?|\.[.\d]" % _WORD_BYTE
)
# The nodes in which a token must stand on the line of the token before it.
_NO_BREAK_BEFORE = {
    b"[": ("array_type", "lookup_type"),
    b"<": ("type_arguments",),
    b"!": ("non_null_expression", "variable_declarator", "public_field_definition"),
    b"?": ("optional_type",),
    b"=>": ("arrow_function",),
    b"as": ("as_expression",),
    b"assert": ("import_attribute",),
    b"extends": ("conditional_type",),
    b"is": ("type_predicate",),
    b"satisfies": ("satisfies_expression",),
    b"with": ("import_attribute",),
}


def keyed_tokens(parsed: ParsedText) -> list[KeyedToken] | None:
    data = parsed.data
    if parsed.tree is None or _DOUBTFUL.search(data) or not (readable := without_errors(parsed)):
        return None
    flat = Flattener(data)
    root, broken = readable
    for statement in root.children:
        flat.add(statement)
    flat.set_broken(broken)
    keys = list(_code_keys(data, flat.tokens, is_typed=parsed.language.name != "javascript"))
    keys += [(start, end, CommentKind.WORDS) for start, end in flat.comments]
    done = 0
    for start, end in sorted([*flat.comments, *((t.start, t.end) for t in flat.tokens), (len(data), 0)]):
        if data[done:start].strip(b" \t\r\n"):  # Such as a BOM, or a space that only tree-sitter skips.
            keys += exact_lines(data, done, start)
        done = end
    return sorted(keys, key=lambda token: token[:2])


def _code_keys(data: bytes, tokens: list[Token], *, is_typed: bool) -> Iterator[KeyedToken]:
    """The tokens' keys, with an empty token for each statement's end and each gap that may be read."""
    edge = Token(len(data), len(data), "", [], is_text=True)
    earlier = last = edge
    for token, following in zip(tokens, [*tokens[1:], edge], strict=False):
        text = data[token.start : token.end]
        is_separator = bool(last.ends) and _is_separator(text, token)
        if not (last.is_text or token.is_text or is_separator):
            if last.end == token.start:
                if _run_together(data, last, token):
                    yield token.start, token.start, "no space"
            elif not last.ends and _reads_line_end(data, last, token, is_typed):
                yield last.end, last.end, "line end"
        if token.keys is None:
            if not is_separator:
                # A `<` may compare, or open a type's arguments or a tag.
                yield token.start, token.end, (text, token.parent) if text == b"<" else text
        elif token.keys:
            yield from token.keys
        elif text == b";" and not is_separator and data.startswith((b"'", b'"'), following.start):
            yield token.start, token.end, text  # It keeps the string from being a directive.
        earlier, last = last, token
        if token.ends:
            is_sure = _surely_ends(data, earlier, token, following)
            yield (
                token.end,
                token.end,
                "end" if is_sure else ("doubtful end", _breaks(data, token, following)),
            )


def _is_separator(text: bytes, token: Token) -> bool:
    return text == b";" or (text == b"," and token.parent in TYPE_BODIES)


def _breaks(data: bytes, left: Token, right: Token) -> bool:
    return data.find(b"\n", left.end, right.start) >= 0


def _run_together(data: bytes, left: Token, right: Token) -> bool:
    before, after = data[left.start : left.end], data[right.start : right.start + 1]
    if after == b"." and before.replace(b"_", b"").isdigit():
        return True
    if after.isalpha() and before.startswith(b"/") and len(before) > 2:  # It would be a regex's flag.
        return True
    return bool(_RUNS_TOGETHER.fullmatch(data, left.end - 1, right.start + 1))


def _reads_line_end(data: bytes, left: Token, right: Token, is_typed: bool) -> bool:
    """Whether a line end within a statement stands where the language may not allow one."""
    if not _breaks(data, left, right):
        return False
    before, after = data[left.start : left.end], data[right.start : right.end]
    if right.parent in _NO_BREAK_BEFORE.get(after, ()):
        return True
    if after in (b"++", b"--") and _ENDS_OPERAND.match(before[-1:]):
        return True
    if is_typed and before == b">" and left.parent == "binary_expression":  # `a < b >` may name a generic.
        return True
    if is_typed and before in (b".", b"?."):  # TypeScript takes two words on the next line for a statement.
        return True
    if left.parent == "member_expression" or after in (b")", b"]", b"}", b","):
        return False
    return before in _RESTRICTED or (before in _CONTEXTUAL and bool(_STARTS_OPERAND.match(after)))


def _surely_ends(data: bytes, earlier: Token, last: Token, following: Token) -> bool:
    """Whether the language ends the statement after `last`, where tree-sitter did."""
    after = data[following.start : following.end]
    if after in (b"", b"}") or _is_separator(after, following):
        return True
    if following.is_text or not _breaks(data, last, following):
        return False
    if data[last.start : last.end] in _CONTEXTUAL and data[earlier.start : earlier.end] not in (b".", b"?."):
        return False
    if last.ends == "typed member" and after in (b"[", b"(", b"<"):
        return True
    if after == b"assert" and data[last.start] in b"'\"" and last.parent.endswith("port_statement"):
        return False
    return bool(_STARTS_STATEMENT.match(data, following.start))
