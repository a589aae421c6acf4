r"""What a text declares and uses, and where it does not parse. A merge is checked against these.

>>> from ses_diff.languages import language_named
>>> names = read_names(b"class A:\n    def f(): pass\n", language_named("python"))
>>> [(each.parents, each.name) for each in names.members]
[((), b'A'), ((b'A',), b'f')]
"""

from __future__ import annotations

from ses_diff.languages import Language
from ses_diff.syntax.names.formats import KEY_READERS, STRICT_PARSERS
from ses_diff.syntax.names.tree import Names, read_tree
from ses_diff.syntax.parsing import parse


def is_parsed(language: Language) -> bool:
    return bool(language.grammar) or language.name in STRICT_PARSERS


def read_names(text: bytes, language: Language) -> Names:
    """tree-sitter accepts much that is invalid, so a strict parser has the last word where there is one."""
    names = Names(text, STRICT_PARSERS.get(language.name))
    parsed = parse(text, language)
    names.is_refused = parsed.fallback is not None
    if parsed.tree:
        read_tree(parsed.tree, language.name, names)
    elif reader := KEY_READERS.get(language.name):
        reader(names)
    return names
