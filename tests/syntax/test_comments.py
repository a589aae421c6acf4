"""The parts of comments whose line breaks or places are read by programs."""

import pytest
from support.layout import is_layout_alone


def rust_doc(text):
    return "".join(f"/// {line}\n" for line in text.split("\n")) + "fn f() {}\n"


LICENCE = "/*\nCopyright 2011 A.\nversion: 2.9\n%s*/\n"
GO = "package a\n\n// Foo reads the file%s\nfunc Foo() {}\n"


@pytest.mark.parametrize(
    ("language", "old", "new", "is_layout"),
    [
        ("javascript", "x = a && await f();", "x = a && (await f());", True),
        ("javascript", "x = [...await f()];", "x = [...(await f())];", True),
        ("javascript", "x = a && await f().b;", "x = a && (await f()).b;", False),
        ("javascript", "x = await a ** 2;", "x = (await a) ** 2;", False),
        ("javascript", "x = await - 1 * 2;", "x = (await - 1) * 2;", False),
        ("javascript", "x = await a + b * 2;", "x = (await a + b) * 2;", False),
        ("java", "/**\n * @param a the first\n */", "/**\n * @param a the\n *     first\n */", True),
        ("java", "/**\n * @param a b\n *\n * c()\n */", "/**\n * @param a b\n *\n *     c()\n */", False),
        ("go", GO % " up to io.EOF or a NUL.", GO % " up to\n// io.EOF or a NUL.", True),
        ("go", GO % " Deprecated: use B.", GO % "\n// Deprecated: use B.", False),
        ("go", GO % " +optional now", GO % "\n// +optional now", False),
        ("kotlin", "enum class A { X, Y }\n", "enum class A {\n  X,\n  Y,\n}\n", True),
        (
            "kotlin",
            "enum class A {\n  X;\n  fun f() = 1\n}\n",
            "enum class A {\n  X,\n  ;\n  fun f() = 1\n}\n",
            True,
        ),
        ("kotlin", "enum class A { X, Y }\n", "enum class A { X; Y }\n", False),
        ("css", LICENCE % "" + "a{top:0}\n", LICENCE % "" + "a {\n  top: 0;\n}\n", True),
        (
            "css",
            LICENCE % "lint-disable\n" + "a{top:0}\n",
            LICENCE % "lint-disable\n" + "a{\ntop:0}\n",
            False,
        ),
    ],
)
def test_what_formatters_leave_is_layout_and_its_look_alikes_are_not(language, old, new, is_layout):
    assert is_layout_alone(old, new, language) == is_layout


@pytest.mark.parametrize(
    ("language", "old", "new"),
    [
        ("javascript", "/* eslint-disable-line */ a\n", "/* eslint-disable-line */\na\n"),
        ("c", "a(); /* NOLINT */\nb();\n", "a();\n/* NOLINT */ b();\n"),
        ("c", "a /* NOLINT */ b /* NOLINT */ c\n", "a /* NOLINT */ b /* NOLINT */\nc\n"),
        ("javascript", "/** @param a\n * @returns b */", "/** @param a @returns b */"),
        ("php", '<?php /** @Route("a  b") */ f();', '<?php /** @Route("a b") */ f();'),
        ("java", "/** {@snippet :\n * { } // a\n * b\n * } */", "/** {@snippet :\n * { } // a b\n * } */"),
        (
            "java",
            "/** <pre>{@code\n * // a\n * b\n * }</pre> */",
            "/** <pre>{@code\n * // a b\n * }</pre> */",
        ),
        ("c", "/** \\code\n * // a\n * b\n * \\endcode */", "/** \\code\n * // a b\n * \\endcode */"),
        ("yaml", "#cloud-config\na: 1\n", "\n#cloud-config\na: 1\n"),
        ("make", "#!/usr/bin/make -f\na:\n", "\n#!/usr/bin/make -f\na:\n"),
        ("rust", rust_doc("# Safety\nNever."), rust_doc("# Safety Never.")),
        ("rust", rust_doc("- a\n- b"), rust_doc("- a - b")),
        ("rust", rust_doc("- ```\n  // a\n  b\n  ```"), rust_doc("- ```\n  // a b\n  ```")),
        ("rust", rust_doc("````\n```\n// a\nb\n````"), rust_doc("````\n```\n// a b\n````")),
        ("rust", rust_doc("```\n~~~\n// a\nb\n```"), rust_doc("```\n~~~\n// a b\n```")),
    ],
)
def test_what_a_program_reads_is_a_difference(language, old, new):
    assert not is_layout_alone(old, new, language)


@pytest.mark.parametrize(
    ("language", "old", "new"),
    [
        ("javascript", "/** @param a one\n * two */", "/**\n * @param a one two\n */"),
        ("java", "/** <pre>a</pre>\n * {@code b} c\n * d */", "/** <pre>a</pre>\n * {@code b} c d */"),
        ("rust", rust_doc("```\na\n```\n- b\n  c"), rust_doc("```\na\n```\n- b c")),
    ],
)
def test_the_prose_around_it_may_be_wrapped(language, old, new):
    assert is_layout_alone(old, new, language)
