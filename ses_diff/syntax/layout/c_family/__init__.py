"""Layout rules for the languages that took their braces and comments from C.

Each cuts its text with a small lexer of its own, because tree-sitter overlooks white space that compilers
read. The tree only says which commas and braces are optional, and only where it has no error.
"""
