"""Where a comment stands, and what else a file's tools read besides its tokens."""

import os
import subprocess
import sys

import pytest
from support.layout import is_layout_alone

from ses_diff.languages import language_named, language_of
from ses_diff.syntax.layout import keyed_pair
from ses_diff.syntax.parsing import parse

EXAMPLE = (
    'package p\nimport "fmt"\nfunc Example() {\n\tfmt.Println("a")\n\t// Prints a.\n%s\t// Output: b\n}\n'
)
# For each language, what a file starts with, a comment, and one statement on a line and on two.
STATEMENTS = {
    "python": ("", "# %s", "f(a, b)", "f(a,\n  b)"),
    "ruby": ("", "# %s", "f(a, b)", "f(a,\n  b)"),
    "shell": ("", "# %s", "a | b", "a |\n  b"),
    "yaml": ("", "# %s", "- [a, b]", "- [a,\n   b]"),
    "toml": ("", "# %s", "a = [1, 2]", "a = [1,\n  2]"),
    "json": ("", "// %s", "[1, 2]", "[1,\n  2]"),
    "css": ("", "/* %s */", "a { b: c; }", "a {\n  b: c; }"),
    "php": ("<?php\n", "// %s", "f($a, $b);", "f($a,\n  $b);"),
    "go": ("package p\n", "// %s", "var x = f(a, b)", "var x = f(a,\n  b)"),
    "kotlin": ("", "// %s", "val x = f(a, b)", "val x = f(a,\n  b)"),
} | dict.fromkeys(
    ["c", "cpp", "csharp", "java", "javascript", "typescript", "tsx", "rust"],
    ("", "// %s", "f(a, b);", "f(a,\n  b);"),
)
PROSE = "This is the usual way."


def is_equal(name, old, new):
    language = language_of(name, new.encode())
    before, after = keyed_pair(parse(old.encode(), language), parse(new.encode(), language))
    return [key for _, _, key in before] == [key for _, _, key in after]


@pytest.mark.parametrize("language", STATEMENTS)
def test_prose_keeps_its_attachment_and_pins_nothing(language):
    head, comment, short, long = STATEMENTS[language]
    prose = comment % PROSE
    assert is_layout_alone(f"{head}{prose}\n{short}\n", f"{head}{prose}\n{long}\n", language)
    assert is_layout_alone(f"{head}{short} {prose}\n", f"{head}{long}  {prose}\n", language)
    assert is_layout_alone(f"{head}{prose}\n\n{short}\n", f"{head}{prose}\n\n\n{short}\n", language)
    assert not is_layout_alone(f"{head}{short} {prose}\n", f"{head}{short}\n{prose}\n", language)
    assert not is_layout_alone(f"{head}{prose}\n{short}\n", f"{head}{prose}\n\n{short}\n", language)


@pytest.mark.parametrize("language", STATEMENTS)
def test_an_unknown_tools_directive_pins_its_line_and_the_next(language):
    head, comment, short, long = STATEMENTS[language]
    directive = comment % "frobnitz: hush"
    for template in f"{head}{directive}\n%s\n", f"{head}%s {directive}\n":
        assert not is_layout_alone(template % short, template % long, language)
        assert is_layout_alone(template % short, template % short.replace(" ", "  "), language)


@pytest.mark.parametrize(
    "text",
    [
        *("nosec", "NOSONAR we know better", "fall through", "@ts-ignore", "$FlowFixMe", "+optional"),
        *("istanbul ignore next because it is old", "Stryker disable all", "lgtm [js/xss]", 'want "a b c d"'),
        *("noinspection Foo is not needed here", "It is safe here. NOLINT", "That is a test key, tool:allow"),
        *("expected-error {{no such name}}", "It cannot happen. LCOV_EXCL_LINE", "language=SQL"),
    ],
)
def test_the_shapes_of_directives(text):
    assert not is_layout_alone(f"// {text}\nf(a, b);\n", f"// {text}\nf(a,\nb);\n", "c")


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        (
            "a.tsx",
            "<a>\n{/* @ts-expect-error */}\n<b c={y} />\n</a>",
            "<a>\n{/* @ts-expect-error */}\n<b\n  c={y}\n/>\n</a>",
        ),
        ("a.js", "/* c8 ignore next */\nif (x) { f(); }", "/* c8 ignore next */\nif (x) {\n  f();\n}"),
        ("a.js", "/* c8 ignore next 2 */\nf();\ng();", "/* c8 ignore next 2 */\nf();\n\ng();"),
        ("a.ts", "/** @ts-ignore */\nf(a, b);", "/** @ts-ignore */\nf(a,\nb);"),
        ("a.ts", "// @ts-ignore\n// It is old.\nf(a, b);", "// @ts-ignore\n// It is old.\nf(a,\nb);"),
        ("a.ts", '/// <reference path="a" />\n', '/// <reference\n/// path="a" />\n'),
        ("a.js", "/** One. */ /** Two. */ f();", "/** One. Two. */ f();"),
        ("a.rb", "f(eval(a), b) # rubocop:disable X\n", "f(eval(a),\n  b) # rubocop:disable X\n"),
        ("a.rb", "# Adds them.\ndef f; end\n", "# Adds them.\n\n\ndef f; end\n"),
        ("a_test.go", EXAMPLE % "\n", EXAMPLE % ""),
        (
            "a.go",
            "const (\nA = 1 // Deprecated: no.\nB = 2\n)",
            "const (\nA = 1\n// Deprecated: no.\nB = 2\n)",
        ),
        ("a.go", "// Call it so.\n//  Then stop it.\nfunc F()", "// Call it so.\n// Then stop it.\nfunc F()"),
        ("a.go", "//go:generate a\nvar x int", " //go:generate a\nvar x int"),
        ("a.rs", "/// One.  \n/// Two.\nfn f() {}", "/// One.\n/// Two.\nfn f() {}"),
        ("a.rs", "/**\nOne.\n\n    f();\n*/\nfn f() {}", "/**\nOne.\n\nf();\n*/\nfn f() {}"),
        ("a.rs", "f(a, b);\n//~^ ERROR\n", "f(a,\nb);\n//~^ ERROR\n"),
        ("a.c", "int a; ///< One.\nint b;", "int a;\n///< One.\nint b;"),
        ("a.h", "int f(int a, int b); // NOLINT\n", "int f(int a,\nint b); // NOLINT\n"),
        ("a.cs", "/// <code>\n/// a\n/// b\n/// </code>\n", "/// <code>\n/// a b\n/// </code>\n"),
        ("a.css", "a, /* x-disable-line */\nb {}", "a,\n/* x-disable-line */ b {}"),
        ("a.scss", "// x-disable-next-line\na {}\n", "// x-disable-next-line\n\na {}\n"),
        ("a.proto", "// The name.\nmessage A {}\n", "// The name.\n\nmessage A {}\n"),
        ("a.lua", "--- Adds them.\nf()\n", "--- Adds them.\n\nf()\n"),
        ("a.py", "if a:\n  b\n  # fmt: off\nc\n", "if a:\n  b\n# fmt: off\nc\n"),
        ("a.py", "x = a  # type: ignore\n", "x = (\n  a\n)  # type: ignore\n"),
        ("a.py", "# vim: ts=2\na\n", "\n" * 5 + "# vim: ts=2\na\n"),
        ("a.rb", "# coding: latin-1\na\n", "\n# coding: latin-1\na\n"),
        ("a.py", "#!/usr/bin/env python3\n", "#!/usr/bin/env python3\r\n"),
        ("a.rb", "#!/usr/bin/ruby\na\n", "#!/usr/bin/ruby\r\na\r\n"),
        ("a.js", "#!/usr/bin/node\na\n", "#!/usr/bin/node\r\na\r\n"),
        ("a.rs", "#!/usr/bin/cargo\nfn f() {}", "#!/usr/bin/cargo\r\nfn f() {}"),
        ("a.kts", "#!/usr/bin/kotlin\nf()", "#!/usr/bin/kotlin\r\nf()"),
        ("a.mts", "f = <T,>(x: T) => x", "f = <T>(x: T) => x"),
        ("a.cts", "f = <T,>(x: T) => x", "f = <T>(x: T) => x"),
        ("a.jsonl", '{"a": 1}\n', '{\n"a": 1\n}\n'),
        ("a.ndjson", '{"a": 1}\n', '{\n"a": 1\n}\n'),
        ("a.sh", "#!/bin/zsh\n{ a }\n", "#!/bin/zsh\n{ a  }\n"),
        *((name, "a; b\n", "a\nb\n") for name in ("a.zsh", "a.fish")),
        *((name, "a\n  b: c\n", "a\nb: c\n") for name in ("a.sass", "a.less")),
        ("a.sh", "alias a=b; a\n", "alias a=b\na\n"),
        ("a.sh", "shopt -s extglob; a\n", "shopt -s extglob\na\n"),
        ("a.py", "# /// script\n# a = 1\n# ///\n", "# /// script\n# a = 1\n\n# ///\n"),
        ("BUILD", 'x = "ab"\n', 'x = "a" "b"\n'),
        ("a.js", "/**\n * @jsx h\n */\nf()", "/**\n * @jsx\n * h\n */\nf()"),
        ("a.js", "/**\n * @example\n * a // b\n * c\n */", "/**\n * @example\n * a // b c\n */"),
        ("a.js", "/**\n * @param {'a b'} c\n */", "/**\n * @param {'a  b'} c\n */"),
        ("a.php", "<?php /**\n * @testWith [1]\n *  [2]\n */", "<?php /**\n * @testWith [1] [2]\n */"),
        ("a_test.go", "func E() {\n// Output:\n// a \n// b\n}", "func E() {\n// Output:\n// a\n// b\n}"),
        ("a.go", "// Code generated by a. DO NOT EDIT.\n", "// Code generated by a. DO NOT EDIT. \n"),
        ("a.c", "/**\n * Return: x\n * Context: y\n */", "/**\n * Return: x Context: y\n */"),
        ("a.rs", "/// - a\n///   - b\n", "/// - a\n/// - b\n"),
        ("a.rs", "/// - a\n///\n///   b\n", "/// - a\n///\n/// b\n"),
        ("a.rs", "/// a | b\n/// --|--\n", "/// a | b --|--\n"),
        ("a.java", "///usr/bin/env jbang\nclass A {}", "\n///usr/bin/env jbang\nclass A {}"),
        ("a.swift", "/**\n a\n\n b\n*/", "/**\n a\n b\n*/"),
        ("a.yml", 'a: "{{ .b }}"\n', "a: '{{ .b }}'\n"),
        ("a.sh", "tail -1 $0\nexit\nb  c\n", "tail -1 $0\nexit\nb c\n"),
        ("a.c", "int a = __LINE__;", "\nint a = __LINE__;"),
        ("a.rs", "f(line!());", "\nf(line!());"),
        ("a.sh", 'echo "$LINENO"\n', '\necho "$LINENO"\n'),
    ],
)
def test_what_a_tool_reads_is_a_difference(name, old, new):
    assert not is_equal(name, old, new)


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("a.py", "#!/usr/bin/python3\nf(a, b)\n", "#!/usr/bin/python3\n\nf(a,\n b)\n"),
        ("a.py", "f('a',b) # noqa\nc\nf(a, b)\n", 'f("a", b)  # noqa\r\nc\r\nf(a,\r\n b)\r\n'),
        ("a.js", "/**\n * @param a One.\n */\nf(a, b);", "/**\n * @param a One.\n */\nf(a,\nb);"),
        ("a.c", "#define A 1 /* It is the first. */\n", "#define A 1 /* It is the first. \\\n */\n"),
        ("a.c", "#define A f(__LINE__)\n", "\n#define A f(__LINE__)\n"),
        ("a.json", '{"a": 1}\n', '{\n"a": 1\n}\n'),
        ("a.dart", "f() {\n// One.\n}\n", "f() {\n  // One.\n}\n"),
    ],
)
def test_the_layout_around_it_is_free(name, old, new):
    assert is_equal(name, old, new)


def test_a_dialect_may_be_named():
    assert language_named("jsonl").is_dialect
    assert not language_named("json").is_dialect


def test_the_kernel_reads_the_end_of_the_interpreters_line(tmp_path):
    old, new = (f"#!{os.path.realpath(sys.executable)}{end}" for end in ("\n", "\r\n"))
    for name, text in ("old", old), ("new", new):
        (tmp_path / name).write_bytes(text.encode())
        (tmp_path / name).chmod(0o755)
    subprocess.run([tmp_path / "old"], check=True)
    with pytest.raises(FileNotFoundError):
        subprocess.run([tmp_path / "new"], check=True)
    assert not is_equal("a.py", old, new)


def test_ruff_reads_the_line_of_a_directive():
    old, new = "print(a, 1)  # noqa: F821\n", "print(\n    a, 1\n)  # noqa: F821\n"
    ruff = [sys.executable, "-m", "ruff", "check", "--isolated", "--no-cache", "--select=F821", "-"]
    statuses = [
        subprocess.run(ruff, input=text.encode(), capture_output=True).returncode for text in (old, new)
    ]
    assert statuses == [0, 1]
    assert not is_equal("a.py", old, new)


@pytest.mark.long
def test_go_runs_an_example_only_if_its_output_is_a_comment_apart(tmp_path):
    old, new = EXAMPLE % "\n", EXAMPLE % ""
    passes = []
    for text in old, new:
        (tmp_path / "a_test.go").write_text(text)
        done = subprocess.run(["go", "test", "a_test.go"], cwd=tmp_path, capture_output=True)
        passes.append(done.returncode == 0)
    assert passes == [False, True]
    assert not is_equal("a_test.go", old, new)
