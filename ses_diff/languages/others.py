"""Plain text, and the languages of which we know little more than Pygments does."""

from __future__ import annotations

from ses_diff.syntax.pattern_tokens import DOUBLE_QUOTED
from ses_diff.syntax.rules import ColorPatterns, Constructs, LanguageRules


def _declares_in_any_language() -> bytes:
    from ses_diff.languages import c_family, go, javascript, python, rust  # Only headings need them.

    braced = rb"(?=.*\{$)(?!%b)(?:%b)" % (c_family.BARE_CALL, c_family.TYPE_FIRST)
    own = (each.DECLARES for each in (python, go, rust, javascript))
    return b"|".join([*own, c_family.KEYWORD_FIRST, braced])


ANY = LanguageRules(declares=_declares_in_any_language)
PLAIN = ANY._replace(is_plain_text=True)
MARKUP = ANY._replace(is_markup=True)
GETTEXT = ANY._replace(
    constructs=Constructs(b"\0", ()),
    colors=ColorPatterns(
        (
            ("comment", rb"^(#[^\r\n]*)"),
            ("keyword", rb"^(msg\w+)"),
            ("number", rb"\[(\d+)\]"),
            ("string", rb"(%b)" % DOUBLE_QUOTED),
        )
    ),
)
GO_MODULE = ANY._replace(
    lexer="go",
    constructs=Constructs(b"\0", ()),
    colors=ColorPatterns(
        (
            ("comment", rb"(//[^\r\n]*)"),
            ("keyword", rb"^([a-z]++)(?= )"),
            ("operator", rb"(=>)"),
            ("number", rb"(?<= )((?:v|go)?\d\S*+)"),
            ("", rb"([^\s(]++)"),
        )
    ),
)
LISP = ANY._replace(at_margin=rb"\(")
