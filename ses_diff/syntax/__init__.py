"""Reads a text by the rules of its language, which languages/ supplies. A plain diff imports none of it.

    parsed = parse(data, language)     parsing.py
    code_tokens(parsed, start, end)    tokens.py: for colours and `-g code`
    Outline(parsed).enclosing(line)    outline.py: for hunk headings
    keyed_pair(old, new)               layout.py: for `--ignore-layout`
    read_names(data, language)         names.py: for the checks of a merge

tree-sitter answers for the languages that have a grammar, and Pygments for the rest.
"""
