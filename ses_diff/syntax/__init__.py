"""A text's language, its classified tokens and its enclosing declarations. A plain diff imports none of it.

    parsed = parse(data, language_of(name, data))     languages.py, parsing.py
    code_tokens(parsed, start, end)                   tokens.py: for colours and `-g code`
    Outline(parsed).enclosing(line)                   outline/: for hunk headings
    keyed_pair(old, new)                              layout/: for `--ignore-layout`

tree-sitter answers for the languages that have a grammar, and Pygments for the rest.
"""
