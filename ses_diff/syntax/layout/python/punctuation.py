"""Finds the parentheses and trailing commas of a statement that cannot change its syntax tree."""

from __future__ import annotations

import keyword
from dataclasses import dataclass, field

from ses_diff.languages.python.lexer import CLOSERS, STRING

_KEYWORDS = {word.encode() for word in keyword.kwlist} - {b"None", b"True", b"False"}
_ASSIGNMENTS = set(b"= += -= *= /= //= %= @= &= |= ^= >>= <<= **=".split())
# What cannot stand at the top level of an expression, or can only in parentheses.
_NOT_PLAIN = (
    _KEYWORDS - set(b"and or not in is if else lambda await".split()) | _ASSIGNMENTS | {b":", b":=", b";"}
)
_STARS = (b"*", b"**", b"@", b"/")
_END = b""


@dataclass
class _Bracket:
    """What has been seen so far directly inside a bracket, or outside all of a statement's brackets."""

    opener: int
    role: str  # "group", "call", "subscript", "display", or "names" for parameters and imports.
    seen: set[bytes] = field(default_factory=set)
    commas: int = 0
    open_lambdas: int = 0  # Those whose parameters have not ended yet.
    has_star: bool = False

    def add(self, text: bytes, previous: bytes) -> None:
        if text == b"lambda":
            self.open_lambdas += 1
        elif self.open_lambdas:
            self.open_lambdas -= text == b":"
        else:
            self.seen.add(text)
            self.commas += text == b","
            self.has_star |= text in _STARS and previous in (b"(", b",")


def optional_punctuation(texts: list[bytes]) -> set[int]:
    """The indexes of those tokens. `texts` is a simple statement, or a header up to and with its colon."""
    skipped = 1 if texts[0] == b"async" and len(texts) > 1 else 0
    head = texts[skipped]
    texts = [*texts, _END]  # It is also what stands before the first token.
    optional: set[int] = set()
    stack = [_Bracket(-1, "statement")]
    for index, text in enumerate(texts):
        if text in CLOSERS:
            stack.append(_Bracket(index, _role(texts, index, head, stack)))
        elif text in (b")", b"]", b"}"):
            inner = stack.pop()
            outer = stack[-1]
            is_pair_optional = text == b")" and _is_pair_optional(texts, index, inner, outer, head, skipped)
            if is_pair_optional:
                optional |= {inner.opener, index}
                outer.seen |= inner.seen & {b"in"} if outer.opener >= 0 else set()
            if texts[index - 1] == b"," and texts[index - 2] not in (b",", *CLOSERS):
                is_with_items = is_pair_optional and head == b"with" and outer.opener < 0
                makes_tuple = inner.role in ("group", "subscript") and inner.commas < 2 and not is_with_items
                if not (makes_tuple or b"for" in inner.seen or inner.open_lambdas):
                    optional.add(index - 1)
        else:
            stack[-1].add(text, texts[index - 1])
    return optional


def _role(texts: list[bytes], index: int, head: bytes, stack: list[_Bracket]) -> str:
    """The `role` of the bracket that opens at `index`."""
    opener, previous = texts[index], texts[index - 1]
    if head in (b"import", b"from", b"global", b"nonlocal"):
        return "names"
    if len(stack) == 1:
        if head == b"def" and b"->" not in stack[0].seen:
            return "names"
        if head in (b"class", b"type") and index == 2 and opener == b"[":
            return "names"
        if head in (b"match", b"case") and index == 1:
            return "subscript"  # It is a call or a tuple, and this role is safe for both.
    is_name = previous[:1].isalnum() or previous[:1] == b"_" or not previous.isascii()
    follows_value = previous in (b")", b"]", b"}", b"...", STRING) or (is_name and previous not in _KEYWORDS)
    if opener == b"(":
        return "call" if follows_value else "group"
    # `.5[a,]` is a subscript too.
    return "subscript" if opener == b"[" and (follows_value or previous.startswith(b".")) else "display"


def _is_pair_optional(
    texts: list[bytes], closer: int, inner: _Bracket, outer: _Bracket, head: bytes, head_index: int
) -> bool:
    """Whether the parentheses of `inner` may go. `head` is the statement's first word after any `async`."""
    left, right = texts[inner.opener - 1], texts[closer + 1]
    is_outermost = outer.opener < 0
    if closer == inner.opener + 1:
        return head == b"class" and inner.opener == 2 and right == b":"
    if head == b"from":
        return left == b"import" and right == _END and not inner.has_star
    if inner.role != "group" or head == b"case" or inner.open_lambdas or outer.open_lambdas:
        return False
    follows_head = inner.opener == head_index + 1
    if head == b"with" and follows_head:
        return right == b":" and not inner.has_star and inner.seen & _NOT_PLAIN <= {b"as"}
    is_tuple = inner.commas > 0
    if inner.seen & _NOT_PLAIN or (inner.has_star and not is_tuple):
        return False
    if not is_outermost:
        starts_item = left in (b"=", b":") or (left in (b",", *CLOSERS) and outer.role != "names")
        ends_item = right in (b",", b")", b"]", b"}", b"for")
        return starts_item and ends_item and not is_tuple and b"for" not in outer.seen
    if head == b"for":
        if follows_head:
            return right == b"in" and b"in" not in inner.seen
        return left == b"in" and right == b":" and texts.index(b"in") == inner.opener - 1
    if left in _ASSIGNMENTS or left == _END:
        return right in (_END, b"=") and not (is_tuple and head == b"type")
    if follows_head and head in (b"return", b"yield"):
        return right == _END
    if is_tuple:
        return False
    if head == b"assert":
        return (follows_head or left == b",") and right in (b",", _END)
    if head in (b"raise", b"del"):
        return follows_head and right in (b"from", _END)
    if head in (b"if", b"elif", b"while", b"except"):
        return follows_head and right in (b":", b"as")
    return left == b"->" and right == b":"
