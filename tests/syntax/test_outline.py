import argparse
import ast
import random
from pathlib import Path

import pytest

from ses_diff.languages import language_of
from ses_diff.syntax.outline import Outline
from ses_diff.syntax.parsing import parse
from ses_diff.tokenizers import tokenize


def outline(name, data):
    return Outline(parse(data, language_of(name, data)), tokenize(data, "line").bounds)


def heading(name, text):
    """The heading of the line that holds HERE."""
    index = text[: text.index("HERE")].count("\n")
    return outline(name, text.encode()).enclosing(index).decode()


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("a.py", "class A:\n  async def f(\n    x,\n  ) -> int:\n    if x:\n      HERE", "async def f("),
        ("a.py", "class A:\n  def f():\n    pass\n\n  HERE = 1", "class A:"),
        ("a.py", "def f():\n  pass\nif x:\n  HERE", ""),
        ("a.py", 'def f():\n  x = """\nsome text\n"""\n# note\n  HERE', "def f():"),
        ("a.py", "\ufeffdef f():\r\n\tHERE\r\n", "def f():"),
        ("a.c", "static int\nf(int a,\n  int b)\n{\n#if X\nout:\n\tif (a) {\n\t\tHERE", "f(int a,"),
        ("a.c", "int f(void)\n{\n\tg(a,\n\t  HERE);", "int f(void)"),
        ("a.c", "int f(void)\n{\n\tlist_for_each(a, b) {\n\t\tHERE;", "int f(void)"),
        ("a.c", "int f(void) {\n\tg();\n} HERE", "int f(void) {"),
        ("a.c", "int f(void) {\n}\nint t[] = {\n\tHERE", "int t[] = {"),
        ("a.cc", "class A {\npublic:\n  int *f() const {\n    while (x) {\n      HERE", "int *f() const {"),
        ("a.cc", "A::~A() {\n  if (x) {\n  } else if (y) {\n    HERE", "A::~A() {"),
        ("a.cc", "class A {\n  A(int x) {\n    HERE", "A(int x) {"),
        ("A.java", "class A {\n  public List<B> f() throws C {\n    HERE", "public List<B> f() throws C {"),
        ("A.java", "class A {\n  void f(\n      int a) {\n    HERE", "void f("),
        ("A.cs", "class A\n{\n  void F()\n  {\n    foreach (var a in b)\n    {\n      HERE", "void F()"),
        ("a.js", "class A {\n  async f (a) {\n    g(a, function () {\n      HERE", "async f (a) {"),
        (
            "a.ts",
            "export const f = (a: B): C => {\n  switch (a) {\n    HERE",
            "export const f = (a: B): C => {",
        ),
        ("a.js", "function f({\n  a,\n}) {\n  HERE", "function f({"),
        ("a.go", "func (s *S) F() {\n\tgo func() {\n\t\tHERE", "func (s *S) F() {"),
        (
            "a.rs",
            "impl A {\n  pub(crate) fn f<T>()\n  where\n    T: B,\n  {\n    HERE",
            "pub(crate) fn f<T>()",
        ),
        ("a.md", "# A\n## B\n```sh\n# comment\n```\nHERE", "## B"),
        ("a.md", "Title\n=====\n\n---\n````\n```\n# no\nHERE", "Title"),
        ("a.md", "---\ntitle: x\n---\nHERE", ""),
        ("script", "class A:\n  def f():\n    HERE", "def f():"),
        ("a.txt", "Chapter one\n1. x\n  y\nHERE", "Chapter one"),
        ("a.py", "def " + "語" * 40 + "():\n  HERE", "def " + "語" * 25),
    ],
)
def test_the_heading_names_what_encloses_the_line(name, text, expected):
    assert heading(name, text) == expected


def test_python_statements_get_the_heading_that_the_parser_gives():
    data = Path(argparse.__file__).read_bytes()
    lines, expected = data.split(b"\n"), {}

    def visit(node, enclosing):
        if isinstance(node, ast.stmt):
            expected[node.lineno - 1] = enclosing
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            enclosing = lines[node.lineno - 1].strip()[:80].rstrip()
        for child in ast.iter_child_nodes(node):
            visit(child, enclosing)

    visit(ast.parse(data), b"")
    headings = outline("argparse.py", data)
    for order in sorted(expected), random.Random(3).sample(sorted(expected), 100):
        assert [headings.enclosing(index) for index in order] == [expected[index] for index in order]


@pytest.mark.parametrize("name", ["a.py", "a.md", "a"])
def test_the_ends_of_a_text_can_be_asked_about(name):
    assert outline(name, b"").enclosing(0) == b""
    assert outline(name, b"1\n2").enclosing(2) == b""


@pytest.mark.parametrize("unit", ["a<>::", "template<>"])
def test_a_line_of_many_templates_that_declares_nothing_is_passed(unit):
    line = unit * (220 // len(unit)) + "- {"
    assert heading("a.pl", f"sub f {{\n  {line}\n    HERE") == "sub f {"
