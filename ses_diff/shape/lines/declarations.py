"""Which lines declare a function, a class or the like, in each language.

Patterns are matched at the start of a stripped line, and compiled when first used.
"""

from __future__ import annotations

import re
from functools import cache
from typing import NamedTuple

_NAME = rb"[A-Za-z_$\x80-\xff][\w$\x80-\xff]*+"
_NO_STATEMENT = (
    rb"(?!(?:if|else|elif|for|foreach|while|do|switch|case|default(?= *:)|try|catch|except|finally|return"
    rb"|throw|new|await|yield|assert|with|match|using|lock|fixed|synchronized(?= *\())\b)"
)
_PYTHON = rb"(?:async +)?def +\S|class +" + _NAME
_GO = rb"func(?: +" + _NAME + rb"| \([^()]*\) *" + _NAME + rb"[(\[])|type +" + _NAME + rb".*\{"
_RUST = (
    rb'(?:(?:pub(?:\([^)]*\))?|default|const|async|unsafe|extern|"\w+") +)*'
    rb"(?:(?:fn|struct|enum|union|trait|mod|macro_rules!) +\S|impl[ <])"
)
_TYPE = rb"(?:[a-z]+ +|template *<.*> *)*(?:class|struct|union|enum|@?interface|namespace|record)\b[^;=]*$"
_C_NAME = rb"(?:operator\b[^(]*|~?" + _NAME + rb"(?:<[^()]*>)?)"
_C_FUNCTION = _NO_STATEMENT + rb"(?:[\w:<>,*&\[\]?. \t]*[\w>*&\]?][ \t*&]+|)(?:\w+(?:<[^()]*>)?::)*"
_C = _TYPE + b"|" + _C_FUNCTION + _C_NAME + rb"[ \t]*\((?!.*(?:->|=>|\]\(.*\)) *\{?$)[^;]*$"
# With no type before it, only a constructor's empty or typed parameters tell it from a call or a macro.
_C_CALL = rb"[\w:]+ *\((?!\) *[{:]|[\w:<>]+[ *&]+\w)"
_ARROW = rb"(?:async\b *)?(?:function\b|(?:<.*>)?\(.*\)(?::.*)? *=>|" + _NAME + rb" *=>|\(\{?$)"
_JAVASCRIPT = b"|".join(
    [
        rb"(?:(?:export|default|declare|abstract|async|const) +)*"
        rb"(?:function\b|(?:class|interface|enum|namespace) +[\w${])",
        rb"(?:[a-z]+ +)*[\w$.#]+ *(?::[^=]*=|=|:) *" + _ARROW,
        rb"(?:describe|it|test)(?:\.\w+)?\(['\"`]",
        _NO_STATEMENT + rb"(?:[a-z]+ +)*[*#]? ?" + _NAME + rb" *(?:<.*>)?\([^()'\"]*\)(?::.*)? *\{$",
        rb"(?:(?:public|private|protected|static|async) +)+" + _NAME + rb" *[(<]|constructor *\(",
    ]
)
# Lines whose indentation says nothing: comments, directives, labels, and the rest of a signature.
_ASIDE = rb"#(?![\w$]+ *\(.*\{$)|//|/\*|\*(?:[ /]|$)|\{$|[)>]|[}\]].*[{:]$|where\b"
_LABEL = rb"|\w+(?: slots)?:$"
# In Python, a line that could not have an indented one after it lies inside a long string.
_PYTHON_ASIDE = (
    rb"(?!(?:async|def|class|if|elif|else|for|while|try|except|finally|with|match|case|from|assert)\b"
    rb"|[\w.\[\], ]+(?::.*)?=|[\w.]+\()"
)


class DeclarationRules(NamedTuple):
    declares: re.Pattern[bytes]
    aside: re.Pattern[bytes]
    call: re.Pattern[bytes] | None  # Looks like a declaration, but is a call if it is indented.


_EXTENSIONS = {
    "python": "py pyi pyw pyx bzl",
    "c": "c h cc cpp cxx c++ hh hpp hxx cu java cs",
    "javascript": "js jsx mjs cjs ts tsx mts cts vue svelte",
    "go": "go",
    "rust": "rs",
    "markdown": "md markdown mdx",
}


def language_name(file_name: str) -> str | None:
    _, dot, extension = file_name.lower().rpartition(".")
    return next((name for name, known in _EXTENSIONS.items() if dot and extension in known.split()), None)


@cache
def language(name: str | None) -> DeclarationRules:
    """The rules for a language of code, or with None those of them all."""
    braced_c = rb"(?=.*\{$)(?!" + _C_CALL + b")(?:" + _C + b")"
    declares, aside = {
        "python": (_PYTHON, _PYTHON_ASIDE),
        "c": (_C, _ASIDE + _LABEL),
        "javascript": (_JAVASCRIPT, _ASIDE),
        "go": (_GO, _ASIDE + _LABEL),
        "rust": (_RUST, _ASIDE),
        None: (b"|".join([_PYTHON, _GO, _RUST, _JAVASCRIPT, braced_c]), _ASIDE),
    }[name]
    call = re.compile(_C_CALL) if name == "c" else None
    return DeclarationRules(re.compile(declares), re.compile(aside), call)
