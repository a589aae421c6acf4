"""What Rust's macros and attributes can read. They get tokens, so no comma or brace in them is optional."""

from __future__ import annotations

import re

from ses_diff.languages.c_family import Lexeme

# These read Rust's own syntax.
_STANDARD = frozenset(
    b"vec format format_args print println eprint eprintln write writeln panic unreachable todo assert "
    b"assert_eq assert_ne debug_assert debug_assert_eq debug_assert_ne matches concat derive "
    b"unimplemented".split()
)
_KEYWORDS = frozenset(b"if while match return in break else mut yield".split())
_PUNCTUATION = re.compile(rb"[-+*/%^!&|=<>@.:#$?~]+")
_OPENERS, _CLOSERS = (b"(", b"[", b"{"), (b")", b"]", b"}")
# Outside macros; in a standard one; in one that can tell `+-` from `+ -`; in one that reads every space.
_CODE, _LIST, _TOKENS, _SPACES = range(4)


class MacroRules:
    """The offsets of the tokens that are inside a macro, that keep the space before them, or that may go."""

    def __init__(self, data: bytes, code: list[Lexeme]) -> None:
        self.inside: set[int] = set()
        self.spaced: set[int] = set()
        self.optional_commas: set[int] = set()
        texts = [data[start:end] for start, end, _ in code]
        defined = {texts[i + 2] for i in range(len(texts) - 2) if texts[i] == b"macro_rules"}
        standard = _STANDARD - defined
        # Any macro of this file may pass its arguments on to the one that calls `stringify!`.
        stringifying = {b"stringify", b"dbg", *(defined if b"stringify" in texts else ())}

        # For each open bracket: the macro that it belongs to, and how much of its tokens may be read.
        stack = [(b"", _CODE)]
        for index, text in enumerate(texts):
            name, level = stack[-1]
            start, previous = code[index][0], texts[index - 1]
            if level > _CODE:
                self.inside.add(start)
            is_joint = level == _TOKENS and _PUNCTUATION.fullmatch(previous + text)
            if is_joint or level == _SPACES:
                self.spaced.add(start)
            if text in _OPENERS:
                name = _macro_name(texts[max(0, index - 3) : index], texts[index + 1 : index + 2])
                own = _SPACES if name in stringifying else _LIST if name in standard else _TOKENS
                stack.append((name, max(level, own) if name else level))
            elif text == b";":
                stack[-1] = b"", level  # `vec![a; n]` takes no last comma.
            elif text in _CLOSERS and len(stack) > 1:
                stack.pop()
                is_list = level == _LIST and name in (b"vec", b"derive")
                if is_list and previous == b"," and texts[index - 2] not in (b",", *_OPENERS):
                    self.optional_commas.add(code[index - 1][0])


def _macro_name(before: list[bytes], after: list[bytes]) -> bytes:
    """The macro that a bracket between these tokens belongs to, if any. An attribute's name is `#`."""
    third, second, last = [b"", b"", b"", *before][-3:]
    if (third, second, last) == (b"#", b"[", b"derive"):
        return last
    if last == b"#" or (second, last) == (b"#", b"!"):
        return b"" if after == [b"derive"] else b"#"
    if (third, second) == (b"macro_rules", b"!"):
        return third
    if last == b"!" and second[-1:].replace(b"_", b"a").isalnum() and second not in _KEYWORDS:
        return b"::" + second if third == b"::" and second != b"stringify" else second
    return b""
