"""The parts of comments whose line breaks or places are read by programs."""

import pytest
from support.layout import is_layout_alone


def rust_doc(text):
    return "".join(f"/// {line}\n" for line in text.split("\n")) + "fn f() {}\n"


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
