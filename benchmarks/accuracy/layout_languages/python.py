"""Python: judged by `ast.dump`, and formatted by ruff."""

import ast
import sys
import textwrap
import warnings

from layout_languages import Formatter, Judge


def parsed(text):
    with warnings.catch_warnings(action="ignore"):
        try:
            return ast.parse(text)
        except (SyntaxError, ValueError):
            return None


def excerpts(source):
    lines = source.decode(errors="replace").split("\n")
    tree = parsed(source)
    for node in ast.walk(tree) if tree else ():
        if isinstance(node, ast.stmt) and 1 <= node.end_lineno - node.lineno < 16:
            yield textwrap.dedent("\n".join(lines[node.lineno - 1 : node.end_lineno]) + "\n").encode()


def meaning(text):
    """The syntax tree, without the indentation of docstrings."""
    if not (tree := parsed(text)):
        return None
    for node in ast.walk(tree):
        has_docstring = isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef | ast.AsyncFunctionDef)
        if has_docstring and ast.get_docstring(node, clean=False) is not None:
            constant = node.body[0].value
            constant.value = "\n".join(line.lstrip(" \t") for line in constant.value.split("\n"))
    return ast.dump(tree)


def ruff(*settings):
    command = [sys.executable, "-m", "ruff", "format", "--isolated", "--no-cache"]
    return command + [f"--config={setting}" for setting in settings]


JUDGES = {
    "python": Judge(
        "python", (".py",), excerpts, lambda texts: list(map(meaning, texts)), (b"#", b" # a\n", b"\\", b"''")
    )
}
FORMATTERS = {
    name: Formatter("python", (".py",), before, after)
    for name, before, after in [
        ("ruff-first", None, ruff()),
        ("ruff-width", ruff(), ruff("line-length=60")),
        ("ruff-narrow", None, ruff("line-length=40", "format.skip-magic-trailing-comma=true")),
        ("ruff-commas", ruff("line-length=40"), ruff("format.skip-magic-trailing-comma=true")),
        ("ruff-quotes", ruff(), ruff("format.quote-style='single'")),
        ("ruff-indent", ruff(), ruff("indent-width=2")),
        ("ruff-tabs", ruff(), ruff("format.indent-style='tab'")),
    ]
}
