"""Which lines declare a function, a class or the like, where there is no tree to ask.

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
# One `<...>` covers several templates in a row. Repeating it would make a failed match exponential.
_MODIFIERS = rb"(?:[a-z]+ +)*(?:template *<.*> *(?:[a-z]+ +)*)?"
_SCOPES = rb"(?:\w+::)*(?:\w+<[^()]*>::(?:\w+::)*)?"
_TYPE = _MODIFIERS + rb"(?:class|struct|union|enum|@?interface|namespace|record)\b[^;=]*$"
_C_NAME = rb"(?:operator\b[^(]*|~?" + _NAME + rb"(?:<[^()]*>)?)"
_C_FUNCTION = _NO_STATEMENT + rb"(?:[\w:<>,*&\[\]?. \t]*[\w>*&\]?][ \t*&]+|)" + _SCOPES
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
_PROPERTY = rb"(?:public|protected|internal|private) [^=;(]*$"
# Kotlin, PHP, Swift, Scala, Lua and Perl.
_KEYWORD_FIRST = (
    rb"(?:(?:@\w+|public|private|protected|internal|static|final|abstract|open|override|suspend|inline|data"
    rb"|sealed|enum|inner|operator|companion|local) +)*"
    rb"(?:(?:fun|func|function|class|interface|trait|object|extension|protocol) +[\w<`&]"
    rb"|sub +\w+\s*(?:[({]|$)|(?:init|object) *\{|constructor\()"
)
_SHELL_ASIDE = rb"#|\{$|[A-Z_]+$"  # The last ends a here-document.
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

    def is_declaration(self, indent: int, text: bytes) -> bool:
        return bool(self.declares.match(text)) and not (indent and self.call and self.call.match(text))


_SHARED_RULES = {"cpp": "c", "java": "c", "csharp": "c", "typescript": "javascript", "tsx": "javascript"}


@cache
def rules_for(language: str) -> DeclarationRules:
    """A language with no rules of its own gets those of all the others."""
    name = _SHARED_RULES.get(language, language)
    braced_c = rb"(?=.*\{$)(?!" + _C_CALL + b")(?:" + _C + b")"
    declares, aside = {
        "python": (_PYTHON, _PYTHON_ASIDE),
        "c": (_C + (b"|" + _PROPERTY if language == "csharp" else b""), _ASIDE + _LABEL),
        "javascript": (_JAVASCRIPT, _ASIDE),
        "go": (_GO, _ASIDE + _LABEL),
        "rust": (_RUST, _ASIDE),
        "kotlin": (_KEYWORD_FIRST, _ASIDE),
        "php": (_KEYWORD_FIRST, _ASIDE),
        "ruby": (rb"(?:\w+ )?def |class |module ", rb"#|(?:rescue|ensure|else|private|protected)\b"),
        "shell": (rb"function +\S|[\w:.-]+ *\(\)", _SHELL_ASIDE),
        "css": (rb".*\{$", rb"/\*"),
    }.get(name, (b"|".join([_PYTHON, _GO, _RUST, _JAVASCRIPT, _KEYWORD_FIRST, braced_c]), _ASIDE))
    call = re.compile(_C_CALL) if name == "c" else None
    return DeclarationRules(re.compile(declares), re.compile(aside), call)
